"""Bringing each family together with its sequences, with one family in memory at a time."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import batched, islice
from pathlib import Path
from typing import Any

from supergenetree.errors import InputError, reason_for, some
from supergenetree.formats.record import Record
from supergenetree.formats.stored import Place, Spool, spooling, to_line
from supergenetree.inputs.alignments import Block, gene_of, read_blocks
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.matching import (
    Match,
    Matcher,
    MatchGrounds,
    Member,
    best_match,
    repeated_names,
    without_missing,
)
from supergenetree.inputs.sources import Source
from supergenetree.inputs.tree_samples import read_families
from supergenetree.inputs.treeless import Treeless
from supergenetree.trees.family import Family
from supergenetree.trees.gene_order import FamilyOrder
from supergenetree.trees.input_fit import InputFit
from supergenetree.trees.suspects import Suspect
from supergenetree.trees.tree import Tree

_log = logging.getLogger(__name__)
_IN_MEMORY = "the alignment"
_FIRST_TREES, _TREES_IN_A_BATCH = 100, 500
type Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True, slots=True)
class Task:
    """A family with a sequence for each gene. `place` says where those were read.

    Unless it `has_tree`, the family's tree only lists its genes. In a run without alignments
    there are no `sequences`.
    """

    family: Family
    sequences: Mapping[str, str]
    place: str
    has_tree: bool = True
    notes: tuple[str, ...] = ()
    order: FamilyOrder | None = None
    suspects: tuple[Suspect, ...] = ()
    input_fit: InputFit | None = None
    unmatched: str = ""  # why it has no sequences, though alignments were given

    @property
    def sites(self) -> int:
        return max(map(len, self.sequences.values()), default=0)

    @classmethod
    def matched(
        cls, family: Family, matches: Sequence[Match], has_tree: bool = True, prune: bool = False
    ) -> Task:
        match = best_match(family.tree, matches, family.named, may_lack=prune)
        family = without_missing(family, match.sequences)
        shared = f"it shares the alignment {match.place} with other families that have its genes"
        notes = (shared,) if match.evidence == MatchGrounds.SHARED_IDS else ()
        return cls(family, match.sequences, match.place, has_tree, notes)


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A family that could not be read or matched, or that is `skipped` on purpose."""

    family: str
    reason: str
    skipped: bool = False

    @classmethod
    def of(cls, family: str, error: Exception, source: str) -> LeftOut:
        if isinstance(error, UnicodeEncodeError):
            error = InputError("a name is not valid Unicode")
        skipped = isinstance(error, SkippedFamilyError)
        return cls(_storable(family), reason_for(error, source), skipped)


@dataclass(frozen=True, slots=True)
class _Waiting:
    """A family whose tree has been read, and is in the spool."""

    place: Place
    source: str
    has_tree: bool


@dataclass(frozen=True, slots=True)
class _ReadTree:
    """`family` is a line for the spool, unless the tree is left out."""

    member: Member
    family: bytes | LeftOut
    source: str
    has_tree: bool


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _of_alignment(block: Block, reader: FamilyReader) -> Task | LeftOut:
    try:
        rows = block.parse()
        family = reader.family_of_genes(block.name, [gene_of(header) for header, _ in rows])
        sequences = {gene_of(header): row for header, row in rows}
        return Task(family, sequences, _storable(block.place), has_tree=False)
    except Exception as error:
        return LeftOut.of(block.name, error, block.place)


def _of_tree(record: Record, reader: FamilyReader) -> Task | LeftOut:
    try:
        return Task(reader.read(record), {}, _storable(record.source))
    except Exception as error:
        return LeftOut.of(record.name, error, record.source)


def _on_one_alignment(
    record: Record, alignment: Mapping[str, str], reader: FamilyReader
) -> Task | LeftOut:
    try:
        family = reader.read(record, record.tree_or_star())
        if family.repeated:
            raise InputError(repeated_names(family.repeated))
        if reader.reading.missing_sequences == "prune" and family.species_of.keys() & alignment:
            family = without_missing(family, alignment)
        if missing := [gene for gene in family.species_of if gene not in alignment]:
            raise InputError(f"the alignment has no sequence for {some(missing)}")
        sequences = {gene: alignment[gene] for gene in family.species_of}
        return Task(family, sequences, _IN_MEMORY, record.star is None)
    except Exception as error:
        return LeftOut.of(record.name, error, record.source)


