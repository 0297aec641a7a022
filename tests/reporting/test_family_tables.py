"""The tables of simulated histories, beside what is known to have happened."""

import io
from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest
from Bio import AlignIO
from oracles.histories import (
    evolved_with_truth,
    history_from,
    meetings,
    meets_without_transfer,
    random_species,
)

from supergenetree import InputError
from supergenetree.formats.newick import parse
from supergenetree.joint.summary import BranchRates, ModelSummary
from supergenetree.reporting import family_tables
from supergenetree.reporting.branches import COLUMNS, BranchTotals, branch_rows
from supergenetree.reporting.orthogroup_files import (
    ancestor_lines,
    ancestor_tables,
    orthogroup_writer,
)
from supergenetree.reporting.single_copy import set_alignments, single_copy
from supergenetree.species.branch_tests import Alternative, BranchTest
from supergenetree.trees.species import SpeciesTree

SPECIES = random_species(7, 1)
FOREST = {f"f{seed}": evolved_with_truth(SPECIES, seed, sorting=0.4) for seed in range(25)}
GAINS = ["originations", "duplications", "transfers_in"]


def frame(table):
    rows = table.all_rows((name, history) for name, (history, _) in FOREST.items())
    return pd.DataFrame(rows, columns=table.columns)


def branches(findings):
    totals = BranchTotals(SPECIES)
    for history, _ in FOREST.values():
        totals.add(history)
    rows = branch_rows(totals, findings)
    return pd.DataFrame(rows, columns=COLUMNS).set_index("branch")


def test_each_branch_balances_and_the_leaves_have_the_genes():
    table = branches(ModelSummary())
    inherited = table.parent.map(table.genes).fillna(0)
    assert (table.genes == inherited + table[GAINS].sum(axis=1) - table.losses).all()
    genes = Counter(gene[-2:] for h, _ in FOREST.values() for gene in h.tree.leaf_names())
    assert table.genes[list(genes)].to_dict() == genes
    assert table.transfers_in.sum() == table.transfers_out.sum() > 0


def test_the_changes_of_families_add_up_to_the_branches():
    table, changes = branches(ModelSummary()), frame(family_tables.changes(SPECIES))
    assert (changes.change == changes[GAINS].sum(axis=1) - changes.losses).all()
    kinds = [*GAINS, "losses", "transfers_out"]
    assert changes.groupby("branch")[kinds].sum().to_dict() == table[kinds].to_dict()
    older = changes[changes.genes_before > 0]
    assert Counter(older.branch[older.change > 0]) == Counter(table.families_expanded.to_dict())
    assert Counter(older.branch[older.change < 0]) == Counter(table.families_contracted.to_dict())


def test_what_was_learned_is_on_its_own_branch():
    rivals = Alternative(("s1", "s2"), 9), Alternative(("s1", "s3"), 2)
    rates, test = BranchRates(0.1, 0.2, 0.3, 0.4), BranchTest(5, rivals, disputed=True)
    learned = branches(ModelSummary(rates={"node2": rates}, tests={"node2": test}))
    learned = learned.loc[:, "duplication_rate":"disputed"].dropna(how="all").T.to_dict("list")
    assert learned == {"node2": [0.1, 0.2, 0.3, 0.4, 5, 9, "s1, s2", True]}


def test_copy_numbers_are_those_that_there_were():
    found = frame(family_tables.copies(SPECIES)).set_index("family").T.to_dict()
    assert {name: Counter(genes) for name, genes in found.items()} == {
        name: truth.genes for name, (_, truth) in FOREST.items()
    }


def test_each_duplication_and_transfer_has_a_row_with_its_genes():
    table = frame(family_tables.events())
    for name, (_, truth) in FOREST.items():
        own = table[table.family == name]
        moved = own[own.event == "transfer"]
        assert Counter(own.branch[own.event == "duplication"]) == truth.duplications
        assert Counter(zip(moved.branch, moved.recipient, strict=True)) == truth.transfers
    history = history_from("(h[H],(g2[G],g1[G])[G:D=Y])[G:H=Y@G@H:CONF=80];")
    assert list(family_tables.events().rows("f", history)) == [
        ("f", "transfer", "G", "H", 80, "g1, g2", "h", None),
        ("f", "duplication", "G", None, None, "g2", "g1", None),
    ]


def test_paralogues_meet_at_a_duplication_with_no_transfer():
    table = frame(family_tables.paralogues())
    found = [(r.family, *sorted((r.gene_a, r.gene_b)), r.branch) for r in table.itertuples()]
    assert sorted(found) == sorted(
        (name, *sorted((h.tree.names[a], h.tree.names[b])), h.species[node])
        for name, (h, _) in FOREST.items()
        for a, b, node in meetings(h)
        if h.events[node] == "duplication" and meets_without_transfer(h, a, b, node)
    )


def test_every_ancestor_gets_a_file_in_orthofinders_form(tmp_path):
    species = SpeciesTree(parse("((H,C)'../Hominini',G)R;"))
    history = history_from("((h2[H],h1[H])[H:D=Y],g[G])[R];")
    tables = ancestor_tables(species, "all")
    with orthogroup_writer(tmp_path, tables) as write:
        for family in (("=one", history), ("two", history_from("c[C];"))):
            for lines in ancestor_lines(tables, *family):
                write(lines)
    files = sorted(tmp_path.iterdir())
    assert [file.name for file in files] == ["..%2FHominini.tsv.gz", "R.tsv.gz"]
    lower, root = (pd.read_table(file, keep_default_na=False) for file in files)
    assert list(root) == ["HOG", "OG", "Gene Tree Parent Clade", "C", "G", "H"]
    assert root.to_numpy().tolist() == [
        ["R.HOG0000000", "'=one", "-", "", "g", "h1, h2"],
        ["R.HOG0000001", "two", "-", "c", "", ""],
    ]
    assert (list(lower.G), list(lower.H)) == (["", ""], ["h1, h2", ""])
    with pytest.raises(InputError, match="no ancestor H; it has R"):
        ancestor_tables(species, "R, H")


@pytest.mark.parametrize(("share", "sets"), [(0.75, 1), (0.76, 0)])
def test_a_single_copy_alignment_has_its_species_and_no_empty_column(share, sets):
    species = SpeciesTree(parse("((('Homo sapiens',C)HC,G)HCG,O)R;"))
    history = history_from("(((h[H],c[C])[HC],(g1[G],g2[G])[G:D=Y])[HCG],o[O])[R];")
    history = replace(history, species=("Homo sapiens", *history.species[1:]))
    sequences = {"h": "A-C-", "c": "A-CT", "g1": "AGCT", "g2": "AGCT", "o": "--GT"}
    table = single_copy(species, 0, share)
    row = "SC0000000", "f", 3, 5, None, "c", None, "h", "o"
    assert list(table.all_rows([("f", history)])) == [row] * sets
    texts = map(io.StringIO, set_alignments(table, history, sequences))
    read = [{r.id: r.seq for r in AlignIO.read(text, "fasta")} for text in texts]
    assert read == [{"C": "ACT", "Homo_sapiens": "AC-", "O": "-GT"}] * sets
