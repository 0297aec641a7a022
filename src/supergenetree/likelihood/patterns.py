"""An alignment as the built-in engine takes it: each distinct column once, as bits of states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from supergenetree.likelihood.kernel.core import LANES
from supergenetree.likelihood.model import Model

_NUCLEOTIDES = "ACGT"
_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"  # in the order of the published matrices
_MEANT = ("AG", "CT", "CG", "AT", "GT", "AC", "CGT", "AGT", "ACT", "ACG")
_AMBIGUOUS = dict(zip("RYSWKMBDHV", _MEANT, strict=True))
_GAP = ord("-")
_COUNTING_ROUNDS = 8  # PhyML's
_LEAST_FREQUENCY = 1e-4


@cache
def _state_bits(states: str) -> NDArray[np.uint32]:
    """For each byte, the states that it may be."""
    meanings = {state: state for state in states} | (_AMBIGUOUS if states == _NUCLEOTIDES else {})
    bits = np.full(256, 2 ** len(states) - 1, np.uint32)
    for letter, meant in meanings.items():
        bits[ord(letter)] = sum(1 << states.index(state) for state in meant)
    return bits


@lru_cache(maxsize=2)  # a family's search has several fitters
def _frequencies(states: str, letter_counts: bytes) -> tuple[float, ...]:
    """As PhyML counts them: gaps and ambiguous letters are shared out, in eight rounds."""
    seen = np.flatnonzero(counts := np.frombuffer(letter_counts, np.intp))
    may_be = _state_bits(states)[seen, None] >> np.arange(len(states)) & 1
    shares, counts = np.ones(len(states)), counts[seen]
    for _ in range(_COUNTING_ROUNDS):
        parts = may_be * shares
        shares = (parts * (counts / parts.sum(axis=1))[:, None]).sum(axis=0)
    shares = np.maximum(shares / shares.sum(), _LEAST_FREQUENCY)
    return tuple((shares / shares.sum()).tolist())


@dataclass(frozen=True, slots=True)
class Patterns:
    """`residues` has a row for each of `genes`; columns of no weight fill its last block."""

    genes: tuple[str, ...]
    states: str
    residues: NDArray[np.uint32]
    weights: NDArray[np.float32]
    pattern_of_site: NDArray[np.intp]
    letters: NDArray[np.uint8]  # the alignment itself
    letter_counts: bytes  # by the letter's code

    @classmethod
    def of(cls, alignment: Mapping[str, str], model: Model, order: Sequence[str] = ()) -> Patterns:
        """The patterns of a cleaned alignment, with its genes in `order` or else by name."""
        genes = tuple(order or sorted(alignment))
        text = "".join(alignment[gene] for gene in genes).encode()
        letters = np.frombuffer(text, np.uint8).reshape(len(genes), -1)
        # Sorted by their gaps, columns fill blocks that whole clades can skip.
        columns = np.ascontiguousarray(letters.T)
        keys = np.hstack((np.packbits(columns == _GAP, axis=1), columns))
        _, first, pattern_of_site, counts = np.unique(
            keys.view(f"V{keys.shape[1]}").ravel(), True, True, True
        )
        spare = -len(first) % LANES
        states = _AMINO_ACIDS if model.is_protein else _NUCLEOTIDES
        distinct = np.full((len(genes), len(first) + spare), _GAP, np.uint8)
        distinct[:, : len(first)] = columns[first].T
        weights = np.concatenate((counts, np.zeros(spare))).astype(np.float32)
        residues = _state_bits(states).take(distinct)
        letter_counts = np.bincount(letters.ravel(), minlength=256).tobytes()
        return cls(genes, states, residues, weights, pattern_of_site, letters, letter_counts)

    def frequencies(self) -> list[float]:
        return list(_frequencies(self.states, self.letter_counts))

    def residue_counts(self) -> list[int]:
        """For each gene, how many of its sites are not gaps."""
        return [int(count) for count in np.count_nonzero(self.letters != _GAP, axis=1)]
