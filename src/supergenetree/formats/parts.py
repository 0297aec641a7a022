"""A text file that is written in parts, side by side, which are then joined in order.

A compressed file is joined into one gzip member, as some readers would stop at the first of many.
"""

import io
import shutil
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TextIO

from supergenetree.formats.output import is_compressed, writing_bytes

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_GZIP_HEADER = b"\x1f\x8b\x08\0\0\0\0\0\x04\xff"  # with no name or time (RFC 1952)
_LAST_BLOCK = b"\x03\0"  # an empty one
_POLYNOMIAL, _ONE = 0xEDB88320, 1 << 31  # of CRC-32, whose highest bit is the lowest power


@dataclass(frozen=True, slots=True)
class TextPart:
    """`size` and `checksum` are those of its text, if the `file` is compressed."""

    file: Path
    size: int = 0
    checksum: int = 0


class _Compressor(io.RawIOBase):
    """Its blocks end on a whole byte, and none is marked as the last, so that more can follow."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._packer = file, zlib.compressobj(1, wbits=-15)
        self.size = self.checksum = 0

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer, /) -> int:
        self._file.write(self._packer.compress(data))
        self.checksum = zlib.crc32(data, self.checksum)
        self.size += (size := memoryview(data).nbytes)
        return size

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._file.write(self._packer.flush(zlib.Z_SYNC_FLUSH))


def write_part(file: Path, write: Callable[[TextIO], object]) -> TextPart:
    """It is compressed if its name ends in `.gz`."""
    with writing_bytes(file) as raw:
        compressor = _Compressor(raw) if is_compressed(file) else None
        binary = io.BufferedWriter(compressor) if compressor else raw
        with io.TextIOWrapper(binary, "utf-8", newline="") as text:
            write(text)
    return TextPart(file, compressor.size, compressor.checksum) if compressor else TextPart(file)


def _product(one: int, other: int) -> int:
    """Of two polynomials, modulo that of the checksum."""
    product = 0
    for power in range(32):
        product ^= other if one & _ONE >> power else 0
        other = other >> 1 ^ _POLYNOMIAL * (other & 1)
    return product


def _checksum_with(checksum: int, part: TextPart) -> int:
    """Each further byte multiplies the checksum so far by x to the eighth."""
    factor = _ONE >> 8
    for bit in reversed(f"{part.size:b}"):
        checksum = _product(checksum, factor) if bit == "1" else checksum
        factor = _product(factor, factor)
    return checksum ^ part.checksum


@contextmanager
def joining(path: Path) -> Iterator[Callable[[TextPart], None]]:
    """Gives a function that moves a part to the end of the file. It is written atomically."""
    size = checksum = 0

    def append(part: TextPart) -> None:
        nonlocal size, checksum
        with part.file.open("rb") as source:
            shutil.copyfileobj(source, file)
        part.file.unlink()
        size, checksum = size + part.size, _checksum_with(checksum, part)

    with writing_bytes(path) as file:
        file.write(_GZIP_HEADER * is_compressed(path))
        yield append
        trailer = _LAST_BLOCK + struct.pack("<II", checksum, size % 2**32)
        file.write(trailer * is_compressed(path))
