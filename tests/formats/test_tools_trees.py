"""Trees as other programs, and this one, write them."""

import io

import pytest
from support import SPECIES, rows

from supergenetree import InputError, Options, correct, read_trees, to_newick
from supergenetree.api.inputs import as_species_tree, as_tree
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.trees.history import history_from_tags

TREE = "((a__human,b__mouse),(c__chimp,d__rat));"
CORRECTED = "((a__human,c__chimp),(b__mouse,d__rat));"
TRANSFERRED = (
    "(((a__human[&&NHX:S=human],b__mouse[&&NHX:S=mouse])[&&NHX:S=human:D=N:H=Y@human@mouse:CONF=7]"
    ",c__chimp[&&NHX:S=chimp])[&&NHX:S=node4:D=N],d__rat[&&NHX:S=rat])"
    "[&&NHX:S=node2:D=N:FAMILY=kinase:VETTED=Y];"
)


def bare(tree):
    return to_newick(tree, lengths=False, labels=False)


def written_by_biopython(kind):
    from Bio import Phylo

    file = io.BytesIO() if kind == "nexml" else io.StringIO()
    Phylo.write(Phylo.read(io.StringIO(TREE), "newick", rooted=True), file, kind)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"OG0000007: {TREE}", "OG0000007"),
        (f"my family\t{TREE}", "my family"),
        (f"  4  1\n\n{TREE}", "1"),
        (f"t1 = [&R] {TREE}", "t1"),
        (f"> family 1 tree 1 (total cost = 5, losses = 4)\n{TREE}", "family 1 tree 1"),
        (f"```\n\x1b[32m{TREE}\x1b[0m\n```", "1"),
        (
            "(((a__human,chimp*LOST)r1,(b__mouse,rat*LOST[&&NHX:S=rat])r2),"
            "(n3*LOST,(c__chimp,d__rat)));\n[&&NOTUNG-PARAMETERS:T=90.0]",
            "1",
        ),
    ],
)
def test_headings_and_losses_are_no_genes(write, text, name):
    [(found, tree)] = read_trees(write("trees", text))
    assert (found, bare(tree)) == (name, TREE)


@pytest.mark.parametrize("kind", ["nexml", "nexus", "phyloxml"])
def test_what_biopython_writes(write, kind):
    [(_, tree)] = read_trees(write("tree", written_by_biopython(kind)))
    assert bare(tree) == TREE


def test_nexml_that_is_no_tree_is_refused():
    nodes = '<node id="a"/><node id="b"/><node id="c"/>'
    for edges, cause in [("ab ac bc", "one parent"), ("ab", "one tree"), ("ab bc ca", "one tree")]:
        text = "".join(f'<edge source="{e[0]}" target="{e[1]}"/>' for e in edges.split())
        with pytest.raises(InputError, match=cause):
            as_tree(f"<nexml><trees><tree>{nodes}{text}</tree></trees></nexml>", None)


def test_panther_leaves_take_the_names_of_their_genes(write):
    text = "(AN1:1,(AN3:1,AN4:1,AN5:1)[&&NHX:Ev=1>0]);\n" + "".join(
        f"AN{n}:{species}|Gene=g'{n}|UniProtKB=P{n};\n"
        for n, species in ((1, "HUMAN"), (3, "MOUSE"), (4, "RAT"), (5, "RAT"))
    )
    first, second = (tree for _, tree in read_trees(write("two.tree", text * 2)))
    assert first == second
    assert first.names[0] == "HUMAN|Gene=g'1|UniProtKB=P1"
    assert correct(first, SPECIES).cost_after == 1
    with pytest.raises(InputError, match="gene of AN5"):
        list(read_trees(write("cut.tree", text[: text.rindex("AN5")])))


def test_notung_brings_its_species_tree(command, write):
    text = f"{TREE}\n[&&NOTUNG-SPECIES-TREE((human,chimp)n1,(mouse,rat)n2)n3]\n"
    assert command("correct", write("t", text))[:2] == (0, CORRECTED + "\n")
    assert "give --species" in command("correct", write("t", TREE))[2]


def test_species_names_may_repeat_and_come_back_unnumbered(command, write):
    trees = write("t", "((human,mouse),((chimp,rat),(human,human_1)));")
    species = write("s", "(((human,human_1),chimp),(mouse,rat));")
    status, output, _ = command("correct", trees, "--species", species)
    assert status == 0
    assert sorted(as_tree(output, None).leaf_names()) == sorted(as_tree(trees, None).leaf_names())
    assert "told apart" in command("build", write("t", "(rat,rat);" * 2), "--species", species)[2]


@pytest.mark.parametrize(
    ("high", "low", "least"),
    [
        ("99", "89", 90),
        ("0.9", "0.899", 90),
        ("0.57", "0.56", 57),
        ("1.000", "0.5", 0.9),
        ("99", "89", 0.9),
        ("95.2/0.3/100", "99/1/60", 90),
        ("95.2/1", "60/1", 90),
        ("Node2/95/99", "/60", 90),
        ('[&label="95"]', "[&prob=60]", 90),
    ],
)
def test_supports_on_any_scale(high, low, least):
    tree = f"((a__human,b__mouse){high},(c__chimp,d__rat){low});"
    assert correct(tree, SPECIES, options=Options(trust="support", min_support=least)).subtrees == 3


def test_supports_on_an_unusual_scale_get_a_note():
    for label, note in (("0.5", "fractions"), ("950", "reach 950")):
        tree = TREE.replace("),", f"){label},")
        assert note in correct(tree, SPECIES, options=Options(trust="support")).notes


def test_generax_lengths_are_no_supports():
    tree = as_tree(
        "((a[&&NHX:H=N:B=1],b[&&NHX:H=N:B=1])98[&&NHX:H=N:B=.1],c[&&NHX:H=N:B=1]);", None
    )
    assert tree.supports == ["", "", "98", "", ""]


def test_an_unrooted_tree_is_rooted_with_a_note():
    result = correct("(a__human,c__chimp,(b__mouse,d__rat));", SPECIES)
    assert (bare(result.tree), result.notes) == (CORRECTED, "rooted at least cost")


def test_our_nhx_reads_back_without_the_claims_of_its_run(command, write, tmp_path):
    words = "--species", write("s", SPECIES), "--nhx", "--table", tmp_path / "t.tsv"
    status, output, _ = command("correct", write("t", TRANSFERRED), *words)
    assert (status, rows(tmp_path / "t.tsv")[0]["family"]) == (0, "kinase")
    assert not any(tag in output for tag in ("H=", "CONF=", "VETTED="))
    assert command("correct", write("t", output), *words)[1] == output


@pytest.mark.parametrize(
    "tree", [TRANSFERRED, to_newick(correct(TREE, SPECIES, "trs").tree, tags=True)]
)
def test_our_recphyloxml_reads_back_with_its_species_tree(write, tree):
    species, tree = as_species_tree(SPECIES, None), as_tree(tree, None)
    writer = RecPhyloXml(species)
    text = writer.header() + writer.family("kinase", history_from_tags(tree)) + FOOTER
    [(name, again)] = read_trees(file := write("r.xml", text))
    assert (name, bare(again)) == ("kinase", bare(tree))
    for source in (file, text):
        assert to_newick(as_species_tree(source, None).tree) == to_newick(species.tree)
    assert correct(file).cost_before == correct(tree, SPECIES).cost_before
