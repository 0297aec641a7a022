"""The plan of a run: each family is put on disk once, and listed."""

import hashlib
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import BinaryIO

from supergenetree.errors import InputError
from supergenetree.formats.names import family_tags
from supergenetree.formats.stored import Place, to_gzip_member, to_line
from supergenetree.inputs.tasks import LeftOut, Task
from supergenetree.pipeline.saved_model import SavedModel
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.suspects import Suspect


@dataclass(frozen=True, slots=True)
class Entry:
    """A family in the index. `seconds` and `megabytes` are a rough guide to its search."""

    number: int  # its place in the input, from 1
    name: str
    genes: int
    sites: int
    has_tree: bool
    species_bits: int  # see `Plan.species_of`
    seconds: float
    megabytes: float
    digest: str  # of its content, wherever that was read
    place: Place  # of its task


@dataclass(frozen=True)
class Plan:
    """Every family of the input is among `families` or, by its number, in `left_out`."""

    tasks: str  # the file of the families, within the folder of results
    species: SpeciesTree  # the user's
    has_trees: bool
    families: tuple[Entry, ...]
    left_out: dict[int, LeftOut]
    species_names: tuple[str, ...]  # of those that have a gene
    saved: SavedModel | None = None  # if the user gave a model, so that none is to be learned
    completeness: dict[str, float] = field(default_factory=dict)  # by species
    genomes: Place | None = None  # of their genes' positions, in the file of tasks
    warnings: tuple[str, ...] = ()
    suspects: dict[int, tuple[Suspect, ...]] = field(default_factory=dict)  # by family number

    @property
    def has_sequences(self) -> bool:
        return any(family.sites for family in self.families)

    @cached_property
    def tags(self) -> dict[str, str]:
        """Each family's name as NHX has it."""
        return family_tags(one.name if isinstance(one, Entry) else one.family for one in self)

    def entry(self, number: int) -> Entry:
        return self.families[bisect_left(self.families, number, key=lambda one: one.number)]

    def __len__(self) -> int:
        return len(self.families) + len(self.left_out)

    def __iter__(self) -> Iterator[Entry | LeftOut]:
        """In the input's order."""
        entries = iter(self.families)
        return (self.left_out.get(number) or next(entries) for number in range(1, len(self) + 1))

    def require_a_family(self) -> None:
        failures = [other for other in self.left_out.values() if not other.skipped]
        if failures and len(failures) == len(self):
            first = failures[0]
            raise InputError(
                f"no family could be read; the first is family {first.family}: {first.reason}"
            )

    def species_of(self, family: Entry) -> frozenset[str]:
        bits = family.species_bits
        return frozenset(name for bit, name in enumerate(self.species_names) if bits >> bit & 1)


@dataclass(frozen=True, slots=True)
class PackedTask:
    """A task as the file has it."""

    member: bytes
    digest: str

    @classmethod
    def of(cls, task: Task) -> PackedTask:
        digest = hashlib.sha256(to_line(replace(task, place=""))).hexdigest()[:32]
        return cls(to_gzip_member(task), digest)


class Planner:
    """Writes tasks to a file as they come, and lists them."""

    def __init__(self, file: BinaryIO) -> None:
        self.left_out: dict[int, LeftOut] = {}
        self._file, self._families, self._bit_of = file, list[Entry](), dict[str, int]()

    def add(
        self,
        number: int,
        task: Task,
        seconds: float,
        megabytes: float = 0,
        packed: PackedTask | None = None,
    ) -> None:
        packed, bit_of = packed or PackedTask.of(task), self._bit_of
        own = sorted(set(task.family.species_of.values()))
        entry = Entry(
            number=number,
            name=task.family.name,
            genes=len(task.family.species_of),
            sites=task.sites,
            has_tree=task.has_tree,
            species_bits=sum(1 << bit_of.setdefault(name, len(bit_of)) for name in own),
            seconds=seconds,
            megabytes=megabytes,
            digest=packed.digest,
            place=(self._file.tell(), self._file.write(packed.member)),
        )
        self._families.append(entry)

    def plan(self, tasks: str, species: SpeciesTree, has_trees: bool = True) -> Plan:
        families, names = tuple(self._families), tuple(self._bit_of)
        return Plan(tasks, species, has_trees, families, self.left_out, names)
