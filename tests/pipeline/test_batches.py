"""Planning and writing give the same files, however the families are shared among processes."""

import gzip
import os
import re
import signal
from dataclasses import replace
from functools import partial

import pytest
from support import untimed

from supergenetree.formats.newick import parse, to_newick
from supergenetree.formats.stored import read_record
from supergenetree.inputs.families import FamilyReader, Reading
from supergenetree.inputs.tasks import LeftOut, read_tasks
from supergenetree.pipeline.folder import OVERVIEW
from supergenetree.pipeline.workers import answers_in_order, batches_of, in_order
from supergenetree.reporting.overview import Overview
from supergenetree.simulation.forests import SimulatedForest
from supergenetree.simulation.scenario import Scenario
from supergenetree.trees.species import SpeciesTree

EVERYTHING = "--with-paralogues", "--orthogroups-at=all", "--with-orthogroup-files", "--samples=2"


def test_batches_are_just_large_enough():
    assert list(batches_of([1, 2, 9, 1, 1, 1, 2], float, 3)) == [[1, 2], [9], [1, 1, 1], [2]]


def test_answers_keep_their_order_though_a_worker_dies():
    parent = os.getpid()

    def work(job):
        if job == 3 and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return job * job, os.getpid() == parent

    assert list(in_order(work, range(7), 3)) == [(n, (n * n, n == 3)) for n in range(7)]


def _files(folder):
    def content(file):
        if file.name == "improved.tsv":
            return untimed(file)
        return gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()

    files = (file for file in folder.rglob("*") if file.is_file())
    own = {str(file.relative_to(folder)): file for file in files}
    # The page has a chunk for each batch, and the record names the folder.
    others = "work/", "improved.html", "improved.run.json"
    return {name: content(file) for name, file in own.items() if not name.startswith(others)}


@pytest.mark.usefixtures("no_figures")
def test_many_batches_on_three_cores_give_the_files_of_one(command, write, tmp_path, monkeypatch):
    forest = SimulatedForest(Scenario(species=7, sites=150), seed=3)
    for number in range(14):
        rows = forest.family(number, range(5, 25)).alignment
        gene, row = next(iter(rows.items()))
        rows = {**rows, f"shorter_{gene}": "-" * 60 + row[60:]}
        write(f"fasta/f{number}.fa", "".join(f">{gene}\n{row}\n" for gene, row in rows.items()))
    write("fasta/f5_broken.fa", ">a__nobody\nACGT\n")
    species = write("species.nw", to_newick(forest.species.tree))
    words = "--alignments", tmp_path / "fasta", "--species", species, "--transfers=yes", *EVERYTHING
    one, many = tmp_path / "one/out", tmp_path / "many/out"
    _, trees, _ = command("improve", *words, "--out", one)
    monkeypatch.setattr("supergenetree.pipeline.improve.search.GENES_IN_A_CHUNK", 30)
    monkeypatch.setattr("supergenetree.pipeline.improve.planning._LETTERS_IN_A_BATCH", 9000)
    assert command("improve", *words, "--out", many, "--cores=3")[1] == trees
    assert len(trees.splitlines()) == 14
    assert _files(many) == _files(one)
    assert len(_files(one)["suspect_genes.tsv"].splitlines()) > 10
    assert (many / "improved.html").read_text().count('data-families="rows">') > 4
    first, second = (read_record(Overview, folder / OVERVIEW) for folder in (one, many))
    assert first.lnl_change == pytest.approx(second.lnl_change)
    for ours, theirs in zip(first.branches, second.branches, strict=True):
        assert replace(ours, length=0) == replace(theirs, length=0)
        assert ours.length == pytest.approx(theirs.length)
    assert replace(first, lnl_change=0, branches=()) == replace(second, lnl_change=0, branches=())


def test_trees_that_other_processes_read_give_the_same_tasks(write, monkeypatch, caplog):
    trees = [f"(a{n}__A,(b{n}__B,c{n}__C));" for n in range(6)]
    trees += ["(A_x,(B_y,C_z));", "(d__A,e__nobody);", "(A_u,(B_v,C_w));"]
    genes = (re.findall(r"\w+", tree) for tree in trees)
    aligned = "//\n".join("".join(f">{gene}\nACGT\n" for gene in own) for own in genes)
    files = write("trees.nw", "\n".join(trees)), write("all.fa", aligned)
    caplog.set_level("INFO")

    def read(**how):
        caplog.clear()
        reader = FamilyReader(SpeciesTree(parse("(A,(B,C));")), Reading())
        return list(read_tasks(*files, reader, **how)), caplog.messages

    tasks, messages = read()
    monkeypatch.setattr("supergenetree.inputs.tasks._FIRST_TREES", 1)
    monkeypatch.setattr("supergenetree.inputs.tasks._TREES_IN_A_BATCH", 2)
    assert read(share=partial(answers_in_order, count=3)) == (tasks, messages)
    assert [isinstance(task, LeftOut) for task in tasks] == [False] * 7 + [True, False]
    assert sum(line.startswith("species are read") for line in messages) == 2
