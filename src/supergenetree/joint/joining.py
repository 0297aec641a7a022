"""A tree to start from when there is none: neighbour joining (Saitou and Nei 1987).

Its time is cubic, so a large family is first shrunk by relaxed neighbour joining (Evans, Sheneman
and Foster 2006), which joins at once all pairs that are each other's best partners.
"""

import math

import numpy as np

from supergenetree.errors import InputError
from supergenetree.likelihood.patterns import Patterns
from supergenetree.trees.joining import Matrix, join_all, join_pair
from supergenetree.trees.tree import Tree

_FEWEST_SHARED = 10  # sites, below which a pair's distance is mostly that of a typical pair
_SATURATED = 0.95
_MOST_EXACT = 500  # clades
_BLOCK = 64  # rows of the matrix that are worked on at a time
_TIE = 1e-6
_FREE_ROUNDS = 20  # several times what a family takes, unless its tree is like a ladder
_PAIRS_A_CELL = 20  # that are compared in the time that a fit spends on a cell of the alignment


def joining_bytes(genes: int, patterns: int) -> int:
    """At most: the matrix, the work on a block of it, and copies of the alignment."""
    return 4 * genes**2 + 32 * min(genes, _MOST_EXACT) ** 2 + genes * (64 * _BLOCK + 16 * patterns)


def _distances(patterns: Patterns) -> Matrix:
    """Jukes and Cantor's, for any number of states. The counts are whole, so they are exact."""
    residues, weights, genes = patterns.residues, patterns.weights, len(patterns.genes)
    states = [1 << state for state in range(len(patterns.states))]
    known = (np.bitwise_count(residues) == 1).astype(np.float32)
    tallies = np.array([np.count_nonzero(residues == state, axis=0) for state in states], float)
    typical = 1 - (tallies**2 @ weights).sum() / max(tallies.sum(axis=0) ** 2 @ weights, 1)
    most = 1 - 1 / len(states)
    distances = np.empty((genes, genes), np.float64 if genes <= _MOST_EXACT else np.float32)
    for first in range(0, genes, _BLOCK):
        rows, columns = slice(first, first + _BLOCK), slice(first + _BLOCK)
        shared = ((known[rows] * weights) @ known[columns].T).astype(np.float64)
        differing = shared.copy()
        for state in states:
            has = (residues[columns] == state).astype(np.float32)
            differing -= (has[rows] * weights) @ has.T
        made_up = np.maximum(_FEWEST_SHARED - shared, 0)
        differing = (differing + typical * made_up) / (shared + made_up)
        block = -most * np.log1p(-np.minimum(differing / most, _SATURATED))
        distances[rows, columns], distances[columns, rows] = block, block.T
    np.fill_diagonal(distances, 0)
    return distances


def _partners(live: Matrix, slack: float) -> list[tuple[int, int]]:
    """Pairs with no clade in common, each within `slack` of the best for both of its clades."""
    far = live.sum(axis=1, dtype=np.float64) / (len(live) - 2)

    def criterion(clade: int) -> Matrix:
        row: Matrix = live[clade] - far - far[clade]
        row[clade] = np.inf
        return row

    best = np.array([criterion(clade).min() for clade in range(len(live))])
    pairs: list[tuple[int, int]] = []
    taken = np.zeros(len(live))  # infinite once a clade has a partner
    for clade in best.argsort(kind="stable").tolist():
        if not taken[clade] and len(live) - len(pairs) > _MOST_EXACT:
            row = criterion(clade) + taken
            other = int(row.argmin())
            if row[other] < min(best[clade], best[other]) + slack:
                pairs.append((clade, other))
                taken[[clade, other]] = np.inf
    return pairs


def neighbour_joining(
    patterns: Patterns, memory_mb: float = math.inf, work_limit: float | None = None
) -> Tree:
    """A binary tree on the genes, with no lengths and an arbitrary root.

    If the rounds run past `work_limit`, in fits of every branch, each clade takes the best partner
    that is left, which halves their number in each.
    """
    genes, sites = patterns.residues.shape
    if (needed := joining_bytes(genes, sites) / 2**20) > memory_mb:
        raise InputError(
            f"neighbour joining of {genes} genes needs {math.ceil(needed)} MB, and the memory "
            f"limit is {memory_mb:g}: raise it, or give a tree"
        )
    tree = Tree()
    tops = [tree.add((), gene) for gene in patterns.genes]
    distances = _distances(patterns)
    allowance = math.inf if work_limit is None else work_limit * _PAIRS_A_CELL * genes * sites
    allowance += _FREE_ROUNDS * genes**2
    while (count := len(tops)) > _MOST_EXACT:
        allowance -= count**2
        pairs = _partners(distances[:count, :count], _TIE if allowance > 0 else math.inf)
        # From the last row up, so that no clade moves while it has yet to be joined.
        for second, first in sorted(((max(pair), min(pair)) for pair in pairs), reverse=True):
            join_pair(distances, tree, tops, first, second)
    join_all(distances[: len(tops), : len(tops)].astype(np.float64, copy=False), tree, tops)
    return tree
