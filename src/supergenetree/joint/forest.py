"""Improving many families, on several cores."""

import signal
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from supergenetree.errors import RunError, reason_for
from supergenetree.inputs.tasks import LeftOut, Task
from supergenetree.joint import transfers
from supergenetree.joint.improving import improve_family
from supergenetree.joint.result import Improved, NotImproved, TransferDecision
from supergenetree.joint.settings import Improving
from supergenetree.trees.species import SpeciesTree

Answer = TypeVar("Answer")


def attempt(work: Callable[[Task], Answer], task: Task) -> Answer | NotImproved:
    """No error in one family may cost the others."""
    try:
        return work(task)
    except Exception as error:
        return NotImproved(task.family.name, reason_for(error))


def _each(
    work: Callable[[Task], Answer], tasks: Sequence[Task], cores: int, done: Callable[[], object]
) -> Iterator[Answer | NotImproved]:
    """The answers in order. `done` is called as each is finished."""
    if cores == 1 or len(tasks) < 2:
        for task in tasks:
            answer = attempt(work, task)
            done()
            yield answer
        return
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    stop_at_once = signal.SIGINT, signal.SIG_DFL
    pool = ProcessPoolExecutor(
        min(cores, len(tasks)), initializer=signal.signal, initargs=stop_at_once
    )
    try:
        # The largest go first, so that none is left to run alone at the end.
        order = sorted(
            range(len(tasks)), key=lambda number: -sum(map(len, tasks[number].sequences.values()))
        )
        futures = {number: pool.submit(attempt, work, tasks[number]) for number in order}
        for future in futures.values():
            future.add_done_callback(lambda _: done())
        for number in range(len(tasks)):
            yield futures.pop(number).result()
    except BrokenProcessPool as error:
        raise RunError("a worker was killed, as for want of memory; use fewer cores") from error
    finally:
        pool.shutdown(cancel_futures=True)


def decide_on_transfers(
    families: Sequence[Task | LeftOut],
    species: SpeciesTree,
    settings: Improving,
    cores: int = 1,
) -> TransferDecision:
    if asked := transfers.as_asked(settings):
        return asked
    tasks = (task for task in families if isinstance(task, Task))
    chosen = transfers.sample(
        (task, task.family.name, len(task.family.species_of)) for task in tasks
    )
    survey = partial(transfers.survey, species=species, settings=settings)
    seen = _each(survey, chosen, cores, lambda: None)
    return transfers.decide(one for one in seen if isinstance(one, transfers.Sighting))


def improve_each(
    families: Sequence[Task | LeftOut],
    species: SpeciesTree,
    settings: Improving,
    decision: TransferDecision,
    cores: int = 1,
    done: Callable[[], object] = lambda: None,
) -> Iterator[Improved | NotImproved]:
    work = partial(improve_family, species=species, settings=settings, transfers=decision.allowed)
    answers = _each(work, [task for task in families if isinstance(task, Task)], cores, done)
    for family in families:
        yield (
            next(answers)
            if isinstance(family, Task)
            else NotImproved(family.family, family.reason, family.skipped)
        )
