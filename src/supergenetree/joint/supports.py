"""How sure each branch and event is, from the scores of the trees one move away.

A rival weighs exp(its score less the tree's). A branch's support is the tree's share of the weight
of itself and the rivals that lack the branch, as in the aBayes test (Anisimova et al. 2011).
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from supergenetree.joint.kernel.moves import Moves

_FAINTEST = -9.0  # rivals below this are left out

_Forks = dict[int, tuple[int, int]]


@dataclass(frozen=True, slots=True)
class Sureness:
    """By the core's nodes, from 0 to 1: of the branch above each, and of the event at it."""

    branches: list[float]
    events: list[float]


class _Shape:
    """The core's tree, with each clade as bits."""

    def __init__(self, forks: Sequence[tuple[int, int, int]], order: Sequence[int]) -> None:
        self.forks = {node: (left, right) for node, left, right in forks}
        self.clades = [0] * len(order)
        for node in order:
            left, right = self.forks.get(node, (-1, -1))
            self.clades[node] = self.clades[left] | self.clades[right] if left >= 0 else 1 << node
        self.everything = self.clades[order[-1]]

    def branch(self, clade: int) -> int:
        return min(clade, clade ^ self.everything)

    def divisions(self, forks: Sequence[tuple[int, int, int]]) -> tuple[_Forks, _Forks]:
        """The genes on the two sides of each of a rival's new forks: in this tree, and in that."""
        clades: dict[int, int] = {}
        before, after = {}, {}
        for node, left, right in forks:
            one, two = clades.get(left, self.clades[left]), clades.get(right, self.clades[right])
            after[node], clades[node] = (one, two), one | two
            before[node] = self.clades[self.forks[node][0]], self.clades[self.forks[node][1]]
        return before, after


def _shares_changed(
    before: _Forks, after: _Forks, old: bytes, new: bytes
) -> Iterator[tuple[int, float]]:
    """For each node, the share of the pairs that meet there which now meet at another event."""
    for node, (left, right) in before.items():
        pairs = 0
        for other, (one, two) in after.items():
            if old[node] != new[other]:
                pairs += (left & one).bit_count() * (right & two).bit_count()
                pairs += (left & two).bit_count() * (right & one).bit_count()
        yield node, pairs / (left.bit_count() * right.bit_count())
    for node in np.flatnonzero(
        np.frombuffer(old, np.uint8) != np.frombuffer(new, np.uint8)
    ).tolist():
        if node not in before:
            yield node, 1.0


def sureness(moves: Moves, forks: Sequence[tuple[int, int, int]], order: Sequence[int]) -> Sureness:
    """From the rivals of the last pass, which must have moved nothing. `order` is a postorder."""
    shape, history = _Shape(forks, order), moves.history()
    events = bytes(event for _, event, *_ in history)
    best: dict[int, tuple[float, int]] = {}  # several moves can lead to one tree
    for rival, (gain, topology) in enumerate(moves.rivals()):
        if gain > _FAINTEST:
            best[topology] = max((gain, rival), best.get(topology, (-math.inf, 0)))
    against: dict[int, float] = defaultdict(float)
    odds, doubts = [1.0] * len(order), [0.0] * len(order)
    for gain, rival in best.values():
        weight = math.exp(min(gain, 20))
        new_forks, new_events = moves.difference(rival)
        before, after = shape.divisions(new_forks)
        old, new = (
            {shape.branch(s) for pair in part.values() for s in pair} for part in (before, after)
        )
        for branch in old - new:
            against[branch] += weight
        for node, share in _shares_changed(before, after, events, new_events):
            if share:
                odds[node] += weight
                doubts[node] += weight * share
    return Sureness(
        [1 / (1 + against[shape.branch(clade)]) for clade in shape.clades],
        [
            chance * (1 - doubt / total)
            for (*_, chance), doubt, total in zip(history, doubts, odds, strict=True)
        ],
    )
