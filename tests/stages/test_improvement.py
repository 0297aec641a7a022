"""The stages of whole-tree improvement, in this process, against the command."""

import os
from pathlib import Path

import pytest
from families import ODD_NAME, write_families
from support import SPECIES, document_from, evolve, fasta, rows, untimed

from supergenetree import InputError, read_trees
from supergenetree.formats.stored import read_record, read_records
from supergenetree.pipeline.folder import CHECKPOINTS, LEARNED, OVERVIEW, SELECTED_PLAN
from supergenetree.pipeline.improve.outputs import OUTPUTS
from supergenetree.pipeline.improve.replacing import publish_draft
from supergenetree.pipeline.improve.run_model import RunModel
from supergenetree.pipeline.settings import Inputs
from supergenetree.reporting.overview import Overview
from supergenetree.stages.experiment import split
from supergenetree.stages.improve import (
    collect_improved,
    improve_batch,
    learn_forest,
    plan_improvement,
)
from supergenetree.stages.needs import NEEDS, Needs

TREES, ALIGNED, SPECIES_FILE = Path("my trees"), Path("my aligned"), Path("species tree.nw")
RIGHT = ((("a__human", "b__chimp"), ("c__mouse", "d__rat")), "e__chicken")


@pytest.fixture(autouse=True)
def _families(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_families(tmp_path)


def stages(batches=2, trees=TREES, selected=None, **keys):
    config, folder = document_from(**keys), Path()
    plan_improvement(folder, config, Inputs(trees, ALIGNED, SPECIES_FILE), selected)
    learn_forest(folder, config, batches)
    done = [Path(f"{number + 1}.gz") for number in range(batches)]
    for output in done:
        improve_batch(folder, config, output)
    collect_improved(folder, config, done, "a run", threads=batches)
    publish_draft(folder)
    overview = read_record(Overview, Path(OVERVIEW))
    assert sum(overview.supports.values()) == overview.inner_branches
    return {row["family"]: row for row in rows("improved.tsv")}


@pytest.fixture(autouse=True)
def _no_figures(monkeypatch):
    monkeypatch.setattr("supergenetree.reporting.improved_figures.draw_improved", lambda *_: None)


@pytest.mark.parametrize(
    ("trees", "batches", "keys", "flags"),
    [
        (TREES, 1, {}, ""),
        (TREES, 9, {"duplication_cost": 7, "trust": "support"}, ""),
        (TREES, 3, {"transfers": True, "clock_weight": 0}, "--transfers yes --no-clock"),
        (TREES, 2, {"improve_trust": "support", "improve_min_support": 5}, "--min-support 5"),
        (None, 2, {}, ""),
    ],
)
def test_the_files_are_the_commands(command, trees, batches, keys, flags):
    stages(batches, trees, with_paralogues=True, samples=2, **keys)
    written = {output.flag: output.name for output in OUTPUTS if output.flag}
    words = [f"--{flag}=own {name}" for flag, name in written.items()]
    words += [*([trees] if trees else []), "--alignments", ALIGNED, "--species", SPECIES_FILE]
    _, forest, said = command("improve", *words, "--nhx", "--samples=2", *flags.split())
    assert Path("improved.nhx").read_text() == forest
    assert len(forest.splitlines()) == (1 if "support" in flags else 5 if trees else 6)
    for name in written.values():
        read = untimed if name == "improved.tsv" else Path.read_bytes
        assert Path(name).is_dir() or read(Path(name)) == read(Path(f"own {name}"))
    assert str(read_record(RunModel, Path(LEARNED)).transfers) in said


def test_every_family_is_accounted_for():
    table = stages()
    assert [(name, row["outcome"], row["line"]) for name, row in table.items()] == [
        ("'" + ODD_NAME, "changed", "1"),
        ("accepted", "changed", "2"),
        ("filtered", "unchanged", "3"),
        ("malformed", "failed", ""),
        ("missing", "failed", ""),
        ("tie", "rerooted", "4"),
        ("vetoed", "unchanged", "5"),
    ]
    assert "there is no sequence for missingcn__chicken" in table["missing"]["notes"]
    overview = read_record(Overview, Path(OVERVIEW))
    assert (overview.families, overview.first_failure.family) == (7, "malformed")
    assert (overview.inner_branches, overview.branches_changed) == (10, 4)
    assert overview.events["duplications"] == (3, 1)


def test_only_the_selected_are_improved_if_asked():
    split(Path(), document_from(), TREES, SPECIES_FILE)
    table = stages(selected=Path(SELECTED_PLAN))
    assert table["filtered"]["notes"] == "skipped: not selected: the root is not a duplication"
    assert [table[name]["outcome"] for name in ("accepted", "malformed")] == ["changed", "failed"]
    assert "filtered" not in dict(read_trees("improved.nhx"))


def test_the_inputs_annotations_are_kept(write):
    tree = "(((a__human[&&NHX:G=A],e__chicken),b__chimp),(c__mouse,d__rat)Muridae[&&NHX:T=7]);"
    write(TREES / "zz.nw", tree)
    write(ALIGNED / "zz.fa", fasta(evolve(RIGHT)))
    assert stages()["zz"]["outcome"] == "changed"
    kept = dict(read_trees("improved.nhx"))["zz"]
    assert kept.tags[kept.names.index("a__human")]["G"] == "A"
    assert kept.tags[kept.names.index("Muridae")]["T"] == "7"


@pytest.mark.parametrize("trees", [TREES, None])
def test_a_file_name_need_not_be_unicode(write, trees):
    write(os.fsdecode(b"my trees/prot\xe9ine.nw"), "(a__human,(b__chimp,c__mouse));")
    write(os.fsdecode(b"my aligned/prot\xe9ine.fa"), fasta(evolve(RIGHT)))
    assert stages(trees=trees)["prot?ine"]["line"]


@pytest.mark.parametrize("trees", [TREES, None])
def test_a_run_stops_if_no_family_can_be_read(trees):
    SPECIES_FILE.write_text("(yeti,dragon);")
    with pytest.raises(InputError, match="no family could be read"):
        stages(trees=trees)


def test_a_huge_family_has_a_batch_to_itself_and_asks_for_more(write):
    row = "ACGT" * 500
    write(ALIGNED / "huge.fa", fasta({f"g{n}__human": row for n in range(1200)}))
    SPECIES_FILE.write_text(SPECIES)
    config = document_from(transfers="no")
    plan_improvement(Path(), config, Inputs(None, ALIGNED, SPECIES_FILE))
    learn_forest(Path(), config, 2)
    improve_batch(Path(), config, Path("2.gz"))
    assert len(list(Path(CHECKPOINTS, "improve").iterdir())) == 6
    huge, small = read_records(Needs, Path(NEEDS))
    assert huge.mem_mb > small.mem_mb + 500  # 3 messages of 80 bytes for each of 2.4M residues
    assert huge.runtime > small.runtime


def test_a_writer_that_fails_in_another_process_fails_the_job(monkeypatch):
    def fail(*_):
        raise OSError("the disk is full")

    monkeypatch.setattr("supergenetree.formats.orthologues.write_orthologues", fail)
    monkeypatch.setattr("supergenetree.pipeline.improve.search.GENES_IN_A_CHUNK", 20)
    with pytest.raises(OSError, match="the disk is full"):
        stages(2)
    assert not Path("improved.tsv").exists()
