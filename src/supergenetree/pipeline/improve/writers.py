"""Writers, whose work on a batch of families can be done in another process."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from supergenetree.formats.output import blamed_on, row_line, row_writer, writing
from supergenetree.formats.parts import TextPart, joining, write_part
from supergenetree.joint.result import Improved
from supergenetree.pipeline.folder import TASKS

if TYPE_CHECKING:
    from supergenetree.pipeline.improve.finished import Finished, Run
    from supergenetree.reporting.family_tables import FamilyTable

type Batch = Sequence[Finished]


@dataclass(frozen=True, slots=True)
class Writer[Prepared]:
    """`prepare` does most of the work, and may change nothing: it may run in a copy of the process.

    `append` is given what it returns, for each batch in order.
    """

    prepare: Callable[[Batch], Prepared]
    append: Callable[[Prepared], object]


def improved_in(batch: Batch) -> Iterator[Improved]:
    return (family.answer for family in batch if isinstance(family.answer, Improved))


def item_writer[Item](
    items_of: Callable[[Finished], Iterable[Item]], append: Callable[[Item], object]
) -> Writer[list[Item]]:
    """For what depends on the items before it, as their numbers do."""
    return Writer(
        lambda batch: [item for family in batch for item in items_of(family)],
        lambda items: list(map(append, items)),
    )


def if_improved[Item](
    items_of: Callable[[Improved], Iterable[Item]],
) -> Callable[[Finished], Iterable[Item]]:
    return lambda family: items_of(family.answer) if isinstance(family.answer, Improved) else ()


@contextmanager
def text_writer(
    path: Path, run: Run, write: Callable[[TextIO, Batch], object], head: str = "", end: str = ""
) -> Iterator[Writer[TextPart]]:
    """For a file in which no family's text depends on another's. The parts wait on disk."""
    with blamed_on(work := (run.forest.folder / TASKS).parent):
        scratch = tempfile.TemporaryDirectory(".tmp", ".parts.", work)

    def part(name: object, content: Callable[[TextIO], object]) -> TextPart:
        return write_part(Path(scratch.name, f"{name}{path.suffix}"), content)

    with scratch, joining(path) as append:
        append(part("head", lambda file: file.write(head)))
        yield Writer(lambda batch: part(batch[0].number, lambda file: write(file, batch)), append)
        append(part("end", lambda file: file.write(end)))


def family_text_writer(
    path: Path, run: Run, text_of: Callable[[Improved], str], head: str = "", end: str = ""
) -> AbstractContextManager[Writer[TextPart]]:
    def write(file: TextIO, batch: Batch) -> None:
        file.writelines(map(text_of, improved_in(batch)))

    return text_writer(path, run, write, head, end)


def rows_writer(
    path: Path,
    run: Run,
    columns: Sequence[str],
    rows_of: Callable[[Improved], Iterable[Iterable[object]]],
) -> AbstractContextManager[Writer[TextPart]]:
    def write(file: TextIO, batch: Batch) -> None:
        write_row = row_writer(file)
        for row in (row for family in improved_in(batch) for row in rows_of(family)):
            write_row(row)

    return text_writer(path, run, write, row_line(columns))


@contextmanager
def family_table_writer(path: Path, run: Run, table: FamilyTable) -> Iterator[Writer[Any]]:
    def rows_of(family: Improved) -> Iterable[Iterable[object]]:
        return table.rows(family.family, family.after.history)

    if not table.label:
        with rows_writer(path, run, table.columns, rows_of) as writer:
            yield writer
        return
    numbers = count()
    with writing(path) as file:
        file.write(row_line(table.columns))
        yield item_writer(
            if_improved(lambda family: map(row_line, rows_of(family))),
            lambda line: file.write(table.labelled_line(next(numbers), line)),
        )
