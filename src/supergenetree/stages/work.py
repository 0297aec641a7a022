"""The files between stages: gzipped JSON, with a line for each record."""

import gzip
import hashlib
import heapq
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeVar

import msgspec

import supergenetree
from supergenetree.errors import RunError
from supergenetree.formats.output import staged, write_text
from supergenetree.stages.records import Finished, Unselected, Vetted

R = TypeVar("R")
_CODE_SUFFIXES = (".py", ".so", ".html", ".css", ".js")


def to_line(record: object) -> bytes:
    return msgspec.json.encode(record) + b"\n"


def to_gzip_member(record: object) -> bytes:
    """Coding only runs, such as gaps, is several times faster than searching for repeats."""
    packer = zlib.compressobj(1, wbits=31, strategy=zlib.Z_RLE)
    return packer.compress(to_line(record)) + packer.flush()


Place = tuple[int, int]


class Spool:
    """Bytes that wait on disk."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def put(self, content: bytes) -> Place:
        return self._file.seek(0, 2), self._file.write(content)

    def get(self, place: Place) -> bytes:
        self._file.seek(place[0])
        return self._file.read(place[1])

    def record(self, kind: type[R], place: Place) -> R:
        """One that was put as a gzip member."""
        return msgspec.json.decode(gzip.decompress(self.get(place)), type=kind)


@contextmanager
def spooling(folder: Path) -> Iterator[Spool]:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder) as file:
        yield Spool(file)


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
            f"{path} is damaged, or of another version: run again with --forcerun stamp"
        ) from error


def read_record(kind: type[R], path: Path) -> R:
    (record,) = read_records(kind, path)
    return record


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
