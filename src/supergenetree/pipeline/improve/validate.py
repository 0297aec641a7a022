"""The test on unseen sites: the stages again, on half of each alignment of a sample."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from supergenetree.errors import reason_for
from supergenetree.inputs.tasks import Task
from supergenetree.joint import validation
from supergenetree.joint.result import Improved, NotImproved
from supergenetree.joint.settings import Improving
from supergenetree.joint.validation import Halves, Trial, Validated
from supergenetree.likelihood.engine import Engine
from supergenetree.pipeline.checkpoints import Checkpoints
from supergenetree.pipeline.folder import working_in
from supergenetree.pipeline.improve.learn import learn
from supergenetree.pipeline.improve.planning import plan_tasks
from supergenetree.pipeline.improve.run_model import RunModel
from supergenetree.pipeline.improve.search import improve_in_batches
from supergenetree.pipeline.settings import Settings
from supergenetree.trees.species import SpeciesTree

_log = logging.getLogger(__name__)


def improve_tasks(
    tasks: Sequence[Task], species: SpeciesTree, settings: Improving
) -> tuple[RunModel, list[Improved | NotImproved]]:
    """Learn from a few families that are in memory, and improve them."""
    with working_in() as folder:
        forest = plan_tasks(tasks, species, Settings(improving=settings), Checkpoints(folder))
        learned = learn(forest, settings)
        batches = improve_in_batches(forest, learned, settings)
        return learned, [family.answer for batch in batches for family in batch]


def validate(
    tasks: Sequence[Task], species: SpeciesTree, settings: Improving, engine: Engine, seconds: float
) -> Validated:
    """With IQ-TREE as the `engine` it also finds the baseline trees, within `seconds` each.

    What holds for the forest is learned anew, from the seen halves.
    """
    # The first two concern the input's trees, and both trees must have every gene.
    settings = replace(settings, trust="nothing", root=True, isoforms="keep")
    started: dict[int, tuple[Halves, Task]] = {}
    results: dict[int, Trial | NotImproved] = {}
    for place, task in enumerate(tasks):
        try:
            family = validation.halves(task, settings.model)
            if engine.name == "iqtree":
                baseline = validation.iqtree_tree(family, settings.seed, seconds)
            else:
                baseline = validation.builtin_tree(family, species, settings)
            started[place] = family, family.from_tree(baseline)
            _log.info("family %s has its baseline tree", task.family.name)
        except Exception as error:
            results[place] = NotImproved(task.family.name, reason_for(error))
    learned, answers = improve_tasks([start for _, start in started.values()], species, settings)
    for (place, (family, start)), answer in zip(started.items(), answers, strict=True):
        if isinstance(answer, NotImproved):
            results[place] = answer
            continue
        try:
            trees = start.family.tree, answer.tree
            results[place] = validation.trial(
                family, *trees, answer.masked, engine, settings.memory_mb
            )
            _log.info("family %s is tested", start.family.name)
        except Exception as error:
            results[place] = NotImproved(start.family.name, reason_for(error))
    return Validated(tuple(results[place] for place in range(len(tasks))), learned.transfers)
