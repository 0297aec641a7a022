"""A tree to start from when there is none: neighbour joining (Saitou and Nei 1987)."""

import numpy as np

from supergenetree.formats.sitelh import Floats
from supergenetree.likelihood.patterns import Patterns
from supergenetree.trees.tree import Tree

_FEWEST_SHARED = 10  # sites, below which a pair's distance is mostly that of a typical pair
_SATURATED = 0.95


def _distances(patterns: Patterns) -> Floats:
    """Jukes and Cantor's, for any number of states. The counts are whole, so they are exact."""
    count = len(patterns.states)
    shape = (len(patterns.genes),) * 2
    same, known = np.zeros(shape, np.float32), np.zeros(patterns.residues.shape, np.float32)
    for state in range(count):
        has = (patterns.residues == 1 << state).astype(np.float32)
        same += (has * patterns.weights) @ has.T
        known += has
    shared = ((known * patterns.weights) @ known.T).astype(np.float64)
    typical = 1 - same.sum(dtype=np.float64) / max(shared.sum(), 1)
    made_up = np.maximum(_FEWEST_SHARED - shared, 0)
    differing = (shared - same + typical * made_up) / (shared + made_up)
    most = 1 - 1 / count
    return np.asarray(-most * np.log1p(-np.minimum(differing / most, _SATURATED)))


def neighbour_joining(patterns: Patterns) -> Tree:
    """A binary tree on the genes, with no lengths and an arbitrary root."""
    tree = Tree()
    tops = [tree.add((), gene) for gene in patterns.genes]
    distances = _distances(patterns)
    np.fill_diagonal(distances, 0)
    for count in range(len(tops), 2, -1):
        live = distances[:count, :count]
        far = live.sum(axis=1) / (count - 2)
        criterion = live - far - far[:, None]
        np.fill_diagonal(criterion, np.inf)
        first, second = sorted(divmod(int(criterion.argmin()), count))
        live[first] = live[:, first] = (live[first] + live[second] - live[first, second]) / 2
        tops[first] = tree.add((tops[first], tops[second]))
        # The last row takes the place of the one that has gone.
        live[second] = live[-1]
        live[:, second] = live[:, -1]
        tops[second] = tops[-1]
        tops.pop()
    if len(tops) == 2:
        tree.add(tuple(tops))
    return tree
