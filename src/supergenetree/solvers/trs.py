"""MinTRS and MinLTRS: the cheapest supertree that keeps every triplet across three subtrees."""

import math

from supergenetree.solvers.kernel.forest import LABEL_FREE
from supergenetree.solvers.kernel.graft import graft
from supergenetree.solvers.kernel.pair import merge, merge_bytes
from supergenetree.solvers.limits import TooLargeError
from supergenetree.solvers.problem import Problem

_NEGLIGIBLE = 2**20  # bytes; so that a limit of 0 still gives a tree for a family of usual size


def merge_fits(first_genes: int, second_genes: int, memory: int) -> bool:
    return merge_bytes(first_genes, second_genes) <= max(memory, _NEGLIGIBLE)


def require_room(problem: Problem, memory: int) -> None:
    """Raise TooLargeError if one of the merges of `solve_trs` would pass `memory` bytes."""
    upper = set(problem.upper_nodes)
    for node in problem.upper_nodes:
        if upper.isdisjoint(children := problem.tree.children[node]):
            first, second = map(problem.forest.genes, children)
            if not merge_fits(first, second, memory):
                raise TooLargeError(
                    f"merging subtrees of {first:,} and {second:,} genes needs "
                    f"{math.ceil(merge_bytes(first, second) / 2**20):,} MB, above the memory limit "
                    f"of {memory / 2**20:,g} MB: raise the limit, or use the polytomy method"
                )


def solve_trs(problem: Problem, keep_clades: bool = True) -> int:
    """The root of an optimal tree, in quadratic time at most.

    Each clade of two or more subtrees must stay a clade, and what lies above a clade depends on
    its species alone, so the clades are solved one by one from the bottom.
    """
    forest = problem.forest
    solved: dict[int, int] = {}
    for node in problem.upper_nodes:
        left, right = problem.tree.children[node]
        if left in solved and right in solved:
            solved[node] = forest.join(solved[left], solved[right], LABEL_FREE)
        elif left in solved:
            solved[node] = graft(forest, right, solved[left])
        elif right in solved:
            solved[node] = graft(forest, left, solved[right])
        else:
            solved[node] = merge(forest, left, right, keep_clades)
    return solved.get(problem.original, problem.original)
