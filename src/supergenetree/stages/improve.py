"""Improving whole trees: dealing the families into batches, and searching a batch."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from supergenetree.formats.output import staged
from supergenetree.formats.stored import (
    Place,
    read_record,
    read_records,
    spooling,
    to_gzip_member,
    write_records,
)
from supergenetree.inputs.tasks import LeftOut, Task
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.joint import transfers
from supergenetree.joint.forest import attempt, decide_on_transfers
from supergenetree.joint.improving import improve_family
from supergenetree.joint.result import NotImproved
from supergenetree.joint.settings import Improving
from supergenetree.likelihood.choice import Outcome
from supergenetree.likelihood.fitter import memory_needed
from supergenetree.likelihood.sequences import model_for
from supergenetree.stages.config import ImproveSettings
from supergenetree.stages.plan import Needs, Plan
from supergenetree.stages.records import Finished, Unselected
from supergenetree.stages.split import deal
from supergenetree.stages.tasks import Inputs, tasks_of

_log = logging.getLogger(__name__)
_SECONDS = 2e-6  # times genes ** _GROWTH, times sites; for nucleotides without transfers
_GROWTH = 1.2
_PROTEINS, _TRANSFERS = 12, 3  # how many times longer they take
_SLOWEST_NODE, _LEAST_MINUTES = 10, 15
_BASE_MB, _BYTES_A_RESIDUE = 500, 20  # Python with its libraries, and copies of the alignment


@dataclass(frozen=True, slots=True)
class Numbered:
    number: int  # the family's place in the input
    task: Task


@dataclass(frozen=True, slots=True)
class Effort:
    """A rough guide to one family's search."""

    seconds: float
    megabytes: float

    @classmethod
    def of(cls, task: Task, settings: Improving) -> "Effort":
        genes, sites = len(task.family.species_of), max(map(len, task.sequences.values()))
        model = model_for(settings.model, task.sequences)
        likelihoods = min(memory_needed(genes, sites, model) / 2**20, settings.memory_mb)
        return cls(
            _SECONDS * genes**_GROWTH * sites * (_PROTEINS if model.is_protein else 1),
            likelihoods + _BYTES_A_RESIDUE * genes * sites / 2**20,
        )


def _needs(efforts: Sequence[Effort], with_transfers: bool) -> Needs:
    seconds = sum(effort.seconds for effort in efforts) * (_TRANSFERS if with_transfers else 1)
    return Needs(
        _BASE_MB + math.ceil(max((effort.megabytes for effort in efforts), default=0)),
        _LEAST_MINUTES + math.ceil(_SLOWEST_NODE * seconds / 60),
    )


def _left_out(unselected: Path | None) -> dict[int, LeftOut]:
    return {
        other.number: LeftOut(other.name, other.reason)
        if other.outcome == Outcome.FAILED
        else LeftOut(other.name, f"not selected: {other.reason}", skipped=True)
        for other in (read_records(Unselected, unselected) if unselected else ())
    }


def plan_improvement(
    inputs: Inputs,
    unselected: Path | None,
    settings: ImproveSettings,
    batches: Sequence[Path],
    others: Path,
    plan: Path,
) -> None:
    """With `unselected`, those families are left out. `others` gets all that are in no batch."""
    species = read_species_tree(inputs.species_tree, settings.encoding)
    improving = settings.improving()
    listed: list[tuple[Place, str, int]] = []
    efforts: list[Effort] = []

    def not_improved() -> Iterator[Finished]:
        tasks = tasks_of(inputs, species, settings, _left_out(unselected), others.parent)
        for number, task in enumerate(tasks, 1):
            if isinstance(task, LeftOut):
                yield Finished.of(number, NotImproved(task.family, task.reason, task.skipped))
                continue
            place = spool.put(to_gzip_member(Numbered(number, task)))
            listed.append((place, task.family.name, len(task.family.species_of)))
            efforts.append(Effort.of(task, improving))

    with spooling(others.parent) as spool:
        write_records(others, not_improved())
        dealt = deal([effort.seconds for effort in efforts], len(batches))
        for path, items in zip(batches, dealt, strict=True):
            with staged(path) as temporary, temporary.open("wb") as file:
                file.writelines(spool.get(listed[item][0]) for item in items)
        sample = [spool.record(Numbered, place).task for place in transfers.sample(listed)]
    decision = decide_on_transfers(sample, species, improving)
    _log.info("%d families are to be improved; %s", len(listed), decision)
    needs = (_needs([efforts[item] for item in items], decision.allowed) for items in dealt)
    write_records(plan, [Plan(decision, tuple(needs))])


def improve_batch(
    batch: Path, plan: Path, species_file: Path, settings: ImproveSettings, output: Path
) -> None:
    improve = partial(
        improve_family,
        species=read_species_tree(species_file, settings.encoding),
        settings=settings.improving(),
        transfers=read_record(Plan, plan).transfers.allowed,
    )

    def finished(family: Numbered) -> Finished:
        answer = attempt(improve, family.task)
        failed = isinstance(answer, NotImproved) and answer.reason
        _log.info("family %s: %s", answer.family, failed or "its search has ended")
        return Finished.of(family.number, answer)

    write_records(output, map(finished, read_records(Numbered, batch)))
