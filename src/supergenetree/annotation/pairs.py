"""Two genes of one species that the alignment shows to be possibly one gene."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike, NDArray

from supergenetree.annotation.comparison import AlignedGenes
from supergenetree.inputs.names import without_species

_SHORTEST = 10  # codons, of a piece or an exon
_MOST_OVERLAP = 0.1  # of the shorter piece, as an aligner may slide an end
_LONGEST_JOINED = 1.25  # times a whole gene
_STANDARD_ERRORS = 2  # by which the pieces may disagree on their nearest relative
_ALLELIC = 0.03  # the most distance between two haplotypes
_NAMED = 0.25  # and between transcripts whose names say so, as their exons may differ
_MOST_EXONS, _EXON_CHANGES = 2, 0.4  # that alternate, and the share of their columns that differ
_EXON_SHARE = 0.3  # of the gene; the rest must be long, or it may be identical by chance
_MOST_PIECES, _MOST_ALIKE = 20, 5  # partners that are tried for a gene
_TRANSCRIPT = re.compile(r"(.*\d)(\.[tpm]?\d{1,2}|_i\d+|-[RP][A-Z]|[-_][TP]\d+)(\.p\d*)?")


class Likeness(Enum):
    PIECES = auto()  # they cover different parts of a whole gene
    TRANSCRIPTS = auto()  # their ids are those of one gene's
    EXONS = auto()  # identical but for whole stretches
    IDENTICAL = auto()
    ALLELIC = auto()


@dataclass(frozen=True, slots=True)
class Pair:
    """`shorter` and `longer` are numbers of a `AlignedGenes`.

    misfit: of pieces, the columns between their ends. Their sequences may speak against them.
    """

    shorter: int
    longer: int
    likeness: Likeness
    misfit: int = 0
    has_one_relative: bool = True


def _as_pieces(family: AlignedGenes, one: int, other: int) -> Pair | None:
    columns = [np.flatnonzero(family.known[gene]) for gene in (one, other)]
    first, second = sorted(columns, key=np.median)
    astray = min((first > second[0]).sum(), (second < first[-1]).sum())
    covers = 2 * family.shared[[one, other]] >= family.lengths[[one, other], None]
    if astray > 2 * _MOST_OVERLAP * family.lengths[one] or not (wholes := covers.all(axis=0)).any():
        return None
    if family.lengths[[one, other]].sum() > _LONGEST_JOINED * np.median(family.lengths[wholes]):
        return None  # two whole genes that are badly aligned
    fragments = ~wholes & (np.array(family.species) == family.species[one])
    fragments[[one, other]] = False
    has_rival = (family.distances(_SHORTEST, [one, other])[:, fragments] <= _ALLELIC).any()
    distances = np.where(covers, family.distances(1, [one, other]), np.inf)
    distances[:, [one, other]] = np.inf
    nearest = distances.min(axis=1)
    excess = (distances - nearest[:, None]).sum(axis=0).min()
    error = np.sqrt(((nearest + 0.01) / family.lengths[[one, other]]).sum())
    misfit = abs(int(second[0] - first[-1]) - 1)
    return Pair(
        one,
        other,
        Likeness.PIECES,
        misfit,
        bool(excess <= _STANDARD_ERRORS * error and not has_rival),
    )


def _differ_by_exons(family: AlignedGenes, one: int, other: int) -> bool:
    """Copies gather single changes all along, and isoforms have none."""
    exon, shared = _SHORTEST * family.codon, int(family.shared[one, other])
    if 2 * shared < family.lengths[one]:
        return False
    if not family.differing[one, other]:
        return bool(family.lengths[one] + family.lengths[other] - 2 * shared >= exon)
    differs = family.residues[one] != family.residues[other]
    changes = differs[family.known[one] & family.known[other]].nonzero()[0]
    if len(breaks := (changes[1:] - changes[:-1] > exon).nonzero()[0]) >= _MOST_EXONS:
        return False
    runs = np.split(changes, breaks + 1)
    spans = [int(run[-1] - run[0]) for run in runs]
    are_exons = all(
        len(run) >= _EXON_CHANGES * max(span, 2 * exon)
        for run, span in zip(runs, spans, strict=True)
    )
    return are_exons and sum(spans) <= _EXON_SHARE * shared


def _gene_ids(family: AlignedGenes) -> list[str]:
    """Empty where a name is no transcript's. One that two species share is only a family's."""
    names = map(without_species, family.genes, family.species, strict=True)
    ids = [found[1] if (found := _TRANSCRIPT.fullmatch(name)) else "" for name in names]
    owners = defaultdict(set)
    for gene, species in zip(ids, family.species, strict=True):
        owners[gene].add(species)
    return [gene if len(owners[gene]) == 1 and gene not in owners[gene] else "" for gene in ids]


def _first_few(is_pair: NDArray[np.bool_], ranks: ArrayLike, most: int) -> list[list[int]]:
    """For each gene its partners of the lowest ranks, or an array of copies would take hours."""
    genes = np.flatnonzero(is_pair.any(axis=1))
    order = np.where(is_pair, ranks, np.inf)[genes].argsort(axis=1, kind="stable")[:, :most]
    pairs = np.column_stack([genes.repeat(order.shape[1]), order.ravel()])
    return list(pairs[is_pair[*pairs.T]].tolist())


def pairs_within_species(family: AlignedGenes) -> Iterator[Pair]:
    species, lengths = np.unique(family.species, return_inverse=True)[1], family.lengths
    if len(species) == species.max() + 1:
        return
    rank = np.argsort(np.lexsort((-np.arange(len(lengths)), lengths)))
    is_pair = (species[:, None] == species) & (rank[:, None] < rank)
    is_pair &= lengths[:, None] >= _SHORTEST * family.codon
    apart = family.shared <= _MOST_OVERLAP * lengths[:, None]
    for one, other in _first_few(is_pair & apart, -lengths[None, :], _MOST_PIECES):
        if pair := _as_pieces(family, one, other):
            yield pair
    distances, ids = family.distances(3 * _SHORTEST), _gene_ids(family)
    for one, other in _first_few(is_pair & ~apart & (distances <= _NAMED), distances, _MOST_ALIKE):
        if ids[one] and ids[one] == ids[other]:
            yield Pair(one, other, Likeness.TRANSCRIPTS)
        elif _differ_by_exons(family, one, other):
            yield Pair(one, other, Likeness.EXONS)
        elif distances[one, other] <= _ALLELIC:
            yield Pair(
                one, other, Likeness.ALLELIC if distances[one, other] else Likeness.IDENTICAL
            )
