"""Typed records on disk: gzipped JSON, with a line for each."""

import gzip
import hashlib
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from compression import zstd
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import msgspec

from supergenetree.errors import RunError
from supergenetree.formats.output import blamed_on, writing_bytes

Place = tuple[int, int]  # in a file: the first byte, and the number of bytes


def _plain(value: object) -> object:
    """A caller's numbers and text may be NumPy's."""
    if hasattr(value, "tolist"):
        return value.tolist()
    for kind in (float, int, str):
        if isinstance(value, kind):
            return kind(value)
    raise NotImplementedError(f"a {type(value).__name__} cannot be stored")


def to_line(record: object) -> bytes:
    return msgspec.json.encode(record, enc_hook=_plain) + b"\n"


def digest_of(record: object) -> str:
    """The same for equal records, whatever the order within their sets and mappings."""
    plain = msgspec.to_builtins(record, enc_hook=_plain, str_keys=True, order="deterministic")
    return hashlib.sha256(to_line(plain)).hexdigest()


def to_gzip_member(record: object) -> bytes:
    """Coding only runs, such as gaps, is several times faster than searching for repeats."""
    packer = zlib.compressobj(1, wbits=31, strategy=zlib.Z_RLE)
    return packer.compress(to_line(record)) + packer.flush()


def from_gzip_member[R](kind: type[R], member: bytes) -> R:
    return msgspec.json.decode(zlib.decompress(member, 31), type=kind)


class Spool:
    """Records that wait on disk, in `folder`. Zstandard takes half the time that gzip would."""

    def __init__(self, file: IO[bytes], folder: Path) -> None:
        self._file, self._folder = file, folder

    def put(self, line: bytes) -> Place:
        content = zstd.compress(line, 1)
        with blamed_on(self._folder):
            place = self._file.seek(0, 2), self._file.write(content)
            self._file.flush()
        return place

    def record[R](self, kind: type[R], place: Place) -> R:
        self._file.seek(place[0])
        return msgspec.json.decode(zstd.decompress(self._file.read(place[1])), type=kind)


@contextmanager
def spooling(folder: Path | None = None) -> Iterator[Spool]:
    """By default in the system's temporary folder."""
    folder = folder or Path(tempfile.gettempdir())
    with blamed_on(folder):
        folder.mkdir(parents=True, exist_ok=True)
        file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
    try:
        yield Spool(file, folder)
    finally:
        with suppress(OSError):  # on a full disk, closing tries the failed write again
            file.close()


def write_lines(path: Path, lines: Iterable[bytes]) -> None:
    # With no name or time in its header, equal content gives an equal file.
    with writing_bytes(path) as raw, gzip.GzipFile("", "wb", 1, raw, mtime=0) as file:
        file.writelines(lines)


def write_records(path: Path, records: Iterable[object]) -> None:
    write_lines(path, map(to_line, records))


def read_records[R](kind: type[R], path: Path) -> Iterator[R]:
    try:
        with gzip.open(path) as file:
            yield from map(msgspec.json.Decoder(kind).decode, file)
    except (msgspec.DecodeError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise RunError(
            f"{path} is damaged, or of another version: run again with --forcerun stamp"
        ) from error


def read_record[R](kind: type[R], path: Path) -> R:
    (record,) = read_records(kind, path)
    return record
