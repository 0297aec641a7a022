"""From a model's name and its fitted rates to the numbers of its matrix."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from supergenetree.likelihood.model import Model, Rates
from supergenetree.likelihood.patterns import Patterns

# Which free rate, if any, each exchange has: A-C, A-G, C-G, A-T, C-T and G-T.
_FREE_RATES: dict[str, Sequence[int | None]] = {
    "JC": (None,) * 6,
    "F81": (None,) * 6,
    "K80": (None, 0, None, None, 0, None),
    "HKY": (None, 0, None, None, 0, None),
    "TN": (None, 0, None, None, 1, None),
    "GTR": (0, 1, 3, 2, 4, None),
}
_FIRST_GUESSES = {"K80": (3.0,), "HKY": (3.0,), "TN": (3.0, 3.0), "GTR": (1.0, 3.0, 1.0, 1.0, 3.0)}


@cache
def _published(matrix: str) -> tuple[list[float], list[float]]:
    """A file credits its paper, then has the lower triangle and a line of frequencies."""
    _, *rows, last = (
        Path(__file__).with_name("matrices").joinpath(f"{matrix}.txt").read_text().splitlines()
    )
    shares = list(map(float, last.split()))
    return list(map(float, " ".join(rows).split())), [share / sum(shares) for share in shares]


def first_guess(model: Model) -> Rates:
    return Rates(_FIRST_GUESSES.get(model.matrix, ()), 1.0, 0.1 * model.invariant_sites)


def exchanges(model: Model, rates: Rates) -> list[float]:
    """The lower triangle of the exchange rates, row by row."""
    if model.is_protein:
        return _published(model.matrix)[0]
    return [1.0 if free is None else rates.exchanges[free] for free in _FREE_RATES[model.matrix]]


def frequencies(model: Model, patterns: Patterns) -> list[float]:
    if model.empirical_frequencies:
        return patterns.frequencies()
    return _published(model.matrix)[1] if model.is_protein else [0.25] * 4
