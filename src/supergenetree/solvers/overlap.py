"""Branch and bound for consistent trees that share genes, with bounds from their core."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from supergenetree.solvers.clades import Clades
from supergenetree.solvers.core import disjoint_core, essential
from supergenetree.solvers.kernel.forest import IMPOSSIBLE
from supergenetree.solvers.kernel.search import Search
from supergenetree.solvers.limits import Allowance
from supergenetree.solvers.problem import Solution
from supergenetree.solvers.readout import Readout

_SORTED_TOGETHER = 512  # splits; a larger core's are too many to list at once
_GREEDY_CHOICE = 16
_STEPS_PER_TREE = 5_000  # what handling one tree in Python is worth in the kernel's steps


class _Split(NamedTuple):
    cost: int
    label: int
    left: "_Part"
    right: "_Part"

    def bound(self) -> int:
        return self.cost + self.left.lower + self.right.lower


@dataclass(slots=True, eq=False)
class _Part:
    """A set of genes that could be a clade, and the input trees' clades within it."""

    genes: int
    roots: list[int]
    core_state: int
    disjoint: bool
    lower: int
    upper: int = IMPOSSIBLE
    best: _Split | None = None


class _Stopped(Exception):  # noqa: N818
    """A limit was reached; the argument names it."""


class _OverlapSearch:
    def __init__(self, clades: Clades, allowance: Allowance) -> None:
        self.clades, self.forest, self.allowance = clades, clades.forest, allowance
        self.kernel = Search(clades.forest)
        self.parts: dict[int, _Part] = {}

    def part(self, genes: int, roots: Sequence[int]) -> _Part:
        if genes not in self.parts:
            roots = essential(self.clades, roots)
            core = disjoint_core(self.clades, roots, genes)
            state = self.kernel.state_of(core)
            self.parts[genes] = _Part(genes, roots, state, core == roots, self.kernel.lower(state))
            self.forest.work += _STEPS_PER_TREE * (4 + len(roots))
        return self.parts[genes]

    def _sides(self, part: _Part) -> Iterator[int]:
        if speciation := self.clades.speciation(part.genes, part.roots):
            yield speciation
        components = self.clades.components(part.roots)[1:]
        for chosen in range(1, 1 << len(components)):
            side = sum(genes for place, genes in enumerate(components) if chosen >> place & 1)
            if speciation not in (side, part.genes ^ side):
                yield side

    def splits(self, part: _Part) -> Iterator[_Split]:
        clades = self.clades
        for side in self._sides(part):
            inside, outside, label = clades.divide(part.roots, side)
            rest = part.genes ^ side
            cost = self.forest.join_cost(clades.species(side), clades.species(rest), label)
            self.forest.work += _STEPS_PER_TREE * len(part.roots)
            yield _Split(cost, label, self.part(side, inside), self.part(rest, outside))

    def tree(self, top: _Part) -> int:
        """A supertree: optimal where parts are solved, and elsewhere greedy on the bounds."""
        built: list[int] = []
        tasks: list[_Part | int] = [top]  # a number is the label of a pending join
        while tasks:
            task = tasks.pop()
            if isinstance(task, int):
                built.append(self.forest.join(built.pop(), built.pop(), task))
            elif task.disjoint and self.kernel.is_solved(task.core_state):
                built.append(Readout(self.forest, self.kernel).tree(task.roots))
            else:
                split = task.best or min(
                    islice(self.splits(task), _GREEDY_CHOICE), key=_Split.bound
                )
                tasks += [split.label, split.left, split.right]
        return built[0]

    def settle(self, part: _Part, budget: int) -> None:
        """Solve the part, or prove that it costs more than `budget`."""
        stack = [self._settle(part, budget)]
        while stack:
            if (call := next(stack[-1], None)) is None:
                stack.pop()
            elif call[0].lower < call[0].upper and call[0].lower <= call[1]:
                stack.append(self._settle(*call))

    def _check_limits(self) -> int:
        """The memory that is left for the kernel."""
        held = len(self.parts) + len(self.clades.genes)
        spare = self.allowance.memory - held * (500 + len(self.clades.names) // 4)
        if stop := self.allowance.exceeded(self.forest.work) or ("memory" if spare < 0 else ""):
            raise _Stopped(stop)
        return spare

    def _settle(self, part: _Part, budget: int) -> Iterator[tuple[_Part, int]]:
        """The recurrence. In place of a recursive call, it yields the arguments."""
        allowance, memory = self.allowance, self._check_limits()
        stop = self.kernel.run(part.core_state, budget, allowance.steps, allowance.deadline, memory)
        part.lower = max(part.lower, self.kernel.lower(part.core_state))
        if stop:
            raise _Stopped(stop)
        if part.lower > budget:
            return
        if part.disjoint:
            part.upper = part.lower
            return
        refuted, limit = IMPOSSIBLE, min(budget, part.upper - 1)
        splits = self.splits(part)
        while listed := sorted(islice(splits, _SORTED_TOGETHER), key=_Split.bound):
            self._check_limits()
            for split in listed:
                yield split.left, limit - split.cost - split.right.lower
                yield split.right, limit - split.cost - split.left.lower
                if split.bound() <= limit:
                    part.upper, part.best, limit = split.bound(), split, split.bound() - 1
                    if part.upper <= part.lower:
                        return
                refuted = min(refuted, split.bound())
        part.lower = max(part.lower, min(part.upper, refuted))


def solve_overlapping(clades: Clades, roots: Sequence[int], allowance: Allowance) -> Solution:
    """The cheapest supertree of consistent trees, or the best found within the allowance."""
    search = _OverlapSearch(clades, allowance)
    top = search.part((1 << len(clades.names)) - 1, roots)
    stopped_by, stride = "", 0
    try:
        while top.lower < top.upper:
            search.settle(top, top.lower + stride)
            stride = 2 * stride + 1
    except _Stopped as stop:
        stopped_by = str(stop)
    root = search.tree(top)
    bound = max(top.lower, search.kernel.proven_bound(top.core_state))
    return Solution(root, bound, "" if bound == clades.forest.cost(root) else stopped_by)
