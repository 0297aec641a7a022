"""Writing files whole or not at all, and tables that a spreadsheet reads as text."""

import csv
import gzip
import io
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Row = Mapping[str, object]


@contextmanager
def blamed_on(path: Path | str) -> Iterator[None]:
    """The system's own message would name a temporary file, or none."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        is_file = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file stands where its folder should be" if is_file else error.strerror
        raise OSError(f"{path}: cannot be written: {cause}") from error


class _Output(io.FileIO):
    """A file that is being written to become `path`."""

    def __init__(self, temporary: Path, path: Path) -> None:
        self._path = path
        with blamed_on(path):
            super().__init__(temporary, "w")

    def write(self, data: ReadableBuffer, /) -> int:
        with blamed_on(self._path):
            return super().write(data)

    def close(self) -> None:
        with blamed_on(self._path):  # a network's disk may tell only now that it is full
            super().close()


def _temporary_beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.tmp")


def is_temporary(path: Path) -> bool:
    """Whether `_temporary_beside` gave this name."""
    return bool(re.fullmatch(r"\..+\.\w+\.tmp", path.name))


def remove(path: Path) -> None:
    """A file, a link or a whole folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _is_device(path: Path) -> bool:
    """Or a pipe: neither can be replaced."""
    return path.exists() and not (path.is_file() or path.is_dir())


def _temporary_for(path: Path) -> Path:
    target = path.resolve()
    temporary = _temporary_beside(target)
    with blamed_on(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()  # a trial
        temporary.unlink()
    return temporary


def check_writable(path: Path) -> None:
    if not _is_device(path):
        _temporary_for(path)


def replace_bytes(path: Path, content: bytes) -> None:
    """Atomically, and in few calls to the system: for the many files of a folder of our own."""
    temporary = _temporary_beside(path)
    with blamed_on(path):
        try:
            temporary.write_bytes(content)
            temporary.replace(path)
        except BaseException:
            temporary.unlink(missing_ok=True)
            raise


@contextmanager
def staged(path: Path, is_folder: bool = False) -> Iterator[Path]:
    """A temporary name that becomes `path` once the block has finished.

    If it `is_folder`, it is made empty, and `path` must not hold anything.
    """
    if _is_device(path):
        yield path
        return
    temporary = _temporary_for(path)
    try:
        if is_folder:
            with blamed_on(path):
                temporary.mkdir()
        yield temporary
        with blamed_on(path):
            temporary.replace(path.resolve())
    finally:
        remove(temporary)


@contextmanager
def writing_bytes(path: Path) -> Iterator[BinaryIO]:
    """A file that is written atomically, and named in any error."""
    with staged(path) as temporary, io.BufferedWriter(_Output(temporary, path)) as file:
        yield file


def is_compressed(path: Path) -> bool:
    return path.suffix == ".gz"


@contextmanager
def writing(path: Path) -> Iterator[TextIO]:
    """A UTF-8 file, compressed if its name ends in `.gz`, written atomically."""
    with writing_bytes(path) as raw:
        # With no name or time in its header, equal content gives an equal file.
        binary = gzip.GzipFile("", "wb", 1, raw, mtime=0) if is_compressed(path) else raw
        with io.TextIOWrapper(binary, "utf-8", newline="") as text:
            yield text


def write_text(path: Path, text: str) -> None:
    with writing(path) as file:
        file.write(text)


def cell(value: object) -> str:
    """A value as a table shows it. Text that would run as a formula gets a leading quote."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    if isinstance(value, str):
        text = value if value.isprintable() else " ".join(value.split())
        is_formula = text != "-" and text.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + text if is_formula else text
    return str(value)


def row_writer(file: TextIO) -> Callable[[Iterable[object]], None]:
    """A function that writes a line of a TSV table."""
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    return lambda values: writer.writerow(map(cell, values))


def row_line(values: Iterable[object]) -> str:
    row_writer(text := io.StringIO())(values)
    return text.getvalue()


def table_writer(file: TextIO, columns: Sequence[str]) -> Callable[[Row], None]:
    """Write the header of a TSV table, and return a function that writes a row."""
    write = row_writer(file)
    write(columns)
    return lambda row: write(map(row.get, columns))


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with writing(path) as file:
        write = table_writer(file, columns)
        for row in rows:
            write(row)
