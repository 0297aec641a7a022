"""Newton's method for a few bounded numbers, with derivatives by finite differences."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from supergenetree.formats.sitelh import Floats

_PROBE = 0.04  # wide enough that the rounding of single precision does not show
_LONGEST_STEP = 2.0
_STILL_NEAR = 0.15  # within this of where the curvature was measured, it is used again


class Ascent:
    """Climbs a function that may shift a little between steps. It probes just beyond the bounds."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._lower, self._upper = lower, upper
        self._bends: Floats | None = None
        self._moved = 0.0

    def _slopes(self, function: Callable[[Floats], float], point: Floats, value: float) -> Floats:
        probes = _PROBE * np.eye(len(point))
        ahead = np.array([function(point + probe) - value for probe in probes])
        if self._bends is None or self._moved > _STILL_NEAR:
            behind = np.array([function(point - probe) - value for probe in probes])
            bends = np.diag(ahead + behind)
            for one, other in combinations(range(len(point)), 2):
                both = function(point + probes[one] + probes[other]) - value
                bends[one, other] = bends[other, one] = both - ahead[one] - ahead[other]
            self._bends, self._moved = bends / _PROBE**2, 0.0
        return np.asarray(ahead / _PROBE - np.diag(self._bends) * _PROBE / 2)

    def step(
        self, function: Callable[[Floats], float], point: Floats, value: float, tolerance: float
    ) -> tuple[Floats, float]:
        """A higher point and its value; the same ones if none promises `tolerance` more."""
        slopes = self._slopes(function, point, value)
        assert self._bends is not None
        free = np.where(slopes > 0, point < self._upper, point > self._lower)
        sizes, axes = np.linalg.eigh(self._bends[np.ix_(free, free)])
        along = slopes[free] @ axes
        step = np.zeros(len(point))
        step[free] = axes @ (along / np.maximum(-sizes, np.abs(along) / _LONGEST_STEP + 1e-9))
        while slopes @ step > 2 * tolerance:
            trial = np.clip(point + step, self._lower, self._upper)
            if (reached := function(trial)) > value:
                self._moved += float(np.abs(trial - point).max())
                return trial, reached
            step /= 4
            self._moved = np.inf
        return point, value
