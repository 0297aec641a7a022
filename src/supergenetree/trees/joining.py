"""Neighbour joining (Saitou and Nei 1987) on a matrix of distances, which it uses up."""

import numpy as np
from numpy.typing import NDArray

from supergenetree.trees.tree import Tree

Matrix = NDArray[np.floating]


def join_pair(live: Matrix, tree: Tree, tops: list[int], first: int, second: int) -> None:
    """The new clade takes the place of the first, and the last one that of the second."""
    live = live[: len(tops), : len(tops)]
    live[first] = live[:, first] = (live[first] + live[second] - live[first, second]) / 2
    tops[first] = tree.add((tops[first], tops[second]))
    live[second] = live[-1]
    live[:, second] = live[:, -1]
    tops[second] = tops[-1]
    tops.pop()


def join_all(distances: Matrix, tree: Tree, tops: list[int]) -> None:
    """Join these clades of the tree into one, whose root is arbitrary."""
    for count in range(len(tops), 2, -1):
        live = distances[:count, :count]
        far = live.sum(axis=1) / (count - 2)
        criterion = live - far - far[:, None]
        np.fill_diagonal(criterion, np.inf)
        join_pair(live, tree, tops, *sorted(divmod(int(criterion.argmin()), count)))
    if len(tops) == 2:
        tree.add(tuple(tops))
