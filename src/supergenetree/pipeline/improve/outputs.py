"""Every file of results, with its writer. `--out`, the flags and the workflow all read this list.

Each function here opens its file, yields a `Writer` for the families, and then finishes the file.
The command and Snakemake import this module at once, so writers import what is slow themselves.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import astuple, dataclass, fields, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import (
    Row,
    blamed_on,
    row_writer,
    table_writer,
    write_text,
    writing,
)
from supergenetree.joint.result import COLUMNS, Improved
from supergenetree.pipeline.folder import ARCHIVE, OVERVIEW
from supergenetree.pipeline.improve.writers import (
    Batch,
    Writer,
    family_table_writer,
    family_text_writer,
    if_improved,
    improved_in,
    item_writer,
    rows_writer,
    text_writer,
)
from supergenetree.pipeline.settings import Settings

if TYPE_CHECKING:
    from supergenetree.pipeline.improve.finished import Finished, Run

_log = logging.getLogger(__name__)
type _Opened = Iterator[Writer[Any]]
type _Opener = Callable[[Path, Run], _Opened]
_NO_FAMILIES = Writer(lambda _: None, lambda _: None)  # for a file of the whole forest's
PAGE, RECORD = "improved.html", "improved.run.json"  # made last, by `report.py`
ORTHOXML = "improved.orthoxml"  # left out if there is no group
SPECIES_TREE, FOREST_MODEL = "species_tree.nw", "forest-model.json"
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
    opened: Callable[[Path, Run], AbstractContextManager[Writer[Any]]]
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
) -> Callable[[_Opener], _Opener]:
    """Add a writer to `OUTPUTS`. Its docstring is its flag's help."""

    def listed(writer: _Opener) -> _Opener:
        summary = writer.__doc__ or ""
        OUTPUTS.append(Output(name, contextmanager(writer), summary, flag, beside, wanted))
        return writer

    return listed


@output("improved.nhx")
def _forest(path: Path, run: Run) -> _Opened:
    def line(family: Improved) -> str:
        return to_newick(family.nhx_tree(), tags=True) + "\n"

    with family_text_writer(path, run, line) as writer:
        yield writer


@output("improved.tsv", "table")
def _table(path: Path, _run: Run) -> _Opened:
    """a row for each family, as TSV"""
    from supergenetree.reporting.overview import outcome_of

    def rows_of(family: Finished) -> Iterator[tuple[Row, bool]]:
        row = family.answer.row() | {"number": family.number, "outcome": outcome_of(family.answer)}
        yield row, isinstance(family.answer, Improved)

    def append(found: tuple[Row, bool]) -> None:
        row, has_tree = found
        write_row({**row, "line": next(lines)} if has_tree else row)

    lines = count(1)  # of improved.nhx
    with writing(path) as file:
        write_row = table_writer(
            file, (*COLUMNS, "number", "outcome", "line", "sorted", "unexplained")
        )
        yield item_writer(rows_of, append)


@output("orthologues.tsv.gz", "orthologues")
def _orthologues(path: Path, run: Run) -> _Opened:
    """typed pairs with supports, as TSV"""
    from supergenetree.formats.orthologues import HEADER, write_orthologues

    def write(file: TextIO, batch: Batch) -> None:
        least = run.settings.exporting.min_orthologue_support
        for one in improved_in(batch):
            write_orthologues(file, one.family, one.after.history, least)

    with text_writer(path, run, write, HEADER) as writer:
        yield writer


@output(ORTHOXML, "orthoxml")
def _orthoxml(path: Path, run: Run) -> _Opened:
    """hierarchical orthologous groups"""
    from supergenetree.formats.orthoxml import Grouping, NoGroupsError, orthoxml_writer

    groups = Grouping(run.species).groups
    try:
        with writing(path) as file, orthoxml_writer(file, run.species) as add:
            yield item_writer(if_improved(lambda f: [groups(f.family, f.after.history)]), add)
    except NoGroupsError as error:
        if path.is_file():  # an earlier run's
            path.unlink()
        _log.warning("%s is not written: %s", path, error)


@output("improved.recphylo.xml", "recphyloxml")
def _recphyloxml(path: Path, run: Run) -> _Opened:
    """the reconciled trees"""
    from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml

    def text_of(family: Improved) -> str:
        return document.family(family.family, family.after.history)

    document = RecPhyloXml(run.species)
    with family_text_writer(path, run, text_of, document.header(), FOOTER) as writer:
        yield writer