def _read_tree(number: int, record: Record, reader: FamilyReader) -> _ReadTree:
    tree, facts = Tree(), (record.source, record.star is None)
    try:
        family = reader.read(record, tree := record.tree_or_star())
        return _ReadTree(Member.of(number, family), to_line(family), *facts)
    except Exception as error:
        member = Member(number, record.name, tree, wanted=False, named=record.named)
        return _ReadTree(member, LeftOut.of(record.name, error, record.source), *facts)


def _read_trees(records: Iterable[Record], reader: FamilyReader, share: Map) -> Iterator[_ReadTree]:
    def read(batch: Iterable[tuple[int, Record]]) -> tuple[list[_ReadTree], Counter[str]]:
        own = reader.apart()
        return [_read_tree(number, record, own) for number, record in batch], own.ways

    # The first are read here, so that a table of species is loaded once for all the processes.
    numbered = enumerate(records, 1)
    for number, record in islice(numbered, _FIRST_TREES):
        yield _read_tree(number, record, reader)
    for trees, ways in share(read, batched(numbered, _TREES_IN_A_BATCH, strict=False)):
        reader.count(ways.elements())
        yield from trees


def _matched(
    records: Iterable[Record],
    alignments: Path,
    reader: FamilyReader,
    unwanted: Mapping[int, LeftOut],
    spool: Spool,
    share: Map,
) -> Iterator[Task | LeftOut]:
    """All trees are read first, since ids may repeat among them."""
    read: list[_Waiting | LeftOut] = []

    def members() -> Iterator[Member]:
        for tree in _read_trees(records, reader, share):
            if isinstance(tree.family, LeftOut):
                read.append(tree.family)
                yield tree.member
                continue
            waiting = _Waiting(spool.put(tree.family), tree.source, tree.has_tree)
            read.append(unwanted.get(tree.member.number, waiting))
            yield replace(tree.member, wanted=tree.member.number not in unwanted)

    matcher = Matcher(members())
    treeless = Treeless(reader, matcher.genes, spool)
    blocks = read_blocks(alignments, reader.reading.encoding)
    matches = defaultdict(list)
    for match in matcher.match(blocks, str(alignments), treeless.keep):
        matches[match.number].append(spool.put(to_line(match)))
    others = list(treeless.families(matcher))
    del matcher
    prune = reader.reading.missing_sequences == "prune"

    def task(number: int, waiting: _Waiting) -> Task | LeftOut:
        family = spool.record(Family, waiting.place)
        found = [spool.record(Match, place) for place in matches.pop(number, ())]
        try:
            return Task.matched(family, found, waiting.has_tree, prune)
        except InputError as error:
            return LeftOut.of(family.name, error, waiting.source)

    for number, one in enumerate(read, 1):
        yield one if isinstance(one, LeftOut) else task(number, one)
    for line in treeless.lines():
        _log.warning("%s", line)
    for block in others:
        yield _of_alignment(block, reader)


def read_tasks(
    trees: Path | Iterable[Record] | None,
    alignments: Path | Mapping[str, str] | None,
    reader: FamilyReader,
    unwanted: Mapping[int, LeftOut] | None = None,
    scratch: Path | None = None,
    share: Map = map,
) -> Iterator[Task | LeftOut]:
    """One for each tree, in order, and then one for each alignment that no tree took.

    `alignments` may be a single one, from gene to sequence. `unwanted` are trees to leave out, by
    their number from 1. What must wait for its other half does so in the folder `scratch`.
    `share` is like `map`, but may use other processes.
    """
    encoding = reader.reading.encoding
    source = Source(*(one if isinstance(one, Path) else None for one in (trees, None, alignments)))
    reader, unwanted = reader.within(source), unwanted or {}
    records = read_families(trees, source.alignments, reader) if isinstance(trees, Path) else trees
    if alignments is None:
        for number, record in enumerate(records or (), 1):
            yield unwanted.get(number) or _of_tree(record, reader)
    elif not isinstance(alignments, Path):
        if records is None:
            yield _of_alignment(Block("1", _IN_MEMORY, lambda: list(alignments.items())), reader)
        yield from (_on_one_alignment(record, alignments, reader) for record in records or ())
    elif records is None:
        for number, block in enumerate(read_blocks(alignments, encoding), 1):
            yield _of_alignment(replace(block, name=block.name or str(number)), reader)
    else:
        with spooling(scratch) as spool:
            yield from _matched(records, alignments, reader, unwanted, spool, share)
