"""`correct --alignments`, and the same from Python."""

from families import ODD_NAME, write_families
from support import rows

from supergenetree import correct_vetted, to_newick


def test_the_command_and_the_api_vet_as_the_workflow_does(tmp_path, command):
    config = write_families(tmp_path)
    trees, alignments, species = (
        tmp_path / config[k] for k in ("trees", "alignments", "species_tree")
    )
    for name in ("malformed", ODD_NAME):
        (trees / f"{name}.txt").unlink()
    words = "correct", trees, "--species", species, "--alignments", alignments
    status, output, said = command(*words, "--table", tmp_path / "t.tsv")
    assert [(r["family"], r["outcome"], r["cost_after"]) for r in rows(tmp_path / "t.tsv")] == [
        ("accepted", "accepted", "0"),
        ("filtered", "unchanged", "0"),
        ("missing", "failed", "6"),
        ("tie", "rerooted", "0"),
        ("vetoed", "vetoed", "6"),
    ]
    assert (status, "no sequence for missingcn__chicken" in said) == (2, True)
    results = correct_vetted(trees, species, alignments)
    assert [to_newick(result.tree) for result in results] == output.splitlines()
    assert [result.vetted for result in results] == [True, False, False, False, True]
    assert (results[-1].proposed.cost_after, results[-1].kept.optimal) == (0, False)
    one = correct_vetted((trees / "vetoed.txt").read_text(), species, alignments / "vetoed.txt")
    assert one[0].au_after == results[-1].au_after < 0.05


def test_a_setting_for_vetting_is_not_ignored(command):
    status, _, said = command("correct", "t.nw", "--species", "s.nw", "--model", "GTR")
    assert (status, "--model needs --alignments" in said) == (2, True)
