"""Each command takes a family's model from the files of the run that built its tree."""

import pytest
from support import evolve, fasta, rows

from supergenetree import score

GENES = evolve(((("A_1", "B_1"), "C_1"), (("A_2", "B_2"), "C_2")), 200)
TREE = "((A_1:1,C_2:1):1,((B_1:1,C_1:1):1,(A_2:1,B_2:1):1):1);"
REPORTS = {
    "one.treefile": TREE,
    "one.iqtree": "Model of substitution: TNe+R2\n",
    "two.raxml.bestTree": TREE.replace("_", "_9"),
    "two.raxml.bestModel": "K80{1/2}+G4a{0.5}, noname = 1-200\n",
}


@pytest.fixture
def folder(write, tmp_path):
    for name, text in REPORTS.items():
        write(f"trees/{name}", text)
    write("genes/one.fa", fasta(GENES))
    write("genes/two.fa", fasta({gene.replace("_", "_9"): row for gene, row in GENES.items()}))
    write("species.nw", "((A,B),C);")
    return tmp_path


def inputs(folder):
    return folder / "trees", "--alignments", folder / "genes", "--species", folder / "species.nw"


@pytest.mark.parametrize("name", ["correct", "improve"])
@pytest.mark.parametrize(
    ("setting", "used"),
    [((), ["TNe+R2", "K80+G4"]), (("auto",), ["TNe+R2", "K80+G4"]), (("JC",), ["JC", "JC"])],
)
def test_the_table_says_which_model_was_used(command, folder, name, setting, used):
    option = ("--model", *setting) if setting else ()
    status, _, _ = command(name, *inputs(folder), *option, "--table", folder / "t.tsv")
    table = rows(folder / "t.tsv")
    assert (status, [row["model"] for row in table]) == (0, used)
    assert ["K80+G4a, is not one" in row["notes"] for row in table] == [False, "JC" not in used]


def test_check_tells_them_beforehand(command, folder):
    _, output, errors = command("check", *inputs(folder))
    assert all(words in output + errors for words in ("TNe+R2", "so K80+G4 was used"))


def test_trees_on_one_alignment_are_scored_under_one_model(folder, write):
    assert [each.model for each in score(folder / "trees", folder / "genes")] == [
        "TNe+R2",
        "K80+G4",
    ]
    write("trees/two.raxml.bestTree", TREE)
    first, second = score(folder / "trees", GENES)
    assert (second.model, second.lnL, first.notes) == ("TNe+R2", first.lnL, "")
    assert "the model of an earlier tree" in second.notes
