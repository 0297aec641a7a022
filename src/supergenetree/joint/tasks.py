"""Bringing each family together with its sequences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from supergenetree.errors import InputError, located, some
from supergenetree.formats.record import Record
from supergenetree.inputs.alignments import gene_of, read_blocks
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.matching import (
    Evidence,
    Match,
    Matcher,
    Member,
    best_match,
    by_family,
    repeated_names,
)
from supergenetree.joint.result import NotImproved
from supergenetree.trees.family import Family


@dataclass(frozen=True, slots=True)
class Task:
    """A family with a sequence for each gene. `place` says where those were read.

    Unless it `has_tree`, the family's tree only lists its genes.
    """

    family: Family
    sequences: Mapping[str, str]
    place: str
    has_tree: bool = True
    notes: tuple[str, ...] = ()

    @classmethod
    def matched(cls, family: Family, matches: Sequence[Match], has_tree: bool = True) -> "Task":
        match = best_match(family.tree, matches)
        shared = f"its genes are in other families too, and only in {match.place}"
        notes = (shared,) if match.evidence == Evidence.SHARED_IDS else ()
        return cls(family, match.sequences, match.place, has_tree, notes)

    @property
    def size(self) -> int:
        """The residues in the alignment, gaps included: a guide to the work."""
        return sum(map(len, self.sequences.values()))


def _not_improved(name: str, error: InputError) -> NotImproved:
    return NotImproved(name, str(error), isinstance(error, SkippedFamilyError))


def _on_one_alignment(family: Family, alignment: Mapping[str, str], has_tree: bool) -> Task:
    if family.repeated:
        raise InputError(repeated_names(family.repeated))
    if missing := [gene for gene in family.species_of if gene not in alignment]:
        raise InputError(f"the alignment has no sequence for {some(missing)}")
    return Task(family, alignment, "the alignment", has_tree)


def tasks_of_trees(
    records: Iterable[Record],
    reader: FamilyReader,
    alignments: Path | Mapping[str, str],
    encoding: str | None,
) -> list[Task | NotImproved]:
    """All trees are read first, since ids may repeat among them."""
    members: list[Member] = []
    read: list[tuple[str, Family, bool] | NotImproved] = []
    for number, record in enumerate(records):
        tree = None
        try:
            with located(record.source):
                family = reader.family(record.name, tree := record.tree_or_star())
            members.append(Member.of(number, family))
            read.append((record.source, family, record.star is None))
        except InputError as error:
            if tree:
                members.append(Member(number, record.name, tree, wanted=False))
            read.append(_not_improved(record.name, error))
    matches = by_family(
        Matcher(members).read(alignments, encoding) if isinstance(alignments, Path) else ()
    )

    def task(number: int, source: str, family: Family, has_tree: bool) -> Task | NotImproved:
        try:
            with located(source):
                if isinstance(alignments, Path):
                    return Task.matched(family, matches.pop(number, []), has_tree)
                return _on_one_alignment(family, alignments, has_tree)
        except InputError as error:
            return _not_improved(family.name, error)

    return [
        one if isinstance(one, NotImproved) else task(number, *one)
        for number, one in enumerate(read)
    ]


def task_of_alignment(
    name: str, rows: Sequence[tuple[str, str]], reader: FamilyReader, place: str
) -> Task:
    genes = [gene_of(header) for header, _ in rows]
    family = reader.family_of_genes(name, genes)
    return Task(
        family, {gene: row for gene, (_, row) in zip(genes, rows, strict=True)}, place, False
    )


def tasks_of_alignments(
    path: Path, reader: FamilyReader, encoding: str | None
) -> Iterator[Task | NotImproved]:
    """A family for each alignment, named for its file or numbered."""
    for number, block in enumerate(read_blocks(path, encoding), 1):
        name = block.name or str(number)
        try:
            with located(block.place):
                yield task_of_alignment(name, block.parse(), reader, block.place)
        except InputError as error:
            yield _not_improved(name, error)
