"""Exact resolution of a polytomy, by dynamic programming over species nodes and lineage counts.

The method is that of Lafond, Noutahi and El-Mabrouk (2016).
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from supergenetree.solvers.kernel.forest import LABEL_FREE
from supergenetree.solvers.problem import Problem
from supergenetree.trees.species import SpeciesIndex


class _Lineage(NamedTuple):
    place: int  # of its first child in the polytomy
    node: int
    side: int = 0


class _Counts:
    """The least cost below each species branch, by the number of lineages that enter it."""

    def __init__(
        self, index: SpeciesIndex, rooted: dict[int, list[_Lineage]], units: tuple[int, int]
    ) -> None:
        self.index, self.rooted = index, rooted
        self.duplication, self.loss = units
        self.top = min(rooted)
        for species in rooted:
            self.top = index.lca(self.top, species)
        self.bottom: dict[int, list[float]] = {}
        self.entering: dict[int, list[float]] = {}
        for species in range(min(rooted), self.top + 1):
            if species in rooted or any(c in self.entering for c in index.children[species]):
                self._fill(species)

    def cost(self, species: int, lineages: int) -> float:
        costs = self.entering.get(species, [0])
        stored = min(lineages, len(costs) - 1)
        return costs[stored] + self.loss * (lineages - stored)

    def _fill(self, species: int) -> None:
        children = self.index.children[species]
        widest = max((len(self.entering.get(child, [0])) for child in children), default=1)
        costs = [math.inf] * len(self.rooted.get(species, ()))
        costs += [sum(self.cost(child, count) for child in children) for count in range(widest)]
        self.bottom[species] = costs[:]
        for count in range(2, len(costs)):
            costs[count] = min(costs[count], costs[count - 1] + self.loss)
        for count in range(len(costs) - 2, 0, -1):
            costs[count] = min(costs[count], costs[count + 1] + self.duplication)
        self.entering[species] = costs

    def optimal(self) -> dict[int, int]:
        """How many lineages enter each occupied branch in an optimal resolution."""
        counts = {self.top: 1}
        for species in reversed(self.bottom):
            entering = counts[species]
            totals = [
                cost + max(self.duplication * (count - entering), self.loss * (entering - count))
                for count, cost in enumerate(self.bottom[species])
            ]
            speciating = totals.index(min(totals)) - len(self.rooted.get(species, ()))
            counts.update(dict.fromkeys(self.index.children[species], speciating))
        return {species: counts[species] for species in self.bottom}


def _join_nearest(
    lineages: list[_Lineage],
    joins: int,
    across_sides: bool,
    join: Callable[[int, int], int],
    distance: Callable[[int, int], int],
) -> list[_Lineage]:
    """Join neighbours, the nearest first. A pair from the two sides is not joined again."""
    if joins <= 0:
        return lineages
    live, finished = dict(enumerate(lineages)), []
    before, after = {at: at - 1 for at in live}, {at: at + 1 for at in live}
    pairs: list[tuple[int, int, int]] = []

    def link(first: int, second: int) -> None:
        after[first], before[second] = second, first
        if first in live and second in live:
            one, other = live[first], live[second]
            if not across_sides or one.side != other.side:
                heapq.heappush(pairs, (distance(one.place, other.place), first, second))

    for at in range(len(lineages) - 1):
        link(at, at + 1)
    while joins:
        _, first, second = heapq.heappop(pairs)
        if first in live and second in live:
            joins -= 1
            live[first] = _Lineage(live[first].place, join(live[first].node, live.pop(second).node))
            if across_sides:
                finished.append(live.pop(first))
            link(before[first] if across_sides else first, after[second])
    return sorted([*live.values(), *finished])


def resolution_cost(index: SpeciesIndex, units: tuple[int, int], species: Sequence[int]) -> int:
    """The least cost of joining subtrees that are rooted at these species nodes."""
    rooted: dict[int, list[_Lineage]] = defaultdict(list)
    for place, node in enumerate(species):
        rooted[node].append(_Lineage(place, place))
    counts = _Counts(index, rooted, units)
    return int(counts.cost(counts.top, 1))


def resolve(
    index: SpeciesIndex,
    units: tuple[int, int],
    children: Sequence[tuple[int, int]],
    join: Callable[[int, int], int],
    distance: Callable[[int, int], int] = lambda first, second: second - first,
) -> int:
    """Join (node, species node) pairs into a binary tree of least cost, and return its root.

    Only the counts of lineages fix the cost, so among neighbours in `children` those at the
    least `distance` (between their places) are joined first.
    """
    rooted: dict[int, list[_Lineage]] = defaultdict(list)
    for place, (node, species) in enumerate(children):
        rooted[species].append(_Lineage(place, node))

    built: dict[int, list[_Lineage]] = {}
    for species, entering in _Counts(index, rooted, units).optimal().items():
        below = [built.pop(child, []) for child in index.children[species]]
        unpaired = sorted(
            lineage._replace(side=side) for side, group in enumerate(below) for lineage in group
        )
        lineages = _join_nearest(unpaired, min(map(len, below), default=0), True, join, distance)
        lineages = sorted(lineages + rooted.get(species, []))
        lineages = _join_nearest(lineages, len(lineages) - entering, False, join, distance)
        built[species] = lineages
    return lineages[0].node


def solve_polytomy(problem: Problem) -> int:
    """The root of the cheapest tree in which every trusted subtree stays a clade."""
    forest, roots = problem.forest, problem.roots
    sizes: dict[int, int] = dict.fromkeys(roots, 1)
    last = {root: place for place, root in enumerate(roots)}
    gaps = [0] * len(roots)  # the size of the original's clade that joins a subtree to the next
    for node in problem.upper_nodes:
        left, right = problem.tree.children[node]
        sizes[node] = gaps[last[left]] = sizes[left] + sizes[right]
        last[node] = last[right]
    return resolve(
        problem.index,
        (forest.duplication, forest.loss),
        [(root, forest.species(root)) for root in roots],
        lambda left, right: forest.join(left, right, LABEL_FREE),
        lambda first, second: max(gaps[first:second]),
    )
