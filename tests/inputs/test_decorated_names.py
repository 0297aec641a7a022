"""Names as aligners, trimmers and tests of selection leave them, and species in headers."""

import pytest
from support import SPECIES, evolve, fasta

import supergenetree
from supergenetree import Reading
from supergenetree.formats.newick import parse, to_newick
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tasks import read_tasks
from supergenetree.trees.species import SpeciesTree

TREE = "((human_a,chimp_b),(mouse_c,rat_d));"
SEQUENCES = evolve((("human_a", "chimp_b"), ("mouse_c", "rat_d")), 60)
NAMES = ["human", "chimp", "mouse", "rat"]


def task(write, tree, alignment, species=SPECIES, **reading):
    reader = FamilyReader(SpeciesTree(parse(species)), Reading(**reading))
    return next(read_tasks(write("t", tree), write("a", alignment), reader))


def assert_whole(found, names=NAMES):
    genes = found.family.tree.leaf_names()
    assert [found.family.species_of[gene] for gene in genes] == names
    assert [found.sequences[gene] for gene in genes] == [
        SEQUENCES[gene] for gene in parse(TREE).leaf_names()
    ]


@pytest.mark.parametrize(
    ("text", "plain", "marks"),
    [
        ("((a{Test}:1,b){Test}:2,c);", "((a:1,b):2,c);", ["Test", "Test"]),
        ("((a:1{Test},b)N1{Test},'c d'{Ref});", "((a:1,b)N1,'c d');", ["Test", "Test", "Ref"]),
        ("((a #1,b)#1:2,c:1 #2);", "((a,b):2,c:1);", ["#1", "#1", "#2"]),
        ("((a # 1:1,b)95 $1,c:1.5#2);", "((a:1,b)95,c:1.5);", ["#1", "$1", "#2"]),
        ("((6925_1#4,'b #1'),'c{x}');", "((6925_1#4,'b #1'),'c{x}');", []),
    ],
)
def test_marks_on_branches(text, plain, marks):
    tree = parse(text)
    assert to_newick(tree) == plain
    assert [tags["MARK"] for tags in tree.tags if tags] == marks


@pytest.mark.parametrize("in_tree", ["human_a", "_R_human_a", "human_a#1", "human_a{Foreground}"])
@pytest.mark.parametrize("in_alignment", ["human_a", "_R_human_a"])
@pytest.mark.parametrize("table", [None, {gene: gene[:-2] for gene in SEQUENCES}])
def test_a_decorated_gene_keeps_its_species_and_sequence(write, in_tree, in_alignment, table):
    texts = TREE.replace("human_a", in_tree), fasta(SEQUENCES).replace("human_a", in_alignment)
    assert_whole(task(write, *texts, species_map=table))


def test_a_marked_species(write):
    found = task(write, TREE, fasta(SEQUENCES), SPECIES.replace("rat", "rat#1"))
    assert_whole(found, [*NAMES[:3], "rat#1"])


@pytest.mark.parametrize(
    "header",
    [
        "{} kinase [partial] [Genus {}]",
        "{} kinase [Genus {} str. K-12]",
        "{} KIN [organism=Genus {}] [GeneID=1]",
        "{} Kinase OS=Genus {} OX=9606 GN=KIN PE=1",
        '{} {{"pub_gene_id":"KIN","organism_name":"Genus {}"}}',
    ],
)
def test_species_in_headers(write, header):
    rows = {header.format(gene[-1], gene[:-2]): row for gene, row in SEQUENCES.items()}
    species = "((Genus_human,Genus_chimp),(Genus_mouse,Genus_rat));"
    assert_whole(task(write, "((a,b),(c,d));", fasta(rows), species), [f"Genus_{n}" for n in NAMES])
    absent = task(write, "((a,b),(c,d));", fasta(rows), species.replace("rat", "vole"))
    assert "by the sequences' headers, species Genus rat" in absent.reason


def test_stockholm(write):
    lines = ["# STOCKHOLM 1.0", "#=GF ID kinase"]
    lines += [f"#=GS {gene[-1]} DE a kinase [{gene[:-2]}]" for gene in SEQUENCES]
    for part in (slice(40), slice(40, None)):
        for gene, row in SEQUENCES.items():
            lines += [f"{gene[-1]}   {row[part]}", f"#=GR {gene[-1]} PP {'9' * len(row[part])}"]
        lines += ["#=GC RF xx", ""]
    text = "\n".join([*lines, "//", "# STOCKHOLM 1.0", "x ACGT", "//"])
    assert_whole(task(write, "((a,b),(c,d));", text))


def test_genes_that_a_trimmer_removed(write):
    trimmed = {gene: row for gene, row in SEQUENCES.items() if gene != "rat_d"}
    assert "--missing-sequences" in task(write, TREE, fasta(trimmed)).reason
    family = task(write, TREE, fasta(trimmed), missing_sequences="prune").family
    assert to_newick(family.tree) == "((human_a,chimp_b),mouse_c);"
    assert family.notes == ("genes with no sequence pruned: rat_d",)
    reading = Reading(missing_sequences="prune")
    [one] = supergenetree.correct_vetted(TREE, SPECIES, write("a", fasta(trimmed)), reading=reading)
    assert (one.kept.leaves, "pruned: rat_d" in one.kept.notes) == (3, True)


@pytest.mark.parametrize("renamed", [{"rat_d": "Rat_D"}, {"rat_d": "x", "mouse_c": "y"}])
def test_a_misspelling_or_half_a_family_is_never_pruned(write, renamed):
    rows = {renamed.get(gene, gene): row for gene, row in SEQUENCES.items()}
    reason = task(write, TREE, fasta(rows), missing_sequences="prune").reason
    assert "there is no sequence for" in reason
    assert "--missing-sequences" not in reason
