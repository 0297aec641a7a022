"""Leaving the local optima at which fitting one branch at a time comes to rest.

There are two kinds. A tree that the sequences dispute has many branches of no length, and a long
branch may lie on the wrong side of one: the changes that it holds belong on the branches beyond.
And saturated branches may be fitted to one gamma category's rate where another's, many times slower
or faster, fits better.
"""

import numpy as np

from supergenetree.likelihood.fitter import Fitter
from supergenetree.likelihood.model import Rates
from supergenetree.likelihood.substitution import first_guess

_UNRESOLVED = 0.2  # the share of inner branches of no length from which other optima are sought
_MOST_RESTARTED = 60  # genes; in a larger tree a fresh start spoils more than it mends
_LONG = 0.05  # a shorter branch is not worth moving
_UNEVEN = 8  # a branch this many times shorter than its neighbour is as good as none
_ZERO_LENGTH = 1e-4
_MOST_MOVED = 3  # of the branches that meet
_SATURATED = 1.0
_SKEWED = 0.3  # a gamma shape below which the categories' rates are far apart
_SCALINGS = (8.0, 1 / 8)
_EVEN_LENGTHS = (0.01, 0.3)
_LEAST_GAIN = 0.05  # log units
_MOST_ROUNDS = 20


def _adjacent_branches(fitter: Fitter) -> list[list[int]]:
    """The branches at each inner node, and around each group that branches of no length join."""
    core = fitter.core
    lengths, root = core.lengths, core.root
    below = {node: (left, right) for node, left, right in core.forks if node != root}
    groups = [[node, *children] for node, children in below.items()]
    joined = {node for children in below.values() for node in children if node in below}
    joined = {node for node in joined if lengths[node] < _ZERO_LENGTH}
    for top in sorted(below.keys() - joined):
        around, stack = [top], list(below[top])
        while stack:
            if (node := stack.pop()) in joined:
                stack += below[node]
            else:
                around.append(node)
        if len(around) > 3:
            groups.append(around)
    return groups


def _worth_moving(branches: list[int], lengths: list[float]) -> list[int]:
    *longest, least = sorted(branches, key=lambda branch: -lengths[branch])
    floor = _LONG if len(branches) > 3 else max(_LONG, _UNEVEN * lengths[least])
    return [branch for branch in longest[:_MOST_MOVED] if lengths[branch] > floor]


def _shift_long_branches(fitter: Fitter) -> float:
    """Try each ancestor at the far end of a long branch, and keep what gains."""
    core, gained = fitter.core, 0.0
    lengths = core.lengths
    leaf, rest = sorted(next(fork[1:] for fork in core.forks if fork[0] == core.root))
    lengths[leaf], lengths[rest] = 0.0, lengths[leaf] + lengths[rest]  # these are one branch
    core.set_lengths(lengths)
    total = core.total()
    for branches in _adjacent_branches(fitter):
        for moved in _worth_moving(branches, lengths):
            others = [branch for branch in branches if branch != moved]
            trial = lengths[:]
            for branch in others:
                trial[branch] += lengths[moved]
            trial[moved] = 0.0
            core.set_lengths(trial)
            for branch in [*others, moved] * 2:
                core.fit_branch(branch, _LEAST_GAIN)
            if (gain := core.total() - total) > _LEAST_GAIN:
                lengths, total, gained = core.lengths, total + gain, gained + gain
                break
            core.set_lengths(lengths)
    return gained


def _is_unresolved(fitter: Fitter) -> bool:
    core, tips = fitter.core, len(fitter.patterns.genes)
    lengths, sites = core.lengths, len(fitter.patterns.pattern_of_site)
    inner = [c for node, *pair in core.forks if node != core.root for c in pair if c >= tips]
    return sum(lengths[node] * sites < 0.1 for node in inner) >= _UNRESOLVED * max(len(inner), 1)


def _restart(fitter: Fitter) -> float:
    """Start again with the changes on the leaves, and with long and short branches exchanged."""
    core = fitter.core
    if len(fitter.patterns.genes) > _MOST_RESTARTED:
        return 0.0
    lengths, first = np.array(core.lengths), core.total()
    is_leaf, long = np.arange(len(lengths)) < len(fitter.patterns.genes), np.sort(lengths)[-2]
    best = first, core.lengths
    for start in (
        np.where(is_leaf, long / 2, 1e-3),
        np.maximum(long - lengths, long / 20) * np.where(is_leaf, 1, 0.2),
        np.where(lengths < _ZERO_LENGTH, long / 2, lengths / 4),
    ):
        core.set_lengths(start.tolist())
        for _ in range(_MOST_ROUNDS):
            gain, total = core.sweep(0.5), core.total()
            if gain < 0.5 or total + 2 * gain < best[0]:
                break
        if total > best[0] + _LEAST_GAIN:
            best = total, core.lengths
    core.set_lengths(best[1])
    return best[0] - first


def _try_start(fitter: Fitter, trial: list[float], start: Rates, tolerance: float) -> bool:
    """Fit everything again from these lengths and rates, and go back unless that gains."""
    core = fitter.core
    lengths, rates, total = core.lengths, fitter.rates, core.total()
    core.set_lengths(trial)
    fitter.set_rates(start)
    if start is rates:  # or the first round of the branches would undo the scaling
        fitter.step_rates(tolerance)
    fitter.fit(tolerance)
    if _shift_long_branches(fitter):
        fitter.fit(tolerance)
    if core.total() > total + _LEAST_GAIN:
        return True
    fitter.set_rates(rates)
    core.set_lengths(lengths)
    return False


def _other_starts(fitter: Fitter) -> list[tuple[list[float], Rates]]:
    """None, unless saturated branches and very uneven rates make the surface rugged."""
    lengths = fitter.core.lengths
    if max(lengths) < _SATURATED or fitter.rates.shape > _SKEWED:
        return []
    rescaled = [
        ([each * factor if each > _SATURATED / 2 else each for each in lengths], fitter.rates)
        for factor in _SCALINGS
    ]
    guess = first_guess(fitter.model)
    return rescaled + [([length] * len(lengths), guess) for length in _EVEN_LENGTHS]


def leave_local_optima(fitter: Fitter, tolerance: float, *, thoroughly: bool = True) -> None:
    """Try each way out of a finished fit, until none gains; the dear ones only if `thoroughly`."""
    for _ in range(_MOST_ROUNDS):
        starts = _other_starts(fitter) if thoroughly else []
        if _is_unresolved(fitter) and (_restart(fitter) or _shift_long_branches(fitter)):
            fitter.fit(tolerance)
        elif not any(_try_start(fitter, *start, tolerance) for start in starts):
            break
