"""What we write reads back, here and elsewhere, whatever the names."""

import random

import pytest
from support import evolve

from supergenetree import Reading, correct
from supergenetree.formats.names import as_in_tag
from supergenetree.formats.newick import parse, to_newick
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tree_files import read_records, read_species_tree
from supergenetree.trees.annotations import for_nhx
from supergenetree.trees.edit import canonical
from supergenetree.trees.history import history_from_tags
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

PIECES = [
    *"abcXY019_-.|/\\ ()[]{}:;,'\"=#$@&<>*%+?!`~\t",
    *("é", "β", "蛋", "__", "5'UTR", " #1", "{Test}", "_R_", "//", "[&R]", "&amp;", "nan"),
]


def names(rng, count, start):
    def piece():
        return "".join(rng.choices(PIECES, k=rng.randint(0, 3)))

    return [f"{piece()}{start}{number}x{piece()}".strip() for number in range(count)]


def random_tree(rng, leaves, inner=()):
    tree, inner = Tree(), list(inner)
    tops = [tree.add((), name, rng.choice([1e-7, 0.25, 3.0])) for name in leaves]
    while len(tops) > 1:
        rng.shuffle(tops)
        support = "" if inner else rng.choice(["", "97", "0.5", "95.3/100", "80/0.9/71"])
        tops[-2:] = [tree.add(tuple(tops[-2:]), inner.pop() if inner else "", 0.5, support)]
    return canonical(tree)


def family(seed):
    """A name, a species tree, and a reconciled tree with the species of its genes."""
    rng = random.Random(seed)
    taxa, genes = names(rng, 5, "s"), names(rng, 8, "g")
    species = random_tree(rng, taxa, names(rng, 4, "anc"))
    species_of = {gene: rng.choice(taxa) for gene in genes}
    tree = random_tree(rng, genes, names(rng, 2, "clade"))
    tree.tag(0, **{"2nd": "a:b", "C": "", "B": "high", "D": "0", "GN": genes[1]})
    result = correct(tree, species, "polytomy", reading=Reading(species_map=species_of))
    return names(rng, 1, "f")[0], SpeciesTree(species), result.tree, species_of


def nhx_line(name, tree):
    tree = for_nhx(tree)
    tree.tag(tree.root, FAMILY=name)
    return to_newick(tree, tags=True) + "\n"


@pytest.mark.parametrize("seed", range(60))
def test_newick_nhx_and_recphyloxml(write, tmp_path, seed):
    name, species, tree, species_of = family(seed)
    again = read_species_tree(write("species", to_newick(species.given)))
    assert again.given.names == species.given.names
    reader = FamilyReader(again, Reading())

    [plain] = read_records(write("newick", to_newick(tree)))
    assert (plain.parse().leaf_names(), plain.parse().lengths) == (tree.leaf_names(), tree.lengths)

    records = list(read_records(write("nhx", nhx_line(name, tree) + nhx_line("next", tree))))
    assert [record.name for record in records] == [as_in_tag(name), "next"]
    read = reader.read(records[0])
    assert read.species_of == species_of
    assert (read.tree.names, read.tree.supports) == (tree.names, tree.supports)
    assert history_from_tags(read.tree).events == history_from_tags(tree).events

    document = RecPhyloXml(species)
    text = document.header() + document.family(name, history_from_tags(tree)) + FOOTER
    (tmp_path / "xml").write_text(text, encoding="utf-8")
    [record] = read_records(tmp_path / "xml")
    assert (record.name, reader.read(record).species_of) == (name, species_of)
    assert read_species_tree(tmp_path / "xml").given.names == species.given.names


@pytest.mark.parametrize("seed", range(3))
def test_improve_reads_its_own_trees(write, command, tmp_path, seed):
    rng = random.Random(seed)
    taxa = names(rng, 4, "s")
    genes = [name.replace(" ", "").replace("\t", "") for name in names(rng, 4, "g")]
    rows = evolve((tuple(genes[:2]), tuple(genes[2:])), 80)
    headers = dict(zip(genes, taxa, strict=True))
    text = "".join(f">{gene} OS={headers[gene]}\n{row}\n" for gene, row in rows.items())
    species = "--species", write("s", to_newick(random_tree(rng, taxa)))
    status, first, _ = command(
        "improve", "--alignments", write("a/5'UTR (a).fa", text).parent, *species, "--nhx"
    )
    assert status == 0
    write("a/5'UTR (a).fa", "".join(f">{gene}\n{row}\n" for gene, row in rows.items()))
    status, second, _ = command(
        "improve", write("t", first), "--alignments", tmp_path / "a", *species
    )
    assert (status, sorted(parse(second).leaf_names())) == (0, sorted(genes))


def test_nhx_is_such_as_archaeopteryx_accepts():
    """Its parser, in forester, gives up on a file for any of these."""
    odd = parse("(a[&&NHX:B=high:D=0:C=:2nd=x],b);")
    assert to_newick(odd, tags=True) == "(a[&&NHX:_B=high:_D=0:_2nd=x],b);"
    line = nhx_line("5'UTR", parse("((a,b)95.3/100,c);"))
    assert line == "((a,b)95.3/100[&&NHX:B=100:SUPPORTS=95.3/100],c)[&&NHX:FAMILY=5_UTR];\n"
