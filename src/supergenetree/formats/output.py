"""Writing files whole or not at all, and tables that a spreadsheet reads as text."""

import csv
import gzip
import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

Row = Mapping[str, object]


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A temporary name that becomes `path` once the block has finished."""
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        yield path
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[TextIO]:
    """A UTF-8 file, compressed if its name ends in `.gz`, written atomically."""
    with staged(path) as temporary, temporary.open("wb") as raw:
        # With no name or time in its header, equal content gives an equal file.
        binary = gzip.GzipFile("", "wb", 1, raw, mtime=0) if path.suffix == ".gz" else raw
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
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return str(value)


def table_writer(file: TextIO, columns: Sequence[str]) -> Callable[[Row], None]:
    """Write the header of a TSV table, and return a function that writes a row."""
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    writer.writerow(columns)

    def write(row: Row) -> None:
        writer.writerow([cell(row.get(column)) for column in columns])

    return write


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with writing(path) as file:
        write = table_writer(file, columns)
        for row in rows:
            write(row)
