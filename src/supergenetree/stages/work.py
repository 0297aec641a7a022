"""The work files of the workflow: their batches, their order, and which are out of date."""

import heapq
from collections.abc import Iterator, Sequence
from pathlib import Path

from supergenetree.formats.output import write_text
from supergenetree.formats.stored import read_records
from supergenetree.stages.records import Unselected, Vetted


def deal(work: Sequence[float], batches: int) -> list[list[int]]:
    """Give each item, the largest first, to the batch that has least so far."""
    dealt: list[list[int]] = [[] for _ in range(batches)]
    loads = [(0.0, batch) for batch in range(batches)]
    for item in sorted(range(len(work)), key=lambda item: -work[item]):
        load, batch = loads[0]
        dealt[batch].append(item)
        heapq.heapreplace(loads, (load + work[item], batch))
    return [sorted(items) for items in dealt]


def vetted_in_order(batches: Sequence[Path]) -> Iterator[Vetted]:
    streams = (read_records(Vetted, path) for path in batches)
    return heapq.merge(*streams, key=lambda record: record.number)


def all_in_order(batches: Sequence[Path], unselected: Path) -> Iterator[Vetted | Unselected]:
    streams: tuple[Iterator[Vetted | Unselected], ...]
    streams = vetted_in_order(batches), read_records(Unselected, unselected)
    return heapq.merge(*streams, key=lambda record: record.number)


def outdate_other_code(stamp: Path, digest: str) -> None:
    """Make work that other code left older than `stamp`, on which every stage depends.

    Snakemake's own records would not do: they do not travel with a results folder.
    """
    if stamp.parent.is_dir() and not (stamp.exists() and stamp.read_text().strip() == digest):
        write_text(stamp, digest + "\n")


def remove_other_batches(results: Path, names: Sequence[str], of_improve: bool = False) -> None:
    """An earlier run under this name may have had more. `improve` has batches of its own."""
    for pattern in ("work/*/[0-9][0-9][0-9].jsonl.gz", "logs/*/[0-9][0-9][0-9].log"):
        for file in results.glob(pattern):
            if file.parent.name.startswith("improve") == of_improve and file.name[:3] not in names:
                file.unlink(missing_ok=True)
