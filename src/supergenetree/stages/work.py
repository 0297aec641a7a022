"""The work files of the workflow: their order, and which are out of date."""

import hashlib
import heapq
from collections.abc import Iterator, Sequence
from pathlib import Path

import supergenetree
from supergenetree.formats.output import write_text
from supergenetree.formats.stored import read_records
from supergenetree.stages.records import Finished, Unselected, Vetted

_CODE_SUFFIXES = (".py", ".so", ".html", ".css", ".js")


def finished_in_order(files: Sequence[Path]) -> Iterator[Finished]:
    streams = (read_records(Finished, path) for path in files)
    return heapq.merge(*streams, key=lambda record: record.number)


def vetted_in_order(batches: Sequence[Path]) -> Iterator[Vetted]:
    streams = (read_records(Vetted, path) for path in batches)
    return heapq.merge(*streams, key=lambda record: record.number)


def all_in_order(batches: Sequence[Path], unselected: Path) -> Iterator[Vetted | Unselected]:
    streams: tuple[Iterator[Vetted | Unselected], ...]
    streams = vetted_in_order(batches), read_records(Unselected, unselected)
    return heapq.merge(*streams, key=lambda record: record.number)


def code_digest() -> str:
    """Changes with any change to the package, which its version number may not."""
    package, digest = Path(supergenetree.__file__).parent, hashlib.sha256()
    for file in sorted(package.rglob("*")):
        if file.suffix in _CODE_SUFFIXES:
            digest.update(file.read_bytes())
    return digest.hexdigest()


def outdate_other_code(stamp: Path, digest: str) -> None:
    """Make work that other code left older than `stamp`, on which every stage depends.

    Snakemake's own records would not do: they do not travel with a results folder.
    """
    if stamp.parent.is_dir() and not (stamp.exists() and stamp.read_text().strip() == digest):
        write_text(stamp, digest + "\n")


def remove_other_batches(results: Path, names: Sequence[str]) -> None:
    """An earlier run under this name may have had more batches."""
    for pattern in ("work/*/[0-9][0-9][0-9].jsonl.gz", "logs/*/[0-9][0-9][0-9].log"):
        for file in results.glob(pattern):
            if file.name[:3] not in names:
                file.unlink(missing_ok=True)
