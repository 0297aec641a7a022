"""Finding the branches with a burst of duplications, as after a whole-genome duplication.

A family counts once on a branch, however often it duplicated there, so a few huge families make no
burst. The count is held against what the other branches predict for one of its length, by a
negative binomial that is as wide as those branches are unlike each other.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from supergenetree.reporting.negative_binomial import log_chance, upper_tail

_LEAST_FOLD = 2  # over the expected rate
_LEAST_EXCESS = 0.1  # of the families: with many of them, a slight excess is significant too
_LEAST_ORDINARY = 0.75  # of the branches
_ALPHA = 0.01  # for all the branches together

# The null models. Each is weighed by how well it fits the other branches.
_OFFSETS = (0.01, 0.1, 0.3, 1)  # in mean lengths: wrong trees put duplications on any branch
_TIP_FACTORS = (1, 2, 4)  # living species hold young copies that will not last
_SPREADS = (0.1, 0.2, 0.3, 0.45, 0.65, 1, 1.5)  # the rates' deviation, over their mean
_OFFSET, _TIP_FACTOR, _SPREAD = np.array([*product(_OFFSETS, _TIP_FACTORS, _SPREADS)]).T[..., None]


@dataclass(frozen=True, slots=True)
class Exposure:
    """Of the `families` that a branch has, those `duplicating` on it. A tip ends in a species.

    again: those of them that duplicated on the branch `parent` too.
    """

    families: int
    duplicating: int
    length: float | None
    tip: bool
    parent: str = ""
    again: int = 0

    @property
    def hazard(self) -> float:
        """The mean number of duplications at which so many of the families would have one."""
        return -math.log1p(-self.duplicating / (self.families + 0.5))


@dataclass(frozen=True, slots=True)
class Burst:
    """expected: the families that would duplicate on the branch, were it like the others."""

    expected: float


def _predicted(
    branches: Sequence[Exposure], ordinary: NDArray[np.bool_], asked: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """From the `ordinary` ones, each `asked` one's hazard, and the chance of so high a count."""
    families, tips = np.array([(b.families, b.tip) for b in branches]).T
    usual = fmean([b.length for b in branches if b.length] or [1])
    lengths = np.array([1 if b.length is None else b.length / usual for b in branches])
    exposures = families * (lengths + _OFFSET) * _TIP_FACTOR**tips  # by model and branch
    counts = np.round([b.families * b.hazard for b in branches])
    # One more is counted, or a forest without duplications would make a burst of any.
    means = exposures * (counts @ ordinary + 1) / (exposures @ ordinary)[:, None]
    shape = _SPREAD**-2
    fits = log_chance(counts, means, shape) @ ordinary
    weights = np.exp(fits - np.logaddexp.reduce(fits))
    tails = upper_tail(counts[asked].clip(1), means[:, asked], shape)
    return (weights @ means / families)[asked], weights @ tails


def is_spill(duplicating: int, above: int, both: int, total: int) -> bool:
    """Losses move some of a burst's duplications a branch down, and then they are not on both.

    With two bursts in a row, at least as many have both as chance would give. Of the `total`
    families or genes, so many duplicated on a branch, on the one `above`, and on `both`.
    """
    return both * total < 0.5 * duplicating * above


def bursts(branches: Mapping[str, Exposure]) -> dict[str, Burst]:
    """Bursts would hide each other, so suspects are set aside in turn, as in Rosner's test.

    The last one that is significant among the rest makes a burst of those before it too.
    """
    names = [name for name, branch in branches.items() if branch.families]
    tested, ordinary = [branches[name] for name in names], np.ones(len(names), bool)
    enough = np.array([b.duplicating >= _LEAST_EXCESS * b.families for b in tested], bool)
    suspects: dict[str, Burst] = {}
    found: dict[str, Burst] = {}
    while (enough & ordinary).any() and ordinary.sum() > max(1, len(names) * _LEAST_ORDINARY):
        candidates = np.flatnonzero(enough & ordinary)
        worst = candidates[_predicted(tested, ordinary, candidates)[1].argmin()]
        ordinary[worst] = False
        hazard, p = (one.item() for one in _predicted(tested, ordinary, np.array([worst])))
        branch = tested[worst]
        expected = -branch.families * math.expm1(-hazard)
        excess = (branch.duplicating - expected) / branch.families
        if excess < _LEAST_EXCESS or branch.hazard < _LEAST_FOLD * hazard:
            break
        suspects[names[worst]] = Burst(expected)
        if p * len(names) < _ALPHA:
            found = dict(suspects)

    def stands(own: Exposure) -> bool:
        above = branches[own.parent] if own.parent in found else None
        return not (
            above and is_spill(own.duplicating, above.duplicating, own.again, above.families)
        )

    return {name: burst for name, burst in found.items() if stands(branches[name])}
