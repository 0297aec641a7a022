"""A supertree of overlapping trees that keeps improving while the exact search goes on."""

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from supergenetree.solvers.clades import Clades
from supergenetree.solvers.kernel.forest import LABEL_FREE
from supergenetree.solvers.limits import Allowance
from supergenetree.solvers.overlap import OverlapSearch
from supergenetree.solvers.problem import Solution

_FIRST_ROUND = 20_000_000  # steps
_MOVES_PER_ROUND = 4  # at least: no move may take more of a round than this share
_STEPS_PER_NODE = 5_000


class Remerging:
    """A seeded local search. A move parts a clade's genes in two, and merges its two views back.

    The views join the input trees as two more. They hold all the clade's genes, so they are a core
    of two, and the exact search is quick. What lies above depends on the clade's genes alone.
    """

    def __init__(self, clades: Clades, roots: Sequence[int], start: int) -> None:
        self.clades, self.forest, self.roots = clades, clades.forest, roots
        self.best = self._labelled(start)
        self._random = random.Random(0)  # only random() is promised to be stable across Pythons

    def _labelled(self, tree: int) -> int:
        """The tree among the clades, with just the labels that the inputs put on it."""
        clades = self.clades
        nodes = self.forest.export(tree)
        genes: dict[int, int] = {}
        for node, left, right, _ in nodes:
            genes[node] = genes[left] | genes[right] if left >= 0 else clades.genes[node]
        inputs, labels = {tree: list(self.roots)}, {}
        for node, left, right, _ in reversed(nodes):
            if left >= 0:
                inputs[left], inputs[right], labels[node] = clades.divide(inputs[node], genes[left])
        image: dict[int, int] = {}
        for node, left, right, _ in nodes:
            image[node] = (
                clades.join(image[left], image[right], labels[node]) if left >= 0 else node
            )
        self.forest.work += _STEPS_PER_NODE * len(nodes)
        return image[tree]

    def offer(self, tree: int) -> None:
        """An equally cheap tree is taken too, as it has other neighbours."""
        self.best = min(self._labelled(tree), self.best, key=self.forest.cost)

    def _pick(self, choices: Sequence[int]) -> int:
        return choices[int(self._random.random() * len(choices))]

    def _nodes(self, tree: int) -> list[int]:
        return [node for node, *_ in self.forest.export(tree)]

    def _path_to_a_clade(self) -> list[int]:
        """From the best tree's root down to an inner node. Larger clades are likelier."""
        genes = self.clades.genes
        leaf = self._pick(range(len(self.clades.names)))
        path = [self.best]
        while path[-1] != leaf:
            path += [child for child in self.clades.children[path[-1]] if genes[child] >> leaf & 1]
        return path[: self._pick(range(1, len(path)))]

    def step(self, allowance: Allowance) -> None:
        clades, path = self.clades, self._path_to_a_clade()
        clade, genes, moved = path[-1], clades.genes[path[-1]], 0
        inputs = [clades.restrict(root, genes) for root in self.roots if clades.genes[root] & genes]
        for _ in range(self._pick((1, 2, 3, 4))):
            moved ^= clades.genes[self._pick(self._nodes(self._pick((clade, self._pick(inputs)))))]
        self.forest.work += _STEPS_PER_NODE * (len(path) + len(self.roots) + genes.bit_count())
        if moved in (0, genes):
            return
        views = [clades.restrict(clade, side) for side in (moved, genes ^ moved)]
        search = OverlapSearch(clades, [*views, *inputs], self.forest.cost(clade) - 1)
        search.run(allowance)
        if search.is_solved():
            tree = search.tree()
            for child, parent in pairwise(reversed(path)):
                sibling = sum(clades.children[parent]) - child
                tree = self.forest.join(tree, sibling, LABEL_FREE)
            self.offer(tree)


def solve_overlapping(clades: Clades, roots: Sequence[int], allowance: Allowance) -> Solution:
    """The cheapest supertree of consistent trees, or the best found within the allowance.

    The exact search and the local one take turns, in rounds that double.
    """
    forest, search, steps = clades.forest, OverlapSearch(clades, roots), _FIRST_ROUND
    exact = replace(allowance, memory=allowance.memory * 2 // 3)
    local = replace(allowance, memory=allowance.memory // 3)
    remerging = None
    while stop := search.run(exact.until(forest.work + steps)):
        if remerging is None:
            remerging = Remerging(clades, roots, search.tree())
        else:
            remerging.offer(search.tree())
        until, bound = forest.work + steps, search.bound()
        while forest.cost(remerging.best) > bound and not local.until(until).exceeded(forest.work):
            remerging.step(local.until(forest.work + steps // _MOVES_PER_ROUND))
        if forest.cost(remerging.best) == bound:
            return Solution(remerging.best, bound)
        if stop := allowance.exceeded(forest.work) or (stop if stop == "memory" else ""):
            return Solution(remerging.best, bound, stop)
        steps *= 2
    return Solution(search.tree(), search.bound())
