"""Whether gene trees show a doubling of the genome, or only many duplications of single genes.

A doubling leaves each gene one copy or two. Duplications that come one at a time leave a geometric
number of copies (Yule 1925), so where they make many pairs they also make threes and fours. Unequal
rates among families only add to those, and cannot pass for a doubling.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from supergenetree.arrays import Floats
from supergenetree.evolution.fitting import p_value_of
from supergenetree.trees.history import Event, History
from supergenetree.trees.lineages import Lineages

ALPHA = 0.05
_SHARES = np.linspace(0, 1, 41)[:-1]
_BIRTHS = np.geomspace(1e-3, 0.9, 40)[:, None]  # the chance of each further copy


def copies_made(history: History, lineages: Lineages) -> dict[str, Counter[int]]:
    """By branch, how many of the genes that entered it left it as one copy, as two, and so on."""
    found = {branch: Counter({1: n}) for branch, n in lineages.count(history).genes.items()}
    copies: dict[int, int] = {}  # by the top of each run of duplications on one branch
    for node, children in enumerate(history.tree.children):
        if history.events[node] is Event.DUPLICATION:
            here = history.species[node]
            copies[node] = sum(
                copies.pop(c, 1) if history.species[c] == here else 1 for c in children
            )
    for node, count in copies.items():
        found[history.species[node]].update({count: 1, 1: -count})
    return found


def duplicated_again(history: History, parents: Mapping[str, str | None]) -> Counter[str]:
    """By branch, the genes that duplicated on it, and were copies made on the branch above."""
    found, made_on = Counter[str](), dict[int, str]()  # the branch of a node's last duplication
    for node in reversed(range(len(history.tree))):
        here, last = history.species[node], made_on.get(node, "")
        if history.events[node] is Event.DUPLICATION:
            found[here] += last == parents[here]
            last = here
        made_on |= dict.fromkeys(history.heirs(node), last)
    return found


def _after(multiplications: Sequence[int], share: float) -> Floats:
    """The chance of each number of copies, if each extra copy is kept with this chance."""
    chances = gene = np.polynomial.Polynomial([0, 1])
    for copies in multiplications:
        chances = chances(gene * (1 - share + share * gene) ** (copies - 1))
    return np.asarray(chances.coef)


def _log_likelihood(counts: Counter[int], multiplications: Sequence[int], most: int) -> float:
    """At the best share of copies kept, and the best rate of single duplications after that."""
    seen = np.bincount([min(n, most + 1) for n in counts], [*counts.values()], most + 2)
    sizes = np.arange(most + 1)
    grown = np.zeros((most + 1, len(_BIRTHS), most + 1))  # by the copies at first and at last
    for first in range(1, most + 1):
        ways = np.array([math.comb(size - 1, first - 1) for size in sizes[first:]])
        grown[first, :, first:] = ways * (1 - _BIRTHS) ** first * _BIRTHS ** (sizes[first:] - first)
    best = -math.inf
    for share in _SHARES if multiplications else (0,):
        start = _after(multiplications, share)
        chances = np.tensordot(start, grown[: len(start)], 1)
        chances = np.column_stack([chances, 1 - chances.sum(axis=1)])
        best = max(best, (np.log(chances.clip(1e-12)) @ seen).max())
    return float(best)


def p_value(counts: Counter[int], more: Sequence[int], fewer: Sequence[int] = ()) -> float:
    """Of a likelihood-ratio test on one branch, between two lists of its doublings' copies.

    Numbers that the doublings cannot reach count as one, or a few large families would decide.
    """
    if not counts:
        return 1
    most = math.prod(more)
    return p_value_of(_log_likelihood(counts, more, most) - _log_likelihood(counts, fewer, most))
