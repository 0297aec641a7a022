"""Reading the first of a user's inputs, to say what is understood before hours are spent."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import islice
from pathlib import Path

from supergenetree.errors import InputError, some
from supergenetree.formats.names import family_key
from supergenetree.formats.recognition import format_of
from supergenetree.formats.record import Record
from supergenetree.formats.stored import spooling
from supergenetree.inputs.alignments import Block, alignment_files, gene_of, read_blocks
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.matching import Evidence, Matcher, Member, best_match, by_family
from supergenetree.inputs.sources import Source
from supergenetree.inputs.tree_files import read_records, tree_files
from supergenetree.inputs.treeless import Treeless
from supergenetree.likelihood.sequences import check_model, clean, model_for
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import prepare
from supergenetree.trees.family import Family
from supergenetree.trees.tree import Tree

_FILES_SEEN = 200  # of a folder, for their formats
_EXAMPLES = 3
_DETAILS = re.compile(r"(: \d+|, at .*)$")  # of a note


class Problem(StrEnum):
    TREE = "the tree cannot be read"
    SPECIES = "genes or their species are not understood"
    SHAPE = "the tree cannot be rooted, reconciled or cut"
    MATCH = "no alignment fits"
    SEQUENCES = "the sequences cannot be used"


@dataclass(slots=True)
class Findings:
    """Counts are of families. `sampled` says that the input has more than were read."""

    families: int = 0
    genes: int = 0
    sampled: bool = False
    unsought: int = 0  # whose alignment was not among the first ones
    lines: list[str] = field(default_factory=list)  # on alignments with no tree
    species: set[str] = field(default_factory=set)
    notes: Counter[str] = field(default_factory=Counter)
    models: Counter[str] = field(default_factory=Counter)
    problems: dict[Problem, list[str]] = field(default_factory=lambda: defaultdict(list))

    @property
    def faulty(self) -> int:
        return sum(map(len, self.problems.values()))

    def problem_lines(self) -> Iterator[str]:
        for problem, causes in self.problems.items():
            yield f"{len(causes)} of {self.families} families: {problem}"
            yield from (f"  {cause}" for cause in causes[:_EXAMPLES])

    @contextmanager
    def noting(self, problem: Problem, place: str) -> Iterator[None]:
        """An InputError is recorded, and ends the block."""
        try:
            yield
        except SkippedFamilyError:
            self.notes["skipped" + " for an unknown species" * (problem == Problem.SPECIES)] += 1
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

    def _admits_another(self) -> bool:
        found = self._found
        found.sampled = max(found.genes, 10 * found.families) >= self._most_genes
        found.families += not found.sampled
        return not found.sampled

    def _member(self, number: int, record: Record) -> Member:
        tree = family = None
        with self._found.noting(Problem.TREE, record.place):
            tree = record.tree_or_star()
        if tree is None:
            return Member(number, record.name, Tree(), wanted=False)
        self._found.genes += len(tree.leaves())
        with self._found.noting(Problem.SPECIES, record.place):
            family = self._reader.family(record.name, tree)
        if family is not None and record.star:
            self._note(family, (*family.notes, "no tree, which only improve can do without"))
            return Member.of(number, family)
        if family is not None:
            with self._found.noting(Problem.SHAPE, record.place):
                self._note(family, prepare(family, self._reader.species, self._options).notes)
                return Member.of(number, family)
        return Member(number, record.name, tree, wanted=False)

    def _note(self, family: Family, notes: Iterable[str]) -> None:
        self._found.species.update(family.species_of.values())
        self._found.notes.update(_DETAILS.sub("", note) for note in notes)

    def _use(self, sequences: dict[str, str], place: str) -> None:
        with self._found.noting(Problem.SEQUENCES, place):
            clean(sequences, model := model_for(self._model, sequences))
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
            treeless = Treeless(self._reader.reading.treeless, matcher.genes, spool)
            matches = by_family(matcher.match(first, str(path), treeless.keep))
            # Beyond a sample's end, an alignment may be that of a tree that was not read.
            for block in () if found.sampled else treeless.families(matcher):
                self._alignment_alone(0, block)
            found.families += treeless.kept
            found.lines += treeless.lines()
        has_more = next(blocks, None) is not None
        for member in wanted:
            own, place = matches[member.number], f"family {member.name}"
            if has_more and all(m.evidence in (Evidence.NONE, Evidence.SHARED_IDS) for m in own):
                found.unsought += 1
                continue
            with found.noting(Problem.MATCH, place):
                best = best_match(member.tree, own)
                self._use(best.sequences, f"{place}: {best.place}")

    def _alignment_alone(self, number: int, block: Block) -> None:
        rows = []
        with self._found.noting(Problem.SEQUENCES, block.place):
            rows = [(gene_of(header), residues) for header, residues in block.parse()]
        self._found.genes += len(rows)
        with self._found.noting(Problem.SPECIES, block.place):
            if rows:
                genes = [gene for gene, _ in rows]
                family = self._reader.family_of_genes(block.name or str(number), genes)
                self._note(family, family.notes)
                self._use({g: row for g, row in rows if g in family.species_of}, block.place)

    def check(self, source: Source) -> Findings:
        if source.trees is None:
            blocks = read_blocks(source.required_alignments(), self._encoding)
            for number, block in enumerate(blocks, 1):
                if not self._admits_another():
                    break
                self._alignment_alone(number, block)
            return self._found
        members = []
        for number, record in enumerate(read_records(source.trees, self._encoding), 1):
            if not self._admits_another():
                break
            members.append(self._member(number, record))
        if source.alignments:
            self._match(source.alignments, members)
        return self._found


def _counted(counts: Counter[str]) -> str:
    return "; ".join(f"{what} ({count})" for what, count in counts.most_common())


def summary(found: Findings, source: Source, reader: FamilyReader) -> Iterator[str]:
    """What was understood, as lines for the user."""
    encoding, species = reader.reading.encoding, reader.species
    line = f"species tree: {source.species_tree}: {len(species.given.leaves())} species"
    if species.polytomies:
        line += f", with polytomies at {some(sorted(species.polytomies))}"
    yield line
    if source.trees:
        yield f"trees: {source.trees}: {formats_at(tree_files(source.trees), encoding)}"
    if path := source.alignments:
        files = [file for _, file in alignment_files(path, encoding)] or [path]
        yield f"alignments: {path}: {formats_at(files, encoding)}"
    extent = "the first " if found.sampled else ""
    yield f"families: {extent}{found.families}, with {found.genes} genes"
    yield from found.lines
    if reader.ways:
        yield f"species: {len(found.species)} found, from {_counted(reader.ways)}"
    if found.notes:
        yield f"notes: {_counted(found.notes)}"
    if found.models:
        yield f"with a usable alignment: {found.models.total()}, for {_counted(found.models)}"
    if found.unsought:
        yield f"with no alignment among the first that were read: {found.unsought}"
    yield f"problems: {found.faulty or 'none'}"
    yield from (f"  {line}" for line in found.problem_lines())
