"""Genes that are nearly identical to one of a distant species, as contaminants are."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import batched
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from supergenetree.annotation.comparison import AlignedGenes
from supergenetree.arrays import Floats

_FEWEST_CODONS = 30
_NEARLY_IDENTICAL = 0.02
_FEWEST_EXPECTED, _MOST_OF_EXPECTED = 15, 0.1  # differences between the two, and the share seen
_FEWEST_FAMILIES = 3  # that give the usual distance of two species
_MOST_PAIRS = 50  # a family with more is too conserved to tell
_SCALE = 10_000  # distances are summed as integers, so that the families' order does not matter
_AT_ONCE = 500  # pairs


@dataclass(frozen=True, slots=True)
class _Twins:
    """nearest: by species, the distance from the pair to its nearest other gene.
    copies: how many genes each of the two species has in the family.
    """

    genes: tuple[int, int]
    species: tuple[int, int]
    shared: float
    differing: float
    nearest: Floats
    copies: tuple[int, int]


@dataclass(frozen=True, slots=True)
class Closeness:
    """`distances` are between the closest genes of each two `species`; negative if not known."""

    species: NDArray[np.intp]
    distances: NDArray[np.int16]
    twins: list[_Twins]


class Foreign(NamedTuple):
    """replaces: its species' genes from that source mostly stand in place of its own."""

    gene: int
    source: int
    replaces: bool


def _misfit(twins: _Twins, usual: Floats) -> float:
    """How badly the pair's distances to the other species fit the `usual` ones of a species."""
    if (known := np.isfinite(twins.nearest) & np.isfinite(usual)).sum() < 2:
        return np.inf
    ratios = np.log((twins.nearest[known] + 0.01) / (usual[known] + 0.01))
    return float(abs(ratios - np.median(ratios)).mean())


def _are_too_alike(twins: Sequence[_Twins], usual: Floats) -> NDArray[np.bool_]:
    """By pair, and by which of its two species is taken for its own.

    Even at their slowest rate towards any species about as distant: some genes are conserved.
    """
    species = np.array([one.species for one in twins])
    nearest, rows = np.array([[one.nearest] for one in twins]), usual[species]
    shared, differing = np.array([[[one.shared], [one.differing]] for one in twins]).swapaxes(0, 1)
    apart: Floats = usual[species[:, :1], species[:, 1:]]
    others = np.isfinite(nearest) & np.isfinite(rows) & (2 * rows >= apart[:, :, None])
    with np.errstate(divide="ignore", invalid="ignore"):
        rates: Floats = np.where(others, nearest / rows, np.inf).min(axis=2)
        expected: Floats = apart * np.where(others.any(axis=2), rates, 0) * shared
    return np.asarray(expected >= np.maximum(_FEWEST_EXPECTED, differing / _MOST_OF_EXPECTED))


class ForeignGenes:
    """Is given every family, as it needs the usual distance between each two species."""

    def __init__(self, species: list[str]) -> None:
        self._number = {name: number for number, name in enumerate(species)}
        self._sums, self._counts = np.zeros((2, len(species), len(species)), np.int64)
        self._twins: list[tuple[int, _Twins]] = []  # each with its family

    def compare(self, family: AlignedGenes) -> Closeness:
        species = np.array([self._number[name] for name in family.species])
        order, distances = np.argsort(species), family.distances(_FEWEST_CODONS)
        present, starts = np.unique(species[order], return_index=True)
        by_species = np.minimum.reduceat(distances[:, order], starts, axis=1)
        closest = np.minimum.reduceat(by_species[order], starts)
        is_known = np.isfinite(closest)
        found = Closeness(present, np.where(is_known, closest * _SCALE, -1).astype(np.int16), [])
        if not is_known.any() or np.median(closest[is_known]) <= _NEARLY_IDENTICAL:
            return found
        pairs = np.argwhere((distances <= _NEARLY_IDENTICAL) & (species[:, None] < species))
        pairs = pairs[np.argsort(distances[*pairs.T], kind="stable")[:_MOST_PAIRS]]
        own, copies = species.tolist(), np.bincount(species).tolist()
        for one, other in pairs.tolist():
            nearest, two = np.full(len(self._number), np.inf), (own[one], own[other])
            nearest[present] = np.minimum(by_species[one], by_species[other])
            nearest[[*two]] = np.inf
            counts = float(family.shared[one, other]), float(family.differing[one, other])
            found.twins.append(
                _Twins((one, other), two, *counts, nearest, (copies[two[0]], copies[two[1]]))
            )
        return found

    def add(self, number: int, family: Closeness) -> None:
        cells = np.ix_(family.species, family.species)
        self._sums[cells] += np.maximum(family.distances, 0)
        self._counts[cells] += family.distances >= 0
        self._twins += ((number, twins) for twins in family.twins)

    def _leanings(self, usual: Floats) -> Iterator[tuple[int, _Twins, float]]:
        """The pairs that are too alike, each with how much better it fits its second species."""
        for batch in batched(self._twins, _AT_ONCE, strict=False):
            verdicts = _are_too_alike([twins for _, twins in batch], usual).tolist()
            for (family, twins), too_alike in zip(batch, verdicts, strict=True):
                if not any(too_alike):
                    continue
                rows, apart = usual[[*twins.species]], usual[twins.species]
                first, second = (_misfit(twins, row) for row in rows)
                is_distant = rows.min() < apart < np.inf and max(first, second) < np.inf
                if is_distant and too_alike[first > second]:
                    yield family, twins, first - second

    def found(self) -> dict[int, list[Foreign]]:
        """By family, the closest pairs first.

        A pair belongs to the species whose usual distances to the others it has. Contamination
        runs one way, so all the pairs of two species have a say. It also adds genes, whereas a
        hybrid has the donor's in place of its own.
        """
        usual = self._sums / _SCALE / self._counts.clip(1)
        usual[(self._counts < _FEWEST_FAMILIES) | np.eye(len(usual), dtype=bool)] = np.inf
        leanings, votes = list(self._leanings(usual)), Counter[tuple[int, int]]()
        for _, twins, leaning in leanings:
            votes[twins.species] += round(_SCALE * leaning)
        pairs = Counter(twins.species for _, twins, _ in leanings)
        hosts = [
            (family, t, int(_SCALE * leaning + votes[t.species] / pairs[t.species] <= 0))
            for family, t, leaning in leanings
        ]
        added = Counter(t.species for _, t, host in hosts if t.copies[host] > t.copies[1 - host])
        found = defaultdict(list)
        for family, twins, host in hosts:
            count = pairs[twins.species]
            replaces = count >= _FEWEST_FAMILIES and 3 * added[twins.species] < count
            found[family].append(Foreign(twins.genes[host], twins.genes[1 - host], replaces))
        return found
