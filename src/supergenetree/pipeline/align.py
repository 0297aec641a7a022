"""The stage before the plan, where families come unaligned."""

import hashlib
import logging
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from supergenetree.formats.names import as_file_name
from supergenetree.formats.output import remove, staged, write_text
from supergenetree.formats.stored import digest_of
from supergenetree.inputs import aligning
from supergenetree.inputs.tasks import LeftOut, Task
from supergenetree.pipeline.checkpoints import Call, Checkpoints
from supergenetree.pipeline.folder import ALIGNED
from supergenetree.pipeline.workers import Failed

_log = logging.getLogger(__name__)
_STAGE = "align"
_BATCH = 500  # families that are in memory at a time


def aligned_tasks(
    tasks: Iterable[Task | LeftOut], aligner: str, checkpoints: Checkpoints
) -> Iterator[Task | LeftOut]:
    """In order. Each alignment is kept as it ends, and all go into the results' `ALIGNED`."""
    version, started = aligning.aligner_version(aligner), time.monotonic()
    method = version, hashlib.sha256(Path(aligning.__file__).read_bytes()).hexdigest()
    count, rest = 0, iter(tasks)

    def call(task: Task) -> Call:
        rows = dict(task.sequences)
        return Call(digest_of([method, rows]), sum(map(len, rows.values())), (rows, aligner))

    with staged(checkpoints.folder / ALIGNED, is_folder=True) as kept:
        while batch := list(islice(rest, _BATCH)):
            calls = [call(task) for task in batch if isinstance(task, Task)]
            answers = iter(checkpoints.answers(_STAGE, aligning.aligned, dict[str, str], calls))
            for task in batch:
                if isinstance(task, LeftOut):
                    yield task
                elif isinstance(rows := next(answers), Failed):
                    yield LeftOut(task.family.name, f"{task.place}: {rows.reason}")
                else:
                    fasta = "".join(f">{gene}\n{row}\n" for gene, row in rows.items())
                    write_text(kept / f"{as_file_name(task.family.name)}.fa", fasta)
                    count += 1
                    yield replace(task, sequences=rows)
        remove(checkpoints.folder / ALIGNED)
    checkpoints.drop_unused(_STAGE)
    made = checkpoints.made[_STAGE]
    before = f"; {count - made:,} were aligned before" * (count > made)
    seconds = time.monotonic() - started
    _log.info("%s aligned %s families in %.1f s%s", version, f"{made:,}", seconds, before)
