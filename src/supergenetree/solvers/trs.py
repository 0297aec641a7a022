"""MinTRS and MinLTRS: the cheapest supertree that keeps every triplet across three subtrees."""

from supergenetree.solvers.kernel.forest import LABEL_FREE
from supergenetree.solvers.kernel.graft import graft
from supergenetree.solvers.kernel.pair import merge
from supergenetree.solvers.problem import Problem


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
