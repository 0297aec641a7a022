"""The tasks that `supergenetree improve` makes of an input, with one family in memory at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from supergenetree.errors import InputError, reason_for
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.matching import Match, Matcher, Member
from supergenetree.inputs.tree_files import read_records
from supergenetree.joint.result import NotImproved
from supergenetree.joint.tasks import Task, tasks_of_alignments
from supergenetree.stages.config import ImproveSettings
from supergenetree.stages.work import Place, Spool, to_gzip_member
from supergenetree.trees.family import Family
from supergenetree.trees.species import SpeciesTree


@dataclass(frozen=True, slots=True)
class Inputs:
    trees: Path | None
    alignments: Path
    species_tree: Path

    @classmethod
    def named(cls, files: Mapping[str, str]) -> "Inputs":
        trees = Path(files["trees"]) if files.get("trees") else None
        return cls(trees, Path(files["alignments"]), Path(files["species_tree"]))


@dataclass(frozen=True, slots=True)
class _Waiting:
    """A family whose tree has been read, and is in the spool."""

    place: Place
    source: str
    has_tree: bool


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _not_improved(name: str, error: Exception, source: str) -> NotImproved:
    if isinstance(error, UnicodeEncodeError):
        error = InputError("a name is not valid Unicode")
    skipped = isinstance(error, SkippedFamilyError)
    return NotImproved(_storable(name), reason_for(error, source), skipped)


def _require_one(families: int, failures: list[NotImproved]) -> None:
    if failures and len(failures) == families:
        first = failures[0]
        raise InputError(
            f"no family could be read; the first is family {first.family}: {first.reason}"
        )


def _of_trees(
    trees: Path,
    alignments: Path,
    reader: FamilyReader,
    left_out: Mapping[int, NotImproved],
    spool: Spool,
) -> Iterator[Task | NotImproved]:
    read: list[_Waiting | NotImproved] = []
    encoding = reader.reading.encoding

    def members() -> Iterator[Member]:
        for number, record in enumerate(read_records(trees, encoding), 1):
            tree = None
            try:
                family = reader.family(record.name, tree := record.tree_or_star())
                place = spool.put(to_gzip_member(family))
                waiting = _Waiting(place, record.source, record.star is None)
            except Exception as error:
                read.append(_not_improved(record.name, error, record.source))
                if tree:
                    yield Member(number, record.name, tree, wanted=False)
                continue
            read.append(left_out.get(number, waiting))
            yield replace(Member.of(number, family), wanted=number not in left_out)

    matcher = Matcher(members())
    _require_one(len(read), [f for f in read if isinstance(f, NotImproved) and not f.skipped])
    matches = defaultdict(list)
    for match in matcher.read(alignments, encoding):
        matches[match.number].append(spool.put(to_gzip_member(match)))
    del matcher

    def task(number: int, waiting: _Waiting) -> Task | NotImproved:
        family = spool.record(Family, waiting.place)
        try:
            found = [spool.record(Match, at) for at in matches[number]]
            return Task.matched(family, found, waiting.has_tree)
        except Exception as error:
            return _not_improved(family.name, error, waiting.source)

    for number, one in enumerate(read, 1):
        yield one if isinstance(one, NotImproved) else task(number, one)


def _of_alignments(alignments: Path, reader: FamilyReader) -> Iterator[Task | NotImproved]:
    count, failures = 0, []
    for one in tasks_of_alignments(alignments, reader, reader.reading.encoding):
        count += 1
        if isinstance(one, NotImproved):
            failures += [] if one.skipped else [one]
            yield one
        else:
            yield replace(one, place=_storable(one.place))
    _require_one(count, failures)


def read_tasks(
    inputs: Inputs,
    species: SpeciesTree,
    settings: ImproveSettings,
    left_out: Mapping[int, NotImproved],
    spool: Spool,
) -> Iterator[Task | NotImproved]:
    """One for each family, in order. `left_out` are those not wanted, by their number from 1."""
    reader = FamilyReader(species, settings.reading(), marks=settings.improve_trust == "marked")
    if inputs.trees is None:
        return _of_alignments(inputs.alignments, reader)
    return _of_trees(inputs.trees, inputs.alignments, reader, left_out, spool)
