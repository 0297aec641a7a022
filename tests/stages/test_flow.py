"""The stages in turn, in this process, as the workflow's rules call them."""

import gzip
import os
from dataclasses import fields
from pathlib import Path

import pytest
from support import SPECIES, evolve, fasta, rows, settings_from

from supergenetree import read_trees
from supergenetree.errors import RunError
from supergenetree.formats.stored import read_records
from supergenetree.solvers.options import METHODS
from supergenetree.stages import correct, export
from supergenetree.stages.collect import Outputs, collect
from supergenetree.stages.likelihoods import score_batch
from supergenetree.stages.records import Reconciled
from supergenetree.stages.split import split_families
from supergenetree.stages.split_alignments import split_alignments
from supergenetree.stages.vet import vet_batch

RIGHT = ((("a__human", "b__chimp"), ("c__mouse", "d__rat")), "e__chicken")
WRONG = "(((a__human,c__mouse),e__chicken),(b__chimp,d__rat));"


@pytest.fixture
def run(tmp_path, monkeypatch, write):
    """Runs on `trees/` and, if it is there, `fasta/`; returns the choices by family."""
    monkeypatch.chdir(tmp_path)

    def stages():
        config, species = settings_from(engine="builtin", au_program="builtin"), write("s", SPECIES)
        selected, rest, corrected, dealt, scored, vetted = (Path(f"{n}.gz") for n in range(6))
        split_families(Path("trees"), species, config, [selected], rest)
        correct.correct_batch(selected, species, config, corrected)
        if Path("fasta").exists():
            split_alignments(Path("fasta"), None, [selected], rest, [dealt])
            score_batch(corrected, dealt, config, scored)
        vet_batch(corrected, scored if scored.exists() else None, config, vetted)
        outputs = Outputs(*(Path(part.name) for part in fields(Outputs)))
        collect([vetted], rest, outputs, {method: Path(f"{method}.nw") for method in METHODS})
        export.export([vetted], rest, species, None, Path("xml"), Path("pairs"))
        return {row["family"]: row for row in rows("choices")}

    return stages


def test_only_a_tested_change_is_vetted(run, write):
    sequences = evolve(RIGHT)
    gaps = {gene: row if "human" in gene else "-" * len(row) for gene, row in sequences.items()}
    for name, tree, alignment in (
        ("clean", WRONG, sequences),
        ("gaps", WRONG, gaps),
        ("identical", WRONG, dict.fromkeys(sequences, sequences["a__human"])),
        ("root", "(a__human,(b__chimp,(e__chicken,(c__mouse,d__rat))));", sequences),
        ("three", "((a__human,c__mouse),b__chimp);", sequences),
    ):
        write(f"trees/{name}.nw", tree)
        write(f"fasta/{name}.fa", fasta(alignment))
    assert [(row["outcome"], row["change"], row["cost_after"]) for row in run().values()] == [
        ("accepted", "topology", "0"),
        *[("not vetted", "topology", "0")] * 2,
        *[("rerooted", "root", "0")] * 2,
    ]
    assert [tree.tags[-1]["VETTED"] for _, tree in read_trees("forest")] == list("YNNNN")


def test_all_is_written_when_the_only_testable_family_fails(run, write):
    write("trees/one.nw", WRONG)
    write("fasta/one.fa", ">a__human\nACGT\n")
    assert run()["one"]["outcome"] == "failed"
    assert [row["stage"] for row in rows("failed")] == ["likelihood"]
    assert (len(rows("families")), len(list(read_trees("forest")))) == (5, 1)


def test_the_forest_keeps_the_inputs_annotations(run, write):
    moved = "(a__human:2[&&NHX:G=A],(b__chimp:1,(e__chicken:4,(c__mouse:1,d__rat:1)Muridae:1"
    write("trees/moved.nw", moved + "[&&NHX:B=91:T=7]):1[&&NHX:D=Y:DD=Y:B=82]):1);")
    write("trees/same.nw", "((a__human,b__human)[&&NHX:DD=Y:T=8],c__rat[&&NHX:G=C]);")
    write("trees/unknown.nw", "(a__human[&&NHX:G=A],b__yeti);")
    run()
    moved, same, unknown = Path("forest").read_text().splitlines()
    assert "a__human:3[&&NHX:S=human:G=A],b__chimp:1[&&NHX:S=chimp])82:1[" in moved
    assert ")Muridae:1[" in moved
    assert ":B=91:T=7]" in moved
    assert "DD" not in moved
    assert "D=Y:DD=Y:T=8" in same
    assert "G=C" in same
    assert "G=A" in unknown


def test_no_error_in_one_family_costs_another(run, write, monkeypatch):
    solve = correct.correct_family
    monkeypatch.setattr(
        correct, "correct_family", lambda f, *rest: 1 / 0 if f.name == "bug" else solve(f, *rest)
    )
    write("trees/bug.nw", WRONG)
    write("trees/good.nw", WRONG)
    write(os.fsdecode(b"trees/prot\xe9ine.nw"), "(a__human,b__yak);")
    assert run()["good"]["cost_after"] == "0"
    bug, odd = rows("failed")
    assert (bug["stage"], odd["stage"]) == ("correct", "read")
    assert "ZeroDivisionError" in bug["reason"]
    assert "yak" in odd["reason"]


def test_a_familys_changed_pairs_are_bounded_and_say_so(run, write, monkeypatch):
    write("trees/one.nw", WRONG)
    run()
    assert [row["complete"] for row in rows("pairs")] == ["true"] * 6
    monkeypatch.setattr(export, "MOST_PAIRS", 5)
    run()
    assert [row["complete"] for row in rows("pairs")] == ["false"] * 5


def test_work_of_another_version_is_never_misread(write):
    path = write("001.jsonl.gz", gzip.compress(b'{"number":1,"name":"1","status":"analysed"}\n'))
    with pytest.raises(RunError, match="another version"):
        list(read_records(Reconciled, path))
