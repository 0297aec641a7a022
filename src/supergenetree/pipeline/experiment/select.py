"""The first stage: reading the trees once, selecting the sample, and finding its alignments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from supergenetree.errors import InputError
from supergenetree.formats.output import writing_bytes
from supergenetree.formats.record import Record
from supergenetree.formats.stored import (
    read_records,
    spooling,
    to_line,
    write_lines,
)
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.matching import Match, Matcher, Member
from supergenetree.inputs.tasks import LeftOut, Task
from supergenetree.likelihood.choice import Outcome
from supergenetree.pipeline.checkpoints import Checkpoints
from supergenetree.pipeline.experiment.records import Selected, Unselected
from supergenetree.pipeline.folder import MATCHED_TASKS, SELECTED_TASKS, UNSELECTED
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.plan import Planner
from supergenetree.pipeline.settings import Experiment
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import prepare
from supergenetree.trees.family import Family
from supergenetree.trees.history import history_of
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree


def cut_family(number: int, family: Family, species: SpeciesTree, options: Options) -> Selected:
    ready = prepare(family, species, options)
    original, events = history_of(ready.tree, ready.events, ready.index), ready.events
    counts = events.duplications, events.losses
    return Selected(number, family.name, original, *counts, tuple(ready.roots), ready.notes)


def _expected_seconds(genes: int, subtrees: int) -> float:
    """A rough guide: PhyML's time grows faster than the genes, the search's until its limit."""
    return float(0.08 * genes**1.5 + min(20, 0.001 * 2 ** min(subtrees, 20)))


def _why_filtered(genes: int, subtrees: int, settings: Experiment) -> str:
    if not (selection := settings.selection):
        return ""
    if subtrees == 1:
        by_events = settings.options.trust == "speciations"
        return "the root is not a duplication" if by_events else "the whole tree is trusted"
    if selection.max_leaves is not None and genes > selection.max_leaves:
        return f"more than {selection.max_leaves} genes"
    if selection.max_subtrees is not None and subtrees > selection.max_subtrees:
        return f"more than {selection.max_subtrees} subtrees"
    return ""


def _select(
    number: int, record: Record, reader: FamilyReader, settings: Experiment, planner: Planner
) -> Unselected | None:
    """Put the family in the plan, or else say why not."""
    tree = Tree()
    try:
        to_line([record.name, parsed := record.parse()])  # a name may not be valid Unicode
        read = reader.read(record, tree := parsed)
        family = cut_family(number, read, reader.species, settings.options)
    except Exception as error:
        other = LeftOut.of(record.name, error, record.source)
        member = Member(number, other.family, tree, wanted=False, named=record.named)
        if other.skipped:
            return Unselected(member, Outcome.FILTERED, "an unknown species", (str(error),))
        return Unselected(member, Outcome.FAILED, other.reason)
    sizes = len(read.species_of), len(family.roots)
    if reason := _why_filtered(*sizes, settings):
        member = replace(Member.of(number, read), tree=Tree(), species_of={}, wanted=False)
        return Unselected(member, Outcome.FILTERED, reason, family.notes, family)
    planner.add(number, Task(read, {}, ""), _expected_seconds(*sizes))
    return None


def select(
    records: Iterable[Record], reader: FamilyReader, settings: Experiment, checkpoints: Checkpoints
) -> Forest:
    """The selected families, without sequences. The others go into the folder's `UNSELECTED`."""

    def others() -> Iterator[bytes]:
        for number, record in enumerate(records, 1):
            if other := _select(number, record, reader, settings, planner):
                skipped = other.outcome == Outcome.FILTERED
                reason = "not selected: " * skipped + other.reason
                planner.left_out[number] = LeftOut(other.name, reason, skipped)
                yield to_line(other)

    with writing_bytes(checkpoints.folder / SELECTED_TASKS) as file:
        planner = Planner(file)
        write_lines(checkpoints.folder / UNSELECTED, others())
    return Forest(planner.plan(SELECTED_TASKS, reader.species), checkpoints)


def unselected(folder: Path) -> Iterator[Unselected]:
    return read_records(Unselected, folder / UNSELECTED)


def with_alignments(forest: Forest, alignments: Path, settings: Experiment) -> Forest:
    """The same families with their sequences. One that has none is kept, with the reason."""
    families, reading = forest.plan.families, settings.reading
    members = (Member.of(family.number, forest.task(family).family) for family in families)
    matcher = Matcher(chain(members, (other.member() for other in unselected(forest.folder))))
    path, places = forest.folder / MATCHED_TASKS, defaultdict(list)
    with spooling(path.parent) as spool, writing_bytes(path) as file:
        for match in matcher.read(alignments, reading.encoding):
            places[match.number].append(spool.put(to_line(match)))
        planner = Planner(file)
        planner.left_out |= forest.plan.left_out
        for family in families:
            task = forest.task(family)
            found = [spool.record(Match, place) for place in places[family.number]]
            try:
                task = Task.matched(task.family, found, prune=reading.missing_sequences == "prune")
            except InputError as error:
                task = replace(task, unmatched=str(error))
            planner.add(family.number, task, family.seconds)
    return Forest(planner.plan(MATCHED_TASKS, forest.plan.species), forest.checkpoints)
