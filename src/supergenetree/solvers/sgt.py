"""MinSGT and MinLSGT for the trusted subtrees of one gene tree."""

from dataclasses import replace

from supergenetree.solvers.kernel.search import Search
from supergenetree.solvers.limits import Allowance
from supergenetree.solvers.polytomy import solve_polytomy
from supergenetree.solvers.problem import Problem, Solution
from supergenetree.solvers.readout import Readout, TowardsOriginal
from supergenetree.solvers.refine import Refinement
from supergenetree.solvers.trs import solve_trs

_FIRST_ROUND = 20_000_000  # steps; most families are solved within them
_REFINING_SHARE = 4  # a step of refinement to so many of search


def solve_sgt(problem: Problem, allowance: Allowance, keep_clades: bool = True) -> Solution:
    """The cheapest supertree of the subtrees, or the best found within the allowance.

    The search raises a lower bound and refinement lowers an upper one. They take turns, in
    rounds that double, until the two meet. No answer is worse than MinTRS's or the polytomy's.
    """
    forest, subtrees = problem.forest, problem.roots
    if len(subtrees) <= 2:  # there is no triplet to respect
        root = solve_trs(problem, keep_clades)
        return Solution(root, forest.cost(root))

    search = Search(forest)
    state = search.state_of(subtrees)
    best = problem.original
    refinement = None
    steps = _FIRST_ROUND
    while True:
        until = min(forest.work + steps, allowance.steps)
        stop = search.run(state, forest.cost(best) - 1, until, allowance.deadline, allowance.memory)
        if not stop:
            break
        if refinement is None:
            best = min(best, solve_trs(problem), solve_polytomy(problem), key=forest.cost)
            refinement = Refinement(forest, subtrees, best)
        bound = search.proven_bound(state)
        until = forest.work + steps // _REFINING_SHARE
        while forest.cost(refinement.best) > bound and forest.work < until:
            if allowance.exceeded(forest.work):
                break
            refinement.step()
        best = refinement.best
        if forest.cost(best) == bound:
            return Solution(best, bound)
        if stop := (allowance.exceeded(forest.work) or ("" if stop == "work" else stop)):
            return Solution(best, bound, stop)
        steps *= 2

    optimum = search.lower(state)
    if optimum >= forest.cost(best):
        return Solution(best, forest.cost(best))
    if not keep_clades:
        return Solution(Readout(forest, search).tree(subtrees), optimum)
    # Breaking ties may take as much work again as the search did.
    spare = min(2 * forest.work + _FIRST_ROUND, allowance.steps)
    readout = TowardsOriginal(problem, search, replace(allowance, steps=spare))
    root = readout.tree(subtrees)
    return Solution(root, optimum, "clock" if readout.cut_short else "")
