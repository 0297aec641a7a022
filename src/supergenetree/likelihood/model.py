"""Substitution models, which mean the same to every engine. They print as IQ-TREE names them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from supergenetree.errors import InputError
from supergenetree.likelihood.model_names import (
    MATRIX_NAMED,
    NUCLEOTIDE_MATRICES,
    PROTEIN_MATRICES,
    TERMS,
    nearest_name,
    parts_of,
)


class Frequencies(StrEnum):
    PUBLISHED = ""  # with a protein matrix
    COUNTED = "+F"
    FITTED = "+FO"
    EQUAL = "+FQ"


@dataclass(frozen=True, slots=True)
class Model:
    matrix: str
    frequencies: Frequencies
    invariant_sites: bool = False
    rate_categories: int = 1
    free_rates: bool = False  # the categories are FreeRate's, and not a gamma distribution's

    @classmethod
    def named(cls, name: str) -> Self | None:
        """None unless we have this very model. Numbers in braces are passed over."""
        first, *terms = parts_of(name)
        found = [next(filter(kind.fullmatch, terms), "") for kind in TERMS]
        if first not in MATRIX_NAMED or not set(terms) <= set(filter(None, found)):
            return None
        (matrix, usual), (frequencies, invariant, categories) = MATRIX_NAMED[first], found
        return cls(
            matrix,
            Frequencies(f"+{frequencies}" if frequencies else usual),
            bool(invariant),
            int(categories[1:] or 1),
            categories.startswith("R"),
        )

    @classmethod
    def nearest(cls, name: str) -> Self | None:
        return cls.named(nearest_name(name))

    @classmethod
    def parse(cls, name: str) -> Self:
        """A name such as HKY+G4 or Q.plant+F+I+R5."""
        if model := cls.named(name):
            return model
        nearest = cls.nearest(name)
        advice = f"the nearest is {nearest}" if nearest else "try GTR+G4, or LG+G4 for proteins"
        raise InputError(f"the model {name!r} is not one of ours; {advice}")

    @property
    def is_protein(self) -> bool:
        return self.matrix in PROTEIN_MATRICES

    @property
    def has_gamma(self) -> bool:
        return self.rate_categories > 1 and not self.free_rates

    @property
    def has_free_rates(self) -> bool:
        return self.rate_categories > 1 and self.free_rates

    def __str__(self) -> str:
        name = self.matrix + self.frequencies
        if self.frequencies == Frequencies.EQUAL and not self.is_protein:
            name = NUCLEOTIDE_MATRICES[self.matrix].equal_names.split()[0]
        categories = f"+{'R' if self.free_rates else 'G'}{self.rate_categories}"
        return name + "+I" * self.invariant_sites + categories * (self.rate_categories > 1)


@dataclass(frozen=True, slots=True)
class Rates:
    """What is fitted of a model.

    exchanges: the rate of each class of a nucleotide matrix but class 0, whose rate is 1.
    shape: of the gamma distribution of rates.
    invariant: the share of invariant sites.
    frequencies: under +FO, once they have been fitted.
    category_rates, category_shares: under +R. The shares sum to 1, and the mean rate is 1.
    """

    exchanges: tuple[float, ...] = ()
    shape: float = 1.0
    invariant: float = 0.0
    frequencies: tuple[float, ...] = ()
    category_rates: tuple[float, ...] = ()
    category_shares: tuple[float, ...] = ()
