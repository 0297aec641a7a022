"""The programs that turn trees into published figures."""

import shutil
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import bootstrap
from support import needs

from supergenetree.formats.newick import parse
from supergenetree.formats.orthologues import orthologue_writer
from supergenetree.simulation.forests import Forest
from supergenetree.simulation.inference import quick_tree
from supergenetree.simulation.scenario import Scenario
from supergenetree.trees.edit import reroot
from supergenetree.trees.history import history_from_tags


@pytest.fixture(scope="module")
def programs():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
        names = ("accuracy", "known_sets", "peers", "simulated", "supports")
        return SimpleNamespace(**{name: import_module(name) for name in names})


@pytest.fixture(scope="module")
def known(programs, tmp_path_factory):
    def with_supports(alignment):
        tree = quick_tree(alignment)
        supports = [str(node) if below else "" for node, below in enumerate(tree.children)]
        return replace(tree, supports=supports)

    folder = tmp_path_factory.mktemp("sets") / "small"
    forest = Forest(Scenario(species=6, sites=60), 1)
    programs.simulated.write_set(folder, forest, [range(8, 12)] * 3, with_supports)
    return programs.known_sets.KnownSet(folder)


def test_a_run_is_reused_only_for_the_same_tool_and_inputs(programs, known, tmp_path):
    seconds = iter(range(1, 9))
    tool = programs.known_sets.Tool("a tool", "1", lambda known, _: (known.truths, next(seconds)))
    assert tool.kept(known, tmp_path) is None
    assert [tool.run(known, tmp_path).seconds for _ in range(2)] == [1, 1]
    assert tool.kept(known, tmp_path).trees == known.truths
    edited = replace(known, folder=shutil.copytree(known.folder, tmp_path / "copy/small"))
    edited.files("fasta")[0].write_text("")
    assert tool.run(edited, tmp_path).seconds == 2
    assert replace(tool, stamp="2").run(known, tmp_path).seconds == 3


def test_trees_in_the_wrong_order_are_refused(programs, known, tmp_path):
    tool = programs.known_sets.Tool("a tool", "", lambda known, _: (known.truths[::-1], 1))
    with pytest.raises(RuntimeError, match="f00000 has other genes"):
        tool.run(known, tmp_path)


def test_intervals_are_paired_and_scipys(programs):
    accuracy, values = programs.accuracy, np.random.default_rng(1).exponential(0.1, 30)
    expected = bootstrap([values], np.mean, method="percentile", rng=1).confidence_interval
    replicates = accuracy.resampled([values])
    assert np.percentile(replicates, [2.5, 97.5]) == pytest.approx(expected, abs=0.002)
    ours, shifted, doubled = (
        [accuracy.Scores(v, None, 1)] for v in (values, values + 1, values * 2)
    )
    assert accuracy.difference(ours, shifted) == "-1.000 (-1.000 to -1.000)"
    assert accuracy.ratio(ours, doubled) == "0.50 (0.50 to 0.50)"


def test_each_inner_branch_is_judged_once(programs):
    truth = parse("(((a,b),c),((d,e),f));")
    tree = parse("(((a,c)40,b)90,((d,e)100,f)80);")
    calls = sorted(programs.supports.branch_calls(tree, truth))
    assert calls == [(40, False), (80, True), (100, True)]
    assert len(list(programs.supports.branch_calls(reroot(tree, 0), truth))) == 3


def test_true_histories_have_perfect_orthologues(programs, known, tmp_path, capsys):
    with (tmp_path / "orthologues.tsv").open("w") as file:
        write = orthologue_writer(file)
        for truth in known.truths:
            write("f", replace(history_from_tags(truth), confidences=(85,) * len(truth)))
    run = programs.known_sets.Run(known.truths, 1, tmp_path)
    programs.supports.print_orthology("all", [(known, run)])
    rows = {line.split(" | ")[0]: line for line in capsys.readouterr().out.splitlines()}
    assert rows["| improved, support of 80 or more"].endswith("| 100.0 | 100.0 |")
    assert rows["| improved, support of 90 or more"].endswith("| 0 |  | 0.0 |")


@pytest.mark.parametrize("peer", [pytest.param(p, marks=needs(p)) for p in ("generax", "treerecs")])
def test_a_peer_comes_nearer_the_truth_than_its_input(programs, known, tmp_path, peer):
    run = programs.peers.PEERS[peer].run(known, tmp_path)
    theirs, before = (programs.accuracy.score(known, t) for t in (run.trees, known.rerooted))
    assert theirs.rooted.mean() < before.rooted.mean()
    assert run.seconds > 0
