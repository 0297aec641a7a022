"""The pipeline's stages as jobs, with the families dealt into batches.

Each takes the results folder, and as `config` the keys on which it depends.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from supergenetree.errors import RunError, some
from supergenetree.formats.output import remove
from supergenetree.formats.stored import read_record, read_records, write_records
from supergenetree.pipeline.checkpoints import Checkpoints
from supergenetree.pipeline.folder import DRAFT, LEARNED, PLAN
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.improve.finished import Run
from supergenetree.pipeline.improve.learn import learn
from supergenetree.pipeline.improve.outputs import ORTHOXML
from supergenetree.pipeline.improve.planning import plan_forest
from supergenetree.pipeline.improve.run_model import RunModel
from supergenetree.pipeline.improve.search import improve, improve_in_batches
from supergenetree.pipeline.improve.write import in_folder, write
from supergenetree.pipeline.options import from_config
from supergenetree.pipeline.plan import Entry, Plan
from supergenetree.pipeline.settings import Inputs
from supergenetree.pipeline.workers import Failed
from supergenetree.stages.job import with_progress
from supergenetree.stages.needs import NEEDS, Needs
from supergenetree.stages.work import batch_of, dealt

_log = logging.getLogger(__name__)
_Config = Mapping[str, Any]
_TRANSFERS = 3  # how many times longer a search takes with them
_SLOWEST_NODE, _LEAST_MINUTES = 10, 15
_BASE_MB = 1000  # Python with its libraries, as virtual memory, which SGE counts


def inputs_of(files: Mapping[str, str]) -> Inputs:
    roles = (role.name for role in fields(Inputs))
    return Inputs(*(Path(files[role]) if files.get(role) else None for role in roles))


def _forest(folder: Path, threads: int = 1) -> Forest:
    return Forest(read_record(Plan, folder / PLAN), Checkpoints(folder, threads, with_progress))


def _needs(families: Sequence[Entry], learned: RunModel) -> Needs:
    seconds = sum(family.seconds for family in families)
    seconds *= _TRANSFERS if learned.transfers.allowed else 1
    return Needs(
        _BASE_MB + math.ceil(max((family.megabytes for family in families), default=0)),
        _LEAST_MINUTES + math.ceil(_SLOWEST_NODE * seconds / 60),
    )


def plan_improvement(
    folder: Path, config: _Config, inputs: Inputs, selected: Path | None = None, threads: int = 1
) -> None:
    """With the plan of the `selected` families, all others are left out."""
    for name in ("tasks", "not_improved.jsonl.gz"):  # the work of version 1.1
        remove(folder / "work" / name)
    settings = from_config(config)
    unwanted = read_record(Plan, selected).left_out if selected else None
    if selected:
        settings = replace(settings, reading=replace(settings.reading, treeless="skip"))
    made = plan_forest(inputs, settings, Checkpoints(folder, threads), unwanted).plan
    made.require_a_family()
    _log.info("%d of %d families are to be improved", len(made.families), len(made))
    write_records(folder / PLAN, [made])


def learn_forest(folder: Path, config: _Config, batches: int, threads: int = 1) -> None:
    forest = _forest(folder, threads)
    learned = learn(forest, from_config(config).improving)
    write_records(folder / LEARNED, [learned])
    needs = (_needs(families, learned) for families in dealt(forest.plan.families, batches))
    write_records(folder / NEEDS, needs)


def improve_batch(
    folder: Path, config: _Config, output: Path, threads: int = 1, will_retry: bool = False
) -> None:
    """`output` is named for the batch's number. It lists the failures; the rest are checkpoints.

    If the job `will_retry` with more memory, a family whose process died makes it fail.
    """
    forest, learned = _forest(folder, threads), read_record(RunModel, folder / LEARNED)
    count = sum(1 for _ in read_records(Needs, folder / NEEDS))
    families = batch_of(output, forest.plan.families, count)
    answers = improve(forest, learned, from_config(config).improving, families)
    pairs = zip(families, answers.readers, strict=True)
    failures = {family: answer for family, answer in pairs if isinstance(answer, Failed)}
    if will_retry and (died := [family.name for family in failures if failures[family].died]):
        raise RunError(f"the search of {some(died)} died, and will be retried with more memory")
    write_records(output, ((family.number, failure) for family, failure in failures.items()))


def collect_improved(
    folder: Path, config: _Config, batches: Sequence[Path], title: str, threads: int = 1
) -> None:
    """Snakemake removes a job's outputs as it starts, so these are written apart, in `DRAFT`."""
    learned, draft = read_record(RunModel, folder / LEARNED), folder / DRAFT
    run = Run(_forest(folder, threads), learned, from_config(config), title, draft)
    failed = dict(pair for batch in batches for pair in read_records(tuple[int, Failed], batch))
    finished = improve_in_batches(run.forest, learned, run.settings.improving, failed)
    write(finished, run, in_folder(draft, run.settings))
    (draft / ORTHOXML).touch()  # Snakemake needs every output, even with no group
