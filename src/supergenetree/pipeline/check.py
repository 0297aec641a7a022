"""Reading the first of a user's inputs, to say what is understood before hours are spent."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import islice
from pathlib import Path

from supergenetree.annotation.screening import Screening
from supergenetree.errors import InputError, some
from supergenetree.formats.recognition import format_of
from supergenetree.formats.record import Record
from supergenetree.formats.stored import spooling
from supergenetree.inputs.alignments import (
    Block,
    alignment_files,
    alignment_listing,
    gene_of,
    read_blocks,
)
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.gene_order import ForestGenes, Placing, read_gene_order
from supergenetree.inputs.matching import Matcher, MatchGrounds, Member, best_match, by_family
from supergenetree.inputs.names import family_key
from supergenetree.inputs.sources import Source
from supergenetree.inputs.tree_files import tree_listing
from supergenetree.inputs.tree_samples import read_families
from supergenetree.inputs.treeless import Treeless
from supergenetree.likelihood.sequences import check_model, choose_model, clean
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import prepare
from supergenetree.synteny.genomes import Genome
from supergenetree.trees.family import Family
from supergenetree.trees.species import Rooting, SpeciesTree
from supergenetree.trees.suspects import Suspect, counts_in_words
from supergenetree.trees.tree import Tree

_FILES_SEEN = 200  # of a folder, for their formats
_EXAMPLES, _SUSPECTS_SHOWN = 3, 10
_ROOTS = {
    Rooting.UNROOTED: ", unrooted (only improve accepts that)",
    Rooting.DOUBTFUL: ", with a root that looks arbitrary",
}
_DETAILS = re.compile(r"(: \d+|, at .*)$")  # of a note


class InputProblem(StrEnum):
    TREE = "the tree cannot be read"
    SPECIES = "the genes or their species cannot be identified"
    SHAPE = "the tree cannot be rooted, reconciled or cut into subtrees"
    MATCH = "no alignment matches the tree"
    SEQUENCES = "the sequences cannot be used"


@dataclass(slots=True)
class Findings:
    """Counts are of families. `sampled` says that the input has more than were read."""

    families: int = 0
    genes: int = 0
    sampled: bool = False
    unsought: int = 0  # whose alignment was not among the first ones
    lines: list[str] = field(
        default_factory=list
    )  # on how alignments were paired, and on those left
    species: set[str] = field(default_factory=set)
    notes: Counter[str] = field(default_factory=Counter)
    models: Counter[str] = field(default_factory=Counter)
    problems: dict[InputProblem, list[str]] = field(default_factory=lambda: defaultdict(list))
    placings: tuple[Placing, ...] = ()
    order_warnings: tuple[str, ...] = ()
    suspects: list[tuple[str, Suspect]] = field(default_factory=list)  # each with its family

    @property
    def faulty(self) -> int:
        return sum(map(len, self.problems.values()))

    def problem_lines(self) -> Iterator[str]:
        for problem, causes in self.problems.items():
            yield f"{len(causes)} of {self.families} families: {problem}"
            yield from (f"  {cause}" for cause in causes[:_EXAMPLES])

    @contextmanager
    def noting(self, problem: InputProblem, place: str) -> Iterator[None]:
        """An InputError is recorded, and ends the block."""
        try:
            yield
        except SkippedFamilyError:
            self.notes[
                "skipped" + " for an unknown species" * (problem == InputProblem.SPECIES)
            ] += 1
        except InputError as error:
            self.problems[problem].append(str(InputError(f"{place}: {error}")))


def formats_at(files: Iterable[Path], encoding: str | None) -> str:
    kinds = set()
    for file in islice(files, _FILES_SEEN):
        with suppress(InputError):  # its family reports it
            kinds |= {format_of(file, encoding)} if file.is_file() else set()
    return ", ".join(sorted(kinds)) or "of unknown format"


class Checker:
    """Reads families until they have `most_genes` in all, and then their alignments."""

    def __init__(
        self, reader: FamilyReader, options: Options, model: str, most_genes: float
    ) -> None:
        check_model(model)
        self._reader, self._options, self._model = reader, options, model
        self._encoding, self._most_genes = reader.reading.encoding, most_genes
        self._found = Findings()
        self._own_models: dict[int, str] = {}
        self._families: dict[int, Family] = {}
        self._rows: dict[int, tuple[dict[str, str], bool]] = {}  # and whether they are proteins
        self._is_aligned = True

    def _admits_another(self) -> bool:
        found = self._found
        found.sampled = max(found.genes, 10 * found.families) >= self._most_genes
        found.families += not found.sampled
        return not found.sampled

    def _member(self, number: int, record: Record) -> Member:
        tree = family = None
        self._own_models[number] = record.model
        with self._found.noting(InputProblem.TREE, record.place):
            tree = record.tree_or_star()
        if tree is None:
            return Member(number, record.name, Tree(), wanted=False, named=record.named)
        self._found.genes += len(tree.leaves())
        with self._found.noting(InputProblem.SPECIES, record.place):
            family = self._reader.read(record, tree)
        if family is not None and (record.star or self._reader.species.rooting is Rooting.ABSENT):
            treeless = ["no tree, so only improve can use it"] if record.star else []
            self._note(number, family, (*family.notes, *treeless))
            return Member.of(number, family)
        if family is not None:
            with self._found.noting(InputProblem.SHAPE, record.place):
                self._note(
                    number, family, prepare(family, self._reader.species, self._options).notes
                )
                return Member.of(number, family)
        return Member(number, record.name, tree, wanted=False, named=record.named)

    def _note(self, number: int, family: Family, notes: Iterable[str]) -> None:
        self._families[number] = family
        self._found.species.update(family.species_of.values())
        self._found.notes.update(_DETAILS.sub("", note) for note in notes)

    def _use(self, number: int, sequences: dict[str, str], place: str) -> None:
        with self._found.noting(InputProblem.SEQUENCES, place):
            model, note = choose_model(self._model, sequences, self._own_models.get(number, ""))
            if self._is_aligned:
                clean(sequences, model)
                self._rows[number] = sequences, model.is_protein
            self._found.notes.update([note] if note else [])
            self._found.models[str(model)] += 1

    def _likeliest_first(self, path: Path, members: list[Member]) -> Iterable[Block]:
        blocks = read_blocks(path, self._encoding)
        if not (self._found.sampled and alignment_files(path, self._encoding)):
            return blocks
        names = {family_key(member.name) for member in members}
        return sorted(blocks, key=lambda block: family_key(block.name) not in names)

    def _match(self, path: Path, members: list[Member]) -> None:
        found, wanted = self._found, [member for member in members if member.wanted]
        blocks = iter(self._likeliest_first(path, members))
        first = islice(blocks, 2 * len(members) if found.sampled else None)
        matcher = Matcher(members)
        with spooling() as spool:
            treeless = Treeless(self._reader, matcher.genes, spool)
            matches = by_family(matcher.match(first, str(path), treeless.keep))
            # Beyond a sample's end, an alignment may be that of a tree that was not read.
            others = () if found.sampled else treeless.families(matcher)
            for number, block in enumerate(others, len(members) + 1):
                self._alignment_alone(number, block)
            found.families += treeless.kept
            found.lines += filter(None, (matcher.guess(), *treeless.lines()))
        may_lack = self._reader.reading.missing_sequences == "prune"
        has_more = next(blocks, None) is not None
        for member in wanted:
            own, place = matches[member.number], f"family {member.name}"
            if has_more and all(
                m.evidence in (MatchGrounds.NONE, MatchGrounds.SHARED_IDS) for m in own
            ):
                found.unsought += 1
                continue
            with found.noting(InputProblem.MATCH, place):
                best = best_match(member.tree, own, member.named, may_lack)
                if len(best.sequences) < len(member.tree.leaves()):
                    found.notes["genes with no sequence pruned"] += 1
                self._use(member.number, best.sequences, f"{place}: {best.place}")

    def _alignment_alone(self, number: int, block: Block) -> None:
        rows = []
        with self._found.noting(InputProblem.SEQUENCES, block.place):
            rows = [(gene_of(header), residues) for header, residues in block.parse()]
        self._found.genes += len(rows)
        with self._found.noting(InputProblem.SPECIES, block.place):
            if rows:
                genes = [gene for gene, _ in rows]
                family = self._reader.family_of_genes(block.name or str(number), genes)
                self._note(number, family, family.notes)
                own = {gene: row for gene, row in rows if gene in family.species_of}
                self._use(number, own, block.place)

    def _place(self, path: Path) -> tuple[Genome, ...]:
        genes = ForestGenes()
        for family in self._families.values():
            genes.add(family.name, family.species_of)
        order = read_gene_order(path, genes, self._reader.species, self._encoding)
        self._found.placings, self._found.order_warnings = order.placings, order.warnings
        return order.genomes

    def _screen(self, genomes: Iterable[Genome]) -> None:
        screening = Screening(self._reader.species.tree.leaf_names())
        for number, family in self._families.items():
            rows = self._rows.get(number, ({}, False))
            screening.add(number, screening.screen(family.species_of, *rows))
        for number, suspects in screening.suspects(genomes).items():
            self._found.suspects += ((self._families[number].name, one) for one in suspects)

    def check(self, source: Source, gene_order: Path | None = None) -> Findings:
        self._is_aligned = not source.sequences
        self._read(source.as_aligned())
        self._screen(self._place(gene_order) if gene_order else ())
        return self._found

    def _read(self, source: Source) -> None:
        self._reader = self._reader.within(source)
        if source.trees is None:
            blocks = read_blocks(source.required_alignments(), self._encoding)
            for number, block in enumerate(blocks, 1):
                if not self._admits_another():
                    break
                self._alignment_alone(number, block)
            return
        members = []
        records = read_families(source.trees, source.alignments, self._reader)
        for number, record in enumerate(records, 1):
            if not self._admits_another():
                break
            members.append(self._member(number, record))
        if source.alignments:
            self._match(source.alignments, members)


def _counted(counts: Counter[str]) -> str:
    return "; ".join(f"{what} ({count})" for what, count in counts.most_common())


def _species_line(species: SpeciesTree, path: Path | None) -> str:
    names = species.given.leaf_names()
    if species.rooting is Rooting.ABSENT:
        return f"species tree: none (only improve can infer one); species: {some(names, 30)}"
    line = f"species tree: {path}: {len(names)} species{_ROOTS.get(species.rooting, '')}"
    if species.polytomies:
        line += f", with polytomies at {some(sorted(species.polytomies))}"
    return line


def summary(found: Findings, source: Source, reader: FamilyReader) -> Iterator[str]:
    """What was understood, as lines for the user."""
    encoding, species = reader.reading.encoding, reader.species
    yield _species_line(species, source.species_tree)
    for noun, path, listing_at in (
        ("trees", source.trees, tree_listing),
        ("alignments", source.alignments, alignment_listing),
        ("sequences", source.sequences, alignment_listing),
    ):
        if path:
            listing = listing_at(path, encoding)
            files = [file.path for file in listing.files if not file.unfinished] or [path]
            yield f"{noun}: {path}: {formats_at(files, encoding)}"
            if guess := listing.guess(path, noun):
                yield f"  {guess}"
    extent = "the first " if found.sampled else ""
    yield f"families: {extent}{found.families}, with {found.genes} genes"
    yield from found.lines
    if reader.ways:
        yield f"species: {len(found.species)} found, from {_counted(reader.ways)}"
    if found.notes:
        yield f"notes: {_counted(found.notes)}"
    if found.models:
        usable = "sequences to be aligned" if source.sequences else "a usable alignment"
        yield f"families with {usable}: {found.models.total()}; models: {_counted(found.models)}"
    if found.unsought:
        yield f"families whose alignment is not among those read so far: {found.unsought}"
    if found.placings:
        yield "gene order: the genes that have a position, by species"
        yield from (f"  {one.species}: {one.placed} of {one.genes}" for one in found.placings)
    yield from (f"gene order: {line}" for line in found.order_warnings)
    if found.suspects:
        yield f"suspect genes: {counts_in_words(one for _, one in found.suspects)}"
        for family, one in found.suspects[:_SUSPECTS_SHOWN]:
            yield f"  family {family}: {one.gene} ({one.reason}; see {one.other}): {one.evidence}"
        if len(found.suspects) > _SUSPECTS_SHOWN:
            yield "  improve lists them all, in suspect_genes.tsv"
    yield f"problems: {found.faulty or 'none'}"
    yield from (f"  {line}" for line in found.problem_lines())
