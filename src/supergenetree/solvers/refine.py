"""Improving a supertree as multiple alignments are improved: take it apart, merge it back."""

import random
from collections.abc import Sequence

from supergenetree.solvers.kernel.forest import Forest
from supergenetree.solvers.kernel.pair import merge

_MOST_REMOVED = 4
_SPARE_NODES = 100_000


class Refinement:
    """A local search whose every move is an exact merge of two trees. Its choices are seeded."""

    def __init__(self, forest: Forest, subtrees: Sequence[int], start: int) -> None:
        self.forest, self.subtrees = forest, subtrees
        self.best = self._current = start
        self._kept = len(forest)
        self._random = random.Random(0)  # only random() is promised to be stable across Pythons
        self._moves = 0

    def _pick(self, choices: int) -> int:
        return int(self._random.random() * choices)

    def _reinsert(self, removed: list[int]) -> int:
        count = len(self.subtrees)
        tree: int = self.forest.restrict(self._current, [i not in removed for i in range(count)])
        for group in removed:
            tree = merge(self.forest, tree, self.subtrees[group], self._pick(2) == 0)
        return tree

    def _remerge(self) -> int:
        chosen = [self._pick(2) == 0 for _ in self.subtrees]
        chosen[-1] = not chosen[self._pick(len(chosen) - 1)]
        first = self.forest.restrict(self._current, chosen)
        second = self.forest.restrict(self._current, [not side for side in chosen])
        return merge(self.forest, first, second, self._pick(2) == 0)

    def step(self) -> None:
        forest, count = self.forest, len(self.subtrees)
        if self._moves < count:
            candidate = self._reinsert([self._moves])
        elif self._pick(3) == 0:
            candidate = self._remerge()
        else:
            removals = 1 + self._pick(min(_MOST_REMOVED, count - 1))
            candidate = self._reinsert(list({self._pick(count): 0 for _ in range(removals)}))
        self._moves += 1
        forest.work += 20_000 + 100 * count
        # A step back by one event, now and then, leads out of local optima.
        slack = max(forest.duplication, forest.loss) if self._pick(8) == 0 else 0
        if forest.cost(candidate) <= forest.cost(self._current) + slack:
            self._current = candidate
        if forest.cost(candidate) < forest.cost(self.best):
            self.best = candidate
        if len(forest) > self._kept + _SPARE_NODES:
            self.best, self._current = forest.compact(self._kept, [self.best, self._current])
