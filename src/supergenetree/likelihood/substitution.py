"""From a model's name and its fitted rates to the numbers of its matrix."""

import math
from functools import cache
from pathlib import Path

from supergenetree.likelihood.model import Frequencies, Model, Rates
from supergenetree.likelihood.model_names import NUCLEOTIDE_MATRICES
from supergenetree.likelihood.patterns import Patterns

_LOWER_TRIANGLE = (0, 1, 3, 2, 4, 5)  # A-C, A-G, C-G, A-T, C-T and G-T, among a matrix's classes
_TRANSITIONS = (1, 4)  # A-G and C-T


@cache
def published(matrix: str) -> tuple[list[float], list[float]]:
    """A file credits its paper, then has the lower triangle and a line of frequencies."""
    if matrix == "Poisson":
        return [1.0] * 190, [1 / 20] * 20
    _, *rows, last = (
        Path(__file__).with_name("matrices").joinpath(f"{matrix}.txt").read_text().splitlines()
    )
    shares = list(map(float, last.split()))
    return list(map(float, " ".join(rows).split())), [share / sum(shares) for share in shares]


def first_guess(model: Model) -> Rates:
    """Transitions are three times faster, and free rates are spread as an exponential's."""
    classes = "0" if model.is_protein else NUCLEOTIDE_MATRICES[model.matrix].classes
    fast = {int(digit) for place, digit in enumerate(classes) if place in _TRANSITIONS}
    count = model.rate_categories * model.has_free_rates
    speeds = [-math.log(1 - (category + 0.5) / count) for category in range(count)]
    return Rates(
        tuple(3.0 if each in fast else 1.0 for each in range(1, int(max(classes)) + 1)),
        invariant=0.1 * model.invariant_sites,
        category_rates=tuple(speed * count / sum(speeds) for speed in speeds),
        category_shares=tuple(1 / count for _ in speeds),
    )


def exchanges(model: Model, rates: Rates) -> list[float]:
    """The lower triangle of the exchange rates, row by row."""
    if model.is_protein:
        return published(model.matrix)[0]
    classes, by_class = NUCLEOTIDE_MATRICES[model.matrix].classes, (1.0, *rates.exchanges)
    return [by_class[int(classes[place])] for place in _LOWER_TRIANGLE]


def frequencies(model: Model, patterns: Patterns) -> list[float]:
    """Those that are to be fitted start as they are counted."""
    if model.frequencies == Frequencies.PUBLISHED:
        return published(model.matrix)[1]
    if model.frequencies == Frequencies.EQUAL:
        return [1 / len(patterns.states)] * len(patterns.states)
    return patterns.frequencies()
