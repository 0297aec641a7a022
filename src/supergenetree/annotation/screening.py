"""Finding a forest's suspect genes, from its alignments and any positions."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from supergenetree.annotation.comparison import AlignedGenes
from supergenetree.annotation.foreign import Closeness, Foreign, ForeignGenes
from supergenetree.annotation.pairs import Likeness, Pair, pairs_within_species
from supergenetree.annotation.places import Place, Places
from supergenetree.synteny.genomes import Genome
from supergenetree.trees.suspects import Reason, Suspect

_MOST_GENES, _BYTES_A_PAIR = 5000, 50  # of a family, as the memory grows with their square
_FEWEST_ISOFORMS, _ISOFORMS_AN_IDENTICAL = 3, 0.5  # to show that a proteome lists its isoforms
_HAPLOTIG_SHARE, _HAPLOTIG_GENES = 0.8, 3  # of a contig's genes, that have a twin on a longer one
_TWINS = (Likeness.EXONS, Likeness.IDENTICAL, Likeness.ALLELIC)


@dataclass(frozen=True, slots=True)
class _Family:
    """`first` is the number in the forest of its first gene. The others are by gene."""

    first: int
    genes: list[str]
    species: list[str]
    lengths: list[int]
    pairs: list[Pair]


@dataclass(frozen=True, slots=True)
class Screened:
    """One family on its own. `candidates` is None unless it may have a suspect gene."""

    genes: int
    is_too_large: bool = False
    closeness: Closeness | None = None
    candidates: _Family | None = None


class _Judge:
    """Weighs each pair against what the rest of its genome shows."""

    def __init__(self, families: Iterable[_Family], genomes: Iterable[Genome]) -> None:
        pairs = [(family, pair) for family in families for pair in family.pairs]
        wanted = {f.first + gene for f, pair in pairs for gene in (pair.shorter, pair.longer)}
        self._places = Places(genomes, wanted)
        self._kinds = Counter((f.species[pair.shorter], pair.likeness) for f, pair in pairs)
        twins: dict[tuple[object, object], set[Place]] = defaultdict(set)
        for family, pair in pairs:
            if pair.likeness in _TWINS and (places := self._both(family, pair)):
                for one, other in (places, places[::-1]):
                    twins[one.contig, other.contig].add(one)
        self._twins = {contigs: len(genes) for contigs, genes in twins.items()}

    def _both(self, family: _Family, pair: Pair) -> tuple[Place, Place] | None:
        one, other = (self._places.of.get(family.first + g) for g in (pair.shorter, pair.longer))
        return (one, other) if one and other else None

    def _is_haplotig(self, one: Place, other: Place) -> bool:
        own, theirs = (self._places.genes_on[place.contig] for place in (one, other))
        twins = self._twins.get((one.contig, other.contig), 0)
        return 2 * own <= theirs and twins >= max(_HAPLOTIG_GENES, _HAPLOTIG_SHARE * own)

    def _lists_isoforms(self, species: str) -> bool:
        sure = self._kinds[species, Likeness.EXONS] + self._kinds[species, Likeness.TRANSCRIPTS]
        identical = self._kinds[species, Likeness.IDENTICAL]
        return sure >= max(_FEWEST_ISOFORMS, _ISOFORMS_AN_IDENTICAL * identical)

    def with_spare_first(self, family: _Family, pair: Pair) -> Pair:
        """The gene of a spare haplotype is set aside, even if it is the longer."""
        if (places := self._both(family, pair)) and self._is_haplotig(*places[::-1]):
            return replace(pair, shorter=pair.longer, longer=pair.shorter)
        return pair

    def as_isoforms(self, family: _Family, pair: Pair) -> str:
        """The evidence, if there is enough."""
        places = self._both(family, pair)
        if places and places[0].overlaps(places[1]):
            return "they overlap in the genome"
        if pair.likeness is Likeness.TRANSCRIPTS:
            return "their ids name one gene"
        if places:
            return "its contig repeats a part of a longer one" * self._is_haplotig(*places)
        if pair.likeness is Likeness.EXONS:
            return "they are identical but for whole stretches"
        if pair.likeness is Likeness.IDENTICAL and self._lists_isoforms(
            family.species[pair.longer]
        ):
            return "they are identical, and their proteome has other isoforms"
        return ""

    def as_pieces(self, family: _Family, pair: Pair) -> tuple[int, str] | None:
        """A rank, lowest for the surest, and the evidence."""
        apart = "they share almost no column"
        if not (places := self._both(family, pair)):
            return (2, apart) if pair.has_one_relative else None
        if not places[0].may_join(places[1]):
            return None
        if places[0].contig == places[1].contig:
            return 0, f"{apart}, and lie side by side"
        return (1, f"{apart}, and each ends a contig") if pair.has_one_relative else None


def _suspects(family: _Family, foreign: list[Foreign], judge: _Judge) -> Iterator[Suspect]:
    """No gene is set aside twice, and none for one that is set aside for it."""
    stand_in = list(range(len(family.genes)))

    def kept(gene: int) -> int:
        while stand_in[gene] != gene:
            gene = stand_in[gene]
        return gene

    def suspect(gene: int, reason: Reason, other: int, evidence: str) -> Suspect:
        stand_in[gene] = other
        genes = family.genes
        return Suspect(genes[gene], family.species[gene], reason, genes[other], evidence)

    pairs = sorted(family.pairs, key=lambda pair: -family.lengths[pair.longer])
    alike = (pair for pair in pairs if pair.likeness is not Likeness.PIECES)
    for pair in (judge.with_spare_first(family, pair) for pair in alike):
        is_free = stand_in[pair.shorter] == pair.shorter != kept(pair.longer)
        if is_free and (evidence := judge.as_isoforms(family, pair)):
            yield suspect(pair.shorter, Reason.ISOFORM, pair.longer, evidence)
    pieces = {(p.shorter, p.longer): p for p in pairs if p.likeness is Likeness.PIECES}
    judged = [(verdict, p) for p in pieces.values() if (verdict := judge.as_pieces(family, p))]
    groups = {gene: {gene} for two in pieces for gene in two if stand_in[gene] == gene}
    for (_, evidence), pair in sorted(judged, key=lambda one: (one[0][0], one[1].misfit)):
        one, other = groups.get(pair.shorter), groups.get(pair.longer)
        if one and other and all((a, b) in pieces or (b, a) in pieces for a in one for b in other):
            tops = sorted(map(kept, (pair.shorter, pair.longer)), key=family.lengths.__getitem__)
            groups |= dict.fromkeys(one | other, one | other)
            yield suspect(tops[0], Reason.SPLIT, tops[1], evidence)
    for gene, source, replaces in foreign:
        if stand_in[gene] == gene != kept(source):
            evidence = f"it is nearly identical to a gene of {family.species[source]}"
            evidence += ", but such genes replace their species' own, as in a hybrid" * replaces
            yield replace(suspect(gene, Reason.FOREIGN, source, evidence), is_genuine=replaces)


class Screening:
    """Families are added in the order in which `ForestGenes` numbers their genes."""

    def __init__(self, species: list[str], memory_mb: float = math.inf) -> None:
        self._most_genes = int(min(_MOST_GENES, math.sqrt(memory_mb * 2**20 / _BYTES_A_PAIR)))
        self._foreign, self._genes = ForeignGenes(sorted(species)), 0
        self._families: dict[int, _Family] = {}
        self._too_large = 0  # families

    def screen(
        self, species_of: Mapping[str, str], rows: Mapping[str, str], protein: bool
    ) -> Screened:
        """This changes nothing, so that families can be screened side by side."""
        genes = len(species_of)
        if len({len(rows.get(gene, "")) for gene in species_of}) > 1 or not any(rows.values()):
            return Screened(genes)
        if genes > self._most_genes:
            return Screened(genes, is_too_large=True)
        family = AlignedGenes(rows, species_of, protein)
        pairs, closeness = list(pairs_within_species(family)), self._foreign.compare(family)
        candidates = _Family(0, family.genes, family.species, family.lengths.tolist(), pairs)
        return Screened(genes, False, closeness, candidates if pairs or closeness.twins else None)

    def add(self, number: int, family: Screened) -> None:
        if family.closeness:
            self._foreign.add(number, family.closeness)
        if family.candidates:
            self._families[number] = replace(family.candidates, first=self._genes)
        self._genes += family.genes
        self._too_large += family.is_too_large

    def warnings(self) -> Iterator[str]:
        if self._too_large:
            yield (
                f"families of over {self._most_genes:,} genes, which were not searched for suspect "
                f"genes: {self._too_large}"
            )

    def suspects(self, genomes: Iterable[Genome] = ()) -> dict[int, tuple[Suspect, ...]]:
        """By the numbers of the families that have any."""
        judge, foreign = _Judge(self._families.values(), genomes), self._foreign.found()
        found = {
            number: tuple(_suspects(family, foreign.get(number, []), judge))
            for number, family in self._families.items()
        }
        return {number: suspects for number, suspects in found.items() if suspects}
