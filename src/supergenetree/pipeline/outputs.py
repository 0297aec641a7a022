"""Every file of results, with its writer. `--out`, the flags and the workflow all read this list.

A writer opens its file, yields a function that is given each family in order, and then finishes.
The command and Snakemake import this module at once, so writers import what is slow themselves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import table_writer, writing
from supergenetree.joint.result import COLUMNS, Improved
from supergenetree.pipeline.folder import ARCHIVE, OVERVIEW
from supergenetree.pipeline.settings import Settings
from supergenetree.trees.history import History

if TYPE_CHECKING:
    from supergenetree.pipeline.improve import Finished
    from supergenetree.pipeline.write import Run

Write = Callable[["Finished"], object]
Writer = Callable[[Path, "Run"], Iterator[Write]]
PAGE, RECORD = "improved.html", "improved.run.json"  # made last, by `report.py`
FIGURES = ("improved_branches", "improved_likelihood", "improved_supports", "improved_events")
_FIGURE_FILES = tuple(f"figures/{n}.{kind}" for n in FIGURES for kind in ("png", "svg", "pdf"))


@dataclass(frozen=True, slots=True)
class Output:
    """name: its place in a folder of results. That of a folder of files ends in `/`.
    flag: the option of the command that writes it elsewhere, if there is one.
    beside: the other files that its writer makes, in `run.folder`.
    wanted: whether a folder of results has it, under the given settings.
    """

    name: str
    opened: Callable[[Path, Run], AbstractContextManager[Write]]
    help: str
    flag: str
    beside: tuple[str, ...]
    wanted: Callable[[Settings], object]

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, *self.beside


OUTPUTS: list[Output] = []


def output(
    name: str,
    flag: str = "",
    beside: tuple[str, ...] = (),
    wanted: Callable[[Settings], object] = lambda _: True,
) -> Callable[[Writer], Writer]:
    """Add a writer to `OUTPUTS`. Its docstring is its flag's help."""

    def listed(writer: Writer) -> Writer:
        summary = writer.__doc__ or ""
        OUTPUTS.append(Output(name, contextmanager(writer), summary, flag, beside, wanted))
        return writer

    return listed


def _histories(write: Callable[[str, History], object]) -> Write:
    """For a writer that takes the name and history of each family that has a tree."""

    def of_family(family: Finished) -> None:
        if isinstance(answer := family.answer, Improved):
            write(answer.family, answer.after.history)

    return of_family


@output("improved.nhx")
def _forest(path: Path, _run: Run) -> Iterator[Write]:
    def write(family: Finished) -> None:
        if isinstance(family.answer, Improved):
            file.write(to_newick(family.answer.nhx_tree(), tags=True) + "\n")

    with writing(path) as file:
        yield write


@output("improved.tsv", "table")
def _table(path: Path, _run: Run) -> Iterator[Write]:
    """a row for each family, as TSV"""
    from supergenetree.reporting.overview import outcome_of

    lines = 0  # of improved.nhx

    def write(family: Finished) -> None:
        nonlocal lines
        row = family.answer.row() | {"number": family.number, "outcome": outcome_of(family.answer)}
        if isinstance(family.answer, Improved):
            row["line"] = lines = lines + 1
        write_row(row)

    with writing(path) as file:
        write_row = table_writer(file, (*COLUMNS, "number", "outcome", "line"))
        yield write


@output("orthologues.tsv.gz", "orthologues")
def _orthologues(path: Path, run: Run) -> Iterator[Write]:
    """typed pairs with supports, as TSV"""
    from supergenetree.formats.orthologues import orthologue_writer

    with writing(path) as file:
        yield _histories(orthologue_writer(file, run.settings.exporting.min_orthologue_support))


@output("improved.orthoxml", "orthoxml")
def _orthoxml(path: Path, run: Run) -> Iterator[Write]:
    """hierarchical orthologous groups"""
    from supergenetree.formats.orthoxml import orthoxml_writer

    with writing(path) as file, orthoxml_writer(file, run.species) as write:
        yield _histories(write)


@output("improved.recphylo.xml", "recphyloxml")
def _recphyloxml(path: Path, run: Run) -> Iterator[Write]:
    """the reconciled trees"""
    from supergenetree.formats.recphyloxml import recphyloxml_writer

    with writing(path) as file, recphyloxml_writer(file, run.species) as write:
        yield _histories(write)


@output(ARCHIVE)
def _archive(path: Path, run: Run) -> Iterator[Write]:
    from supergenetree.reporting.archive import archive_writer

    with writing(path) as file, archive_writer(file, run.species) as add:
        yield lambda family: add(family.answer)


@output(OVERVIEW, beside=_FIGURE_FILES)
def _overview(path: Path, run: Run) -> Iterator[Write]:
    from supergenetree.formats.stored import write_records
    from supergenetree.reporting.improved_figures import draw_improved
    from supergenetree.reporting.overview import Census

    census = Census(run.species)
    yield lambda family: census.add(family.answer)
    overview = census.overview(run.learned.transfers, run.learned.findings)
    write_records(path, [overview])
    draw_improved(overview, run.title, [run.folder / name for name in _FIGURE_FILES])
