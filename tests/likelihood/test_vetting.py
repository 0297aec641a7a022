"""Which tree is kept, and when it may be called vetted."""

import numpy as np
import pytest

from supergenetree import Tree
from supergenetree.likelihood.choice import Candidate, Change, choose
from supergenetree.likelihood.verdicts import Judge
from supergenetree.likelihood.vetting import Scores, Topology, judged


@pytest.mark.parametrize(
    ("candidates", "outcome", "method"),
    [
        ({"sgt": (2, -9, False), "trs": (5, -1, False)}, "accepted", "sgt"),
        ({"sgt": (2, -9, True), "trs": (5, -1, False)}, "accepted", "trs"),
        ({"sgt": (2, -1, False), "lsgt": (2, -3, False)}, "accepted", "sgt"),
        ({"sgt": (2, -1, False), "lsgt": (2, -1, False)}, "accepted", "lsgt"),
        ({"sgt": (2, -9, True), "trs": (5, -8, True)}, "vetoed", "original"),
    ],
)
def test_the_cheapest_unrejected_tree_is_chosen(candidates, outcome, method):
    given = [
        Candidate(m, m, cost, Change.TOPOLOGY, *rest) for m, (cost, *rest) in candidates.items()
    ]
    choice = choose(given, has_alignments=True)
    assert (choice.outcome, choice.method) == (outcome, method)


def vet(rows, change=Change.TOPOLOGY, place=1):
    """MinSGT's tree is the cheaper, and has the row at `place`; MinTRS's has the last."""
    topologies = tuple(Topology(row.sum(), Tree(), row.tobytes()) for row in rows)
    scores = Scores(topologies, {"sgt": place, "trs": len(rows) - 1})
    candidates = [Candidate("sgt", "", 1, change), Candidate("trs", "", 2, Change.TOPOLOGY)]
    candidates, verdicts = judged(candidates, scores, Judge("builtin", 1, 1000))
    return choose(candidates, has_alignments=True), verdicts


def noise(seed):
    values = np.random.default_rng(seed).normal(0, 0.3, 300)
    return values - values.mean() - 5


@pytest.mark.parametrize(("change", "place"), [(Change.TOPOLOGY, 1), (Change.ROOT, 0)])
def test_a_tree_that_another_candidate_rejects_is_not_kept(change, place):
    choice, verdicts = vet([noise(0), noise(1) + 0.01, noise(2) + 0.5], change, place)
    assert not verdicts["sgt"].corrected_rejected  # Table 1's test is with the original alone
    assert (choice.method, choice.rejected, choice.outcome) == ("trs", ("sgt",), "accepted")


@pytest.mark.parametrize(
    ("change", "place", "outcome", "why"),
    [
        (Change.ROOT, 0, "rerooted", "only moves the root"),
        (Change.TOPOLOGY, 0, "not vetted", "genes that have no sequence"),
        (Change.TOPOLOGY, 1, "not vetted", "a tie in likelihood"),
    ],
)
def test_a_change_that_no_test_judged_is_not_called_vetted(change, place, outcome, why):
    choice, _ = vet([noise(0), noise(0), noise(1) - 1], change, place)
    assert (choice.method, choice.outcome, choice.outcome.is_vetted) == ("sgt", outcome, False)
    assert why in choice.reason