@output(SPECIES_TREE)
def _species(path: Path, run: Run) -> _Opened:
    yield _NO_FAMILIES
    tree = run.species.tree
    write_text(path, to_newick(replace(tree, supports=[""] * len(tree))) + "\n")


@output("species_tree_plain.nw")
def _plain_species(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting.next_programs import plain_newick

    yield _NO_FAMILIES
    write_text(path, plain_newick(run.species.tree))


@output("cafe_counts.tsv")
def _cafe(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting.next_programs import cafe_header, cafe_line

    def line(family: Improved) -> str:
        return cafe_line(species, run.forest.plan.tags[family.family], family.after.history)

    species = sorted(run.species.tree.leaf_names())
    with family_text_writer(path, run, line, cafe_header(species)) as writer:
        yield writer


@output("astral_pro_trees.nw", beside=("astral_pro_map.txt",))
def _astral(path: Path, _run: Run) -> _Opened:
    from supergenetree.reporting.next_programs import astral_trees, astral_writer

    with writing(path) as trees, writing(path.with_name("astral_pro_map.txt")) as mapping:
        trees_of = if_improved(lambda family: astral_trees(family.after.history))
        yield item_writer(trees_of, astral_writer(trees, mapping))


@output("supported_species_tree.nw", "species-out")
def _supported_species(path: Path, run: Run) -> _Opened:
    """the species tree that the genes support, with supports"""
    yield _NO_FAMILIES
    write_text(path, to_newick(run.learned.saved.with_supports) + "\n")


@output(FOREST_MODEL, "forest-model-out")
def _forest_model(path: Path, run: Run) -> _Opened:
    """what was learned, for --forest-model"""
    from supergenetree.pipeline.saved_model import to_json

    yield _NO_FAMILIES
    write_text(path, to_json(run.learned.saved).decode())


@output("samples.nhx.gz", "sampled-trees", wanted=lambda given: given.improving.samples)
def _samples(path: Path, run: Run) -> _Opened:
    """the trees of --samples"""

    def lines(family: Improved) -> str:
        return "".join(line + "\n" for line in family.samples)

    with family_text_writer(path, run, lines) as writer:
        yield writer


def _write_rows(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with writing(path) as file:
        write_row = row_writer(file)
        for row in (columns, *rows):
            write_row(row)


@output("branches.tsv", "branches")
def _branches(path: Path, run: Run) -> _Opened:
    """gains and losses on each branch of the species tree, as TSV"""
    from supergenetree.reporting import branches

    yield _NO_FAMILIES
    _write_rows(path, branches.COLUMNS, branches.branch_rows(run.totals, run.learned.findings))


@output("transfer_routes.tsv")
def _routes(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting import routes

    yield _NO_FAMILIES
    _write_rows(path, routes.COLUMNS, map(astuple, run.totals.routes()))


@output("doublings.tsv", "doublings")
def _doublings(path: Path, run: Run) -> _Opened:
    """whole-genome duplications with their evidence, as TSV"""
    from supergenetree.reporting import doublings

    yield _NO_FAMILIES
    _write_rows(
        path, doublings.COLUMNS, map(doublings.doubling_row, run.learned.findings.doublings)
    )


@output("collinear_blocks.tsv.gz")
def _blocks(path: Path, run: Run) -> _Opened:
    from supergenetree.trees.gene_order import CollinearBlock

    yield _NO_FAMILIES
    columns = [field.name for field in fields(CollinearBlock)]
    _write_rows(path, columns, map(astuple, run.learned.collinearity.blocks))


@output("ancestral_copies.tsv.gz")
def _ancestral_copies(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting.family_tables import ANCESTRAL_COLUMNS, ancestral_copies

    rows_of = partial(ancestral_copies, species=run.species)
    with rows_writer(path, run, ANCESTRAL_COLUMNS, rows_of) as writer:
        yield writer


@output("suspect_genes.tsv", "suspect-genes")
def _suspect_genes(path: Path, run: Run) -> _Opened:
    """genes that look split, like isoforms, or foreign, as TSV"""
    from supergenetree.reporting.family_tables import SUSPECT_COLUMNS, suspect_genes

    with rows_writer(path, run, SUSPECT_COLUMNS, suspect_genes) as writer:
        yield writer


def _family_table(name: str) -> _Opener:
    def opened(path: Path, run: Run) -> _Opened:
        from supergenetree.pipeline.improve.tables import FAMILY_TABLES

        table = FAMILY_TABLES[name](run.species, run.settings.exporting)
        with family_table_writer(path, run, table) as writer:
            yield writer

    return opened


output("changes.tsv.gz")(_family_table("changes"))
output("copies.tsv.gz")(_family_table("copies"))
output("events.tsv.gz")(_family_table("events"))
output("orthogroups.tsv")(_family_table("orthogroups"))  # plain, as scripts for OrthoFinder expect
output("single_copy.tsv.gz")(_family_table("single_copy"))


@output("ohnologues.tsv.gz", "ohnologues")
def _ohnologues(path: Path, run: Run) -> _Opened:
    """pairs that a whole-genome duplication made, as TSV"""
    yield from _family_table("ohnologues")(path, run)


@output("paralogues.tsv.gz", "paralogues", wanted=lambda given: given.exporting.with_paralogues)
def _paralogues(path: Path, run: Run) -> _Opened:
    """pairs with the branch that they arose on, as TSV"""
    yield from _family_table("paralogues")(path, run)


@output("orthogroups_by_ancestor/", wanted=lambda given: given.exporting.orthogroups_at)
def _orthogroups_by_ancestor(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting import orthogroup_files as files

    tables = files.ancestor_tables(run.species, run.settings.exporting.orthogroups_at or "")
    lines_of = if_improved(lambda one: files.ancestor_lines(tables, one.family, one.after.history))
    with files.orthogroup_writer(path, tables) as add:
        yield item_writer(lines_of, add)


@output("orthogroup_files/", wanted=lambda given: given.exporting.with_orthogroup_files)
def _orthogroup_files(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting.next_programs import OrthogroupFiles, orthogroup_files
    from supergenetree.trees.orthogroups import Level

    def files_of(family: Finished) -> Iterator[OrthogroupFiles]:
        if family.entry and isinstance(answer := family.answer, Improved):
            sequences = run.forest.task(family.entry).sequences
            yield from orthogroup_files(level, answer.after.history, sequences)

    level = Level(run.species.tree, run.species.tree.root)
    names = map(level.group_name, count())
    yield item_writer(files_of, lambda files: files.write(path, next(names)))


@output("single_copy_alignments/")
def _single_copy_alignments(path: Path, run: Run) -> _Opened:
    from supergenetree.annotation.setting_aside import joined_sequences
    from supergenetree.pipeline.improve.tables import FAMILY_TABLES
    from supergenetree.reporting.single_copy import set_alignments, set_name

    def alignments_of(family: Finished) -> Iterator[str]:
        if family.entry and family.entry.sites and isinstance(answer := family.answer, Improved):
            task, history = run.forest.task(family.entry), answer.after.history
            yield from set_alignments(table, history, joined_sequences(task, history.set_aside))

    def append(fasta: str) -> None:
        with blamed_on(file := path / f"{next(names)}.fa"):  # the folder is renamed once it is full
            file.write_bytes(fasta.encode())

    table = FAMILY_TABLES["single_copy"](run.species, run.settings.exporting)
    names = map(set_name, count())
    yield item_writer(alignments_of, append)


@output(ARCHIVE)
def _archive(path: Path, run: Run) -> _Opened:
    from supergenetree.reporting.archive import archive_writer

    def write(file: TextIO, batch: Batch) -> None:
        with archive_writer(file, run.species) as add:
            for family in batch:
                add(family.answer)

    with text_writer(path, run, write) as writer:
        yield writer


@output(OVERVIEW, beside=_FIGURE_FILES)
def _overview(path: Path, run: Run) -> _Opened:
    from supergenetree.formats.stored import write_records
    from supergenetree.reporting.improved_figures import draw_improved
    from supergenetree.reporting.overview import Census

    def census_of(batch: Batch) -> Census:
        own = Census(run.species)
        for family in batch:
            own.add(family.answer)
        return own

    census, learned = Census(run.species), run.learned
    yield Writer(census_of, census.merge)
    overview = census.overview(learned.transfers, learned.findings, learned.collinearity.blocks)
    write_records(path, [overview])
    draw_improved(overview, run.title, [run.folder / name for name in _FIGURE_FILES])
