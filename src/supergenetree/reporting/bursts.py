"""Finding the branches with a burst of duplications, as after a whole-genome duplication.

A family counts once on a branch, however often it duplicated there, so a few huge families make no
burst. A branch is held against the others' rate and its own length, so a long one makes none.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

_FOLD = 2  # ordinary branches differ from the typical rate by up to about this much
_LEAST_EXCESS = 0.1  # of the families: with many, a slight excess is significant too
_ALPHA = 0.01  # for all the branches together


@dataclass(frozen=True, slots=True)
class Exposure:
    """Of the `families` that a branch has, those `duplicating` on it. A tip ends in a species."""

    families: int
    duplicating: int
    length: float | None
    tip: bool

    @property
    def hazard(self) -> float:
        """The mean number of duplications at which this share of the families would have one."""
        return -math.log1p(-self.duplicating / (self.families + 0.5))


@dataclass(frozen=True, slots=True)
class Burst:
    """expected: the families that would duplicate on the branch at the other branches' rate.

    p: the chance of as many as did at `_FOLD` times that rate, corrected for the branches tested.
    """

    expected: float
    p: float


def _rate(branches: list[Exposure], usual_length: float) -> float:
    """Half a duplication is added, so that a forest without any does not make one a burst."""
    exposure = sum(branch.families * (branch.length or usual_length) for branch in branches)
    duplications = sum(branch.families * branch.hazard for branch in branches)
    return (duplications + 0.5) / exposure if exposure else 0


def _burst(branch: Exposure, rate: float, usual_length: float, tested: int) -> Burst | None:
    from scipy.special import bdtrc  # slow to import

    # Errors in gene trees put duplications on the shortest branches, so none counts as short.
    hazard = rate * max(branch.length or 0, usual_length)
    expected = -math.expm1(-hazard) * branch.families
    if not rate or branch.duplicating < expected + _LEAST_EXCESS * branch.families:
        return None
    p = tested * float(bdtrc(branch.duplicating - 1, branch.families, -math.expm1(-_FOLD * hazard)))
    return Burst(expected, p) if p < _ALPHA else None


def bursts(branches: Mapping[str, Exposure]) -> dict[str, Burst]:
    """Each burst is set aside once it is found, so that it does not hide another."""
    ordinary = {name: branch for name, branch in branches.items() if branch.families}
    usual_length = median([branch.length for branch in ordinary.values() if branch.length] or [1])
    found: dict[str, Burst] = {}
    for name in sorted(ordinary, key=lambda name: -ordinary[name].hazard):
        branch, others = ordinary[name], [ordinary[other] for other in ordinary if other != name]
        # Living species hold young copies that will not last, and faults of assembly.
        alike = [other for other in others if other.tip == branch.tip]
        rate = max(_rate(others, usual_length), _rate(alike, usual_length))
        if burst := _burst(branch, rate, usual_length, len(branches)):
            found[name] = burst
            del ordinary[name]
    return found
