"""The last stage: each batch of finished families passes once through all the writers."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from supergenetree.formats.output import staged
from supergenetree.pipeline.improve.finished import Finished, Run
from supergenetree.pipeline.improve.outputs import OUTPUTS, Output
from supergenetree.pipeline.improve.replacing import remove_results
from supergenetree.pipeline.improve.writers import Batch, Writer, improved_in
from supergenetree.pipeline.settings import Settings
from supergenetree.pipeline.workers import answers_in_order
from supergenetree.reporting.branches import BranchTotals, event_lines
from supergenetree.trees.lineages import following_each_history_once

_log = logging.getLogger(__name__)


def in_folder(folder: Path, settings: Settings) -> dict[Path, Output]:
    return {folder / output.name: output for output in OUTPUTS if output.wanted(settings)}


def _totals_writer(run: Run) -> Writer[BranchTotals]:
    def totals_of(batch: Batch) -> BranchTotals:
        totals = BranchTotals(run.species)
        for family in improved_in(batch):
            totals.add(family.after.history, family.drawn)
        return totals

    return Writer(totals_of, run.totals.merge)


def write(
    batches: Iterable[Iterable[Finished]],
    run: Run,
    outputs: Mapping[Path, Output],
    others: Sequence[Writer[Any]] = (),
    replaces: Path | None = None,
) -> None:
    """A writer of a folder is given an empty one, which takes its place when all is written.

    The results in the folder that it `replaces` stay until every family has been written anew.
    """
    writers = [_totals_writer(run), *others]

    def prepare(families: Iterable[Finished]) -> list[object]:
        batch = list(families)
        with following_each_history_once():
            return [writer.prepare(batch) for writer in writers]

    with ExitStack() as stack:
        for path, output in outputs.items():
            target = path
            if output.name.endswith("/"):
                target = stack.enter_context(staged(path, is_folder=True))
            writers.append(stack.enter_context(output.opened(target, run)))
        with closing(
            answers_in_order(prepare, batches, run.forest.checkpoints.workers)
        ) as prepared:
            for parts in prepared:
                for writer, part in zip(writers, parts, strict=True):
                    writer.append(part)
        if replaces:
            remove_results(replaces)
    for line in event_lines(run.totals.branches(), run.totals.routes(), run.learned.findings):
        _log.info("%s", line)
