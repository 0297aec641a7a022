"""A starting tree from sequences: neighbour joining, with bootstrap supports."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor
from numpy.typing import NDArray

from supergenetree.formats.foreign import from_foreign
from supergenetree.trees.compare import branch_keys
from supergenetree.trees.edit import reroot
from supergenetree.trees.tree import Tree

_BOOTSTRAPS = 10
_SATURATED = 0.74  # the Jukes-Cantor distance is infinite at 0.75


def _neighbour_joining(genes: Sequence[str], columns: NDArray[np.uint8]) -> Tree:
    differing = (columns[:, None, :] != columns[None, :, :]).mean(axis=2)
    distances = -0.75 * np.log1p(-np.minimum(differing, _SATURATED) / 0.75)
    lower = [row[: place + 1] for place, row in enumerate(distances.round(10).tolist())]
    tree = from_foreign(DistanceTreeConstructor().nj(DistanceMatrix(list(genes), lower)))
    for node, children in enumerate(tree.children):
        tree.lengths[node] = round(max(0.0, tree.lengths[node] or 0.0), 6)
        if children:
            tree.names[node] = ""
    return tree


def _rooted_at_midpoint(tree: Tree) -> Tree:
    """Root on the branch where the farthest genes of the two sides are most nearly as far."""

    def imbalance(rooted: Tree) -> float:
        heights: list[float] = []
        for children, length in zip(rooted.children, rooted.lengths, strict=True):
            heights.append((length or 0) + max((heights[child] for child in children), default=0))
        left, right = rooted.children[rooted.root]
        return abs(heights[left] - heights[right]) - 2 * (rooted.lengths[left] or 0)

    return min((reroot(tree, node) for node in range(tree.root)), key=imbalance)


def infer_tree(sequences: Mapping[str, str]) -> Tree:
    """A midpoint-rooted tree from Jukes-Cantor distances. It uses NumPy's global generator."""
    genes = list(sequences)
    columns = np.array([np.frombuffer(row.encode(), np.uint8) for row in sequences.values()])
    tree = _neighbour_joining(genes, columns)
    seen: Counter[int] = Counter()
    for _ in range(_BOOTSTRAPS):
        drawn = np.random.randint(columns.shape[1], size=columns.shape[1])
        seen.update(set(branch_keys(_neighbour_joining(genes, columns[:, drawn]))))
    for node, key in enumerate(branch_keys(tree)[:-1]):
        if tree.children[node]:
            tree.supports[node] = str(100 * seen[key] // _BOOTSTRAPS)
    return _rooted_at_midpoint(tree)
