"""When the unpruned table is worth running: as an exact solver, or to find a good tree."""

import math
import random
from dataclasses import replace

from supergenetree.solvers.kernel.table import Table
from supergenetree.solvers.limits import Allowance
from supergenetree.solvers.problem import Problem
from supergenetree.solvers.readout import Readout

_MOST_SUBTREES = 11  # a state's splits, 4^k / 2 at most, are listed at once
_LARGEST_KEY = 2**62
_STEPS_PER_SPLIT = 8
_MOST_DENSE_STEPS = 4e9


def _states(problem: Problem) -> int:
    return math.prod(2 * problem.forest.genes(root) for root in problem.roots)


def _has_keys(problem: Problem) -> bool:
    return len(problem.roots) <= _MOST_SUBTREES and _states(problem) < _LARGEST_KEY


def exact_table(problem: Problem, allowance: Allowance) -> Table | None:
    """Labels leave few states reachable. Without them all are, so their number must be small."""
    if not _has_keys(problem):
        return None
    if problem.labeled:
        return Table(problem.forest, problem.roots, dense=False)
    states = _states(problem)
    steps = states * 3 ** len(problem.roots) * _STEPS_PER_SPLIT // 2
    fits = steps <= _MOST_DENSE_STEPS and 16 * states <= allowance.memory
    return Table(problem.forest, problem.roots, dense=True) if fits else None


class Neighbourhoods:
    """Good trees for MinSGT: the best of those that break only some of the speciations."""

    def __init__(self, problem: Problem, allowance: Allowance) -> None:
        self.problem, self.allowance = problem, replace(allowance, memory=allowance.memory // 3)
        self.usable = not problem.labeled and _has_keys(problem)
        self._random = random.Random(0)
        self._share = 0.0  # of the speciations that may be broken; the first tree is MinLSGT's

    def next_tree(self, until: int) -> int | None:
        """None if the table is not finished when the forest's work reaches `until`."""
        problem, allowance = self.problem, self.allowance
        whole = [
            node
            for node, duplication in enumerate(problem.events.is_duplication)
            if not duplication and self._random.random() >= self._share
        ]
        table = Table(problem.forest, problem.roots, False, whole)
        problem.forest.work += 100_000
        state = table.state_of(problem.roots)
        if table.run(state, 0, until, allowance.deadline, allowance.memory):
            self._share /= 2
            return None
        self._share = min(self._share + 0.15, 0.9)
        return Readout(problem.forest, table).tree(problem.roots)
