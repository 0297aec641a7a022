"""Substitution models, named as IQ-TREE names them, that mean the same to every engine."""

import re
from dataclasses import dataclass

from supergenetree.errors import InputError

# Each name, and PhyML's for it.
_NUCLEOTIDE = {"JC": "JC69", "K80": "K80", "F81": "F81", "HKY": "HKY85", "TN": "TN93", "GTR": "GTR"}
_PROTEIN = {
    "LG": "LG",
    "WAG": "WAG",
    "JTT": "JTT",
    "Dayhoff": "Dayhoff",
    "Blosum62": "Blosum62",
    "VT": "VT",
    "mtREV": "MtREV",
    "cpREV": "CpREV",
    "rtREV": "RtREV",
}
_PHYML_NAMES = _NUCLEOTIDE | _PROTEIN
_SPELLINGS = {text.upper(): name for name, other in _PHYML_NAMES.items() for text in (name, other)}
_EXTRA = re.compile(r"F|I|G([2-9]|[12]\d)?")


@dataclass(frozen=True, slots=True)
class Model:
    matrix: str
    empirical_frequencies: bool
    invariant_sites: bool
    rate_categories: int

    @classmethod
    def parse(cls, text: str) -> "Model":
        """A name such as HKY+G4 or LG+F+I+G4. Nucleotide frequencies are always counted."""
        first, *extras = text.upper().split("+")
        if first not in _SPELLINGS or not all(map(_EXTRA.fullmatch, extras)):
            raise InputError(
                f"the model {text!r} is not one of {', '.join(_PHYML_NAMES)}, "
                "followed by any of +F, +I and +G4"
            )
        matrix = _SPELLINGS[first]
        counted = "F" in extras if matrix in _PROTEIN else matrix not in ("JC", "K80")
        gamma = [int(extra[1:] or 4) for extra in extras if extra[0] == "G"]
        return cls(matrix, counted, "I" in extras, max(gamma, default=1))

    @property
    def is_protein(self) -> bool:
        return self.matrix in _PROTEIN

    @property
    def phyml_matrix(self) -> str:
        return _PHYML_NAMES[self.matrix]

    def __str__(self) -> str:
        gamma = f"+G{self.rate_categories}" * (self.rate_categories > 1)
        return self.matrix + "+F" * self.empirical_frequencies + "+I" * self.invariant_sites + gamma


@dataclass(frozen=True, slots=True)
class Rates:
    """What is fitted of a model.

    exchanges: the free rates, relative to G-T: kappa for K80 and HKY; A-G and C-T for TN; A-C,
        A-G, A-T, C-G and C-T for GTR; none for the others.
    shape: of the gamma distribution of rates.
    invariant: the share of invariant sites.
    """

    exchanges: tuple[float, ...] = ()
    shape: float = 1.0
    invariant: float = 0.0
