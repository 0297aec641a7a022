"""The tables as files and as data frames, from one run."""

import io
from pathlib import Path

import pandas as pd
import pytest
from support import SPECIES, evolve, fasta

import supergenetree as sg

MAMMALS = (("{}1__human", "{}2__chimp"), ("{}3__mouse", "{}4__rat"))
NAMES = ("branches", "changes", "copies", "events", "orthologues", "paralogues", "orthogroups")


def mammals(copy):
    return tuple(tuple(gene.format(copy) for gene in pair) for pair in MAMMALS)


@pytest.fixture(autouse=True)
def _families(tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("supergenetree.reporting.improved_figures.draw_improved", lambda *_: None)
    write("species.nw", SPECIES)
    write("fasta/single.fa", fasta(evolve((mammals("a"), "a5__chicken"), 900)))
    write("fasta/twice.fa", fasta(evolve(((mammals("b"), mammals("c")), "b5__chicken"), 900)))


def improved(**exporting):
    return sg.improve(None, "species.nw", "fasta", out="out", exporting=sg.Exporting(**exporting))


def test_frames_and_files_are_the_same_and_tell_what_happened():
    forest = improved(with_paralogues=True, orthogroups_at="all")
    [(_, named)] = sg.read_trees("out/species_tree.nw")
    ancestor = sg.to_biopython(named).common_ancestor("human", "rat").name
    files = {name: next(Path("out").glob(f"{name}.tsv*")) for name in (*NAMES, "single_copy")}
    frames = {file: sg.table(forest, name) for name, file in files.items()}
    groups = sg.table(forest, "orthogroups", ancestor=ancestor)
    frames[f"out/orthogroups_by_ancestor/{ancestor}.tsv.gz"] = groups
    for file, frame in frames.items():
        assert len(frame)
        written = pd.read_table(io.StringIO(frame.to_csv(sep="\t", index=False)))
        pd.testing.assert_frame_equal(pd.read_table(file), written, check_dtype=False, atol=1e-6)

    grown = sg.table(forest, "changes").query("change > 0 and genes_before > 0")
    assert grown[["branch", "family", "genes"]].to_numpy().tolist() == [[ancestor, "twice", 2]]
    assert sorted(groups.human) == ["a1__human", "b1__human", "c1__human"]
    assert sorted(sg.table(forest, "single_copy").genes) == [4, 4, 5]
    totals = pd.read_table("out/improved.tsv")[["duplications", "losses"]].sum()
    assert sg.table(forest, "branches")[totals.index].sum().to_dict() == totals.to_dict()


def test_other_tables_need_no_new_search_and_leave_no_old_file():
    improved(with_paralogues=True)
    assert len(list(Path("out/single_copy_alignments").iterdir())) == 3
    searched = {file: file.stat().st_mtime_ns for file in Path("out/work").glob("*/*/*.json.gz")}
    improved(single_copy_share=1)
    assert {file: file.stat().st_mtime_ns for file in searched} == searched != {}
    [alignment] = Path("out/single_copy_alignments").iterdir()
    assert alignment.read_text().count(">") == 5
    assert not Path("out/paralogues.tsv.gz").exists()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--out out --orthogroups-at yeti", "no ancestor yeti"),
        ("--orthogroups-at all", "need --out"),
        ("--single-copy-share 75", "from 0 to 1,"),
    ],
)
def test_a_mistake_is_told_before_any_search(command, flags, said):
    inputs = "--alignments fasta --species species.nw --transfers no"
    status, trees, messages = command("improve", *f"{inputs} {flags}".split())
    assert (status, trees, said in messages) == (2, "", True)
    assert not Path("out/work/checkpoints/improve").exists()


def test_without_orthologues_there_is_no_orthoxml(command, write):
    write("own.fa", fasta(evolve((("a__rat", "b__rat"), "c__rat"))))
    write("groups.xml", "of an earlier run")
    words = "improve --alignments own.fa --species species.nw --orthoxml groups.xml"
    status, trees, messages = command(*words.split())
    assert (status, trees.count(";"), Path("groups.xml").exists()) == (0, 1, False)
    assert "groups.xml is not written: there is no group" in messages
