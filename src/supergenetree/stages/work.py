"""The files between stages: gzipped JSON, with a line for each record."""

import gzip
import hashlib
import heapq
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import msgspec

import supergenetree
from supergenetree.errors import RunError
from supergenetree.formats.output import staged, write_text
from supergenetree.stages.records import Unselected, Vetted

R = TypeVar("R")
_CODE_SUFFIXES = (".py", ".so", ".html", ".css", ".js")


def to_line(record: object) -> bytes:
    return msgspec.json.encode(record) + b"\n"


def write_lines(path: Path, lines: Iterable[bytes]) -> None:
    with (
        staged(path) as temporary,
        temporary.open("wb") as raw,
        gzip.GzipFile("", "wb", 1, raw, mtime=0) as file,  # so equal content gives an equal file
    ):
        file.writelines(lines)


def write_records(path: Path, records: Iterable[object]) -> None:
    write_lines(path, map(to_line, records))


def read_records(kind: type[R], path: Path) -> Iterator[R]:
    try:
        with gzip.open(path) as file:
            yield from map(msgspec.json.Decoder(kind).decode, file)
    except (msgspec.DecodeError, EOFError, gzip.BadGzipFile) as error:
        raise RunError(
            f"{path} is damaged, or of another version: run again with --forcerun split"
        ) from error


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
                file.unlink()
