"""The target `improve` infers a species tree, which the paper's experiment must be given."""

from made_forests import Made, clades, shape
from support import run_workflow

TRUE = "(((Ant,Bee),Cat),(Dog,Eel));"


def test_batches_give_what_the_command_gives_without_a_species_tree(tmp_path, command):
    words = Made([shape(TRUE)] * 6).write(tmp_path)
    config = {"name": "own", "trees": "trees", "alignments": "fasta", "batches": 2}
    said = run_workflow(tmp_path, config, "--dry-run", succeeds=False)
    assert "needs a species_tree, unless the target is improve" in said
    assert "problems: none" in run_workflow(tmp_path, config, "improve", "--dry-run")
    assert "inferred from 6 families" in run_workflow(tmp_path, config, "improve")
    results, model = tmp_path / "results/own", tmp_path / "model.json"
    assert clades((results / "supported_species_tree.nw").read_text()) == clades(TRUE)
    _, nhx, _ = command("improve", *words, "--nhx", "--forest-model-out", model)
    assert nhx == (results / "improved.nhx").read_text()
    assert model.read_text() == (results / "forest-model.json").read_text()
