"""`supergenetree draw`."""

import argparse
import difflib
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from supergenetree.cli import common
from supergenetree.cli.improve import add_search
from supergenetree.errors import InputError, located, some
from supergenetree.formats.names import as_in_tag
from supergenetree.formats.record import Record
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tree_files import read_records
from supergenetree.joint.settings import WEIGHTS, Improving
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import Prepared, prepare
from supergenetree.trees.history import History, history_from_tags, history_of
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.reconcile import annotated

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from supergenetree.reporting.gene_tree import View

SUMMARY = "draw a family before and after it is corrected or improved"
EXAMPLES = """examples:
  supergenetree draw tree.nw --species species.nw --output tree.svg
  supergenetree draw trees.nw --species species.nw --family 7 --method trs --output 7.png
  supergenetree draw trees.nw --species species.nw --improved improved.nhx --output first.pdf
"""
_KINDS = (".svg", ".pdf", ".png")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=", ".join(_KINDS))
    add("--family", metavar="NAME", help="its name or place in the file; default: the first")
    add("--no-lengths", dest="lengths", action="store_false", help="do not draw branches to scale")
    add("--name-losses", action="store_true", help="give each loss a row, with its species")
    either = parser.add_mutually_exclusive_group().add_argument
    either(
        "--improved",
        type=Path,
        metavar="FILE",
        help="show its tree in this NHX forest",
    )
    either("--alignments", type=Path, metavar="PATH", help="improve it now, and show that")
    common.add_input(parser)
    common.add_correction(parser)
    common.add_costs_and_limits(parser)
    add_search(parser)


def _find(path: Path, records: Iterable[Record], family: str | None) -> tuple[int, Record]:
    """The family's place in the file, from 0, and its record."""
    names, by_place = [], None
    for place, record in enumerate(records):
        if family is None or record.name in (family, as_in_tag(family)):
            return place, record
        by_place = (place, record) if family == str(place + 1) else by_place
        names.append(record.name)
    if by_place is None:
        near = difflib.get_close_matches(str(family), names) or names
        raise InputError(f"{path}: no family is {family} (try {some(near)})")
    return by_place


def _corrected(
    family: Prepared, method: str, options: Options, lineages: Lineages, view: "View"
) -> "Figure":
    from supergenetree.reporting.drawing import before_and_after

    result = correct_family(family, method, options)
    common.warn_of(result)
    original = annotated(family.tree, family.events, family.index)
    return before_and_after(original, result.tree, family.roots, result.row(), view, lineages)


def _from_forest(family: Prepared, forest: Path) -> dict[str, History]:
    records = read_records(forest)
    first = next(records)
    with located(first.place):
        if any("S" not in tags for tags in first.parse().tags):
            raise InputError("it has no events to draw: write it with improve --nhx")
    _, record = _find(forest, chain([first], records), family.name)
    with located(record.place):
        after = history_from_tags(record.parse())
        if sorted(after.tree.leaf_names()) != sorted(family.species_of):
            raise InputError("it has other genes than the input's tree")
    before = history_of(family.tree, family.events, family.index)
    return {"Before": before, "After": after}


def _improved(
    place: int, reader: FamilyReader, arguments: argparse.Namespace
) -> dict[str, History]:
    """The whole forest decides on transfers, so the tree is the one that `improve` prints."""
    from supergenetree.inputs import tasks
    from supergenetree.joint import forest
    from supergenetree.joint.result import NotImproved

    keys = ("model", "transfers", "moves", "root", *WEIGHTS)
    settings = Improving(**{k: v for k in keys if (v := getattr(arguments, k)) is not None})
    families = list(tasks.read_tasks(arguments.trees, arguments.alignments, reader))
    decision = forest.decide_on_transfers(families, reader.species, settings)
    common.log.info("%s", decision)
    (answer,) = forest.improve_each([families[place]], reader.species, settings, decision)
    if isinstance(answer, NotImproved):
        raise InputError(f"family {answer.family}: {answer.reason}")
    return {"Before": answer.before.history, "After": answer.after.history}


def run(arguments: argparse.Namespace) -> None:
    from supergenetree.reporting.drawing import histories_drawn
    from supergenetree.reporting.gene_tree import View
    from supergenetree.reporting.style import save

    if arguments.output.suffix.lower() not in _KINDS:
        raise InputError(f"{arguments.output}: the name must end in {', '.join(_KINDS)}")
    if arguments.alignments and (arguments.trust or arguments.min_support is not None):
        raise InputError("to keep clades whole, run improve --nhx, and draw that with --improved")
    common.refuse_overwriting_input(arguments.output, arguments)
    options = common.options_from(arguments)
    species, reader = common.reader_from(arguments, options)
    records = read_records(arguments.trees, arguments.encoding)
    place, record = _find(arguments.trees, records, arguments.family)
    lineages, view = Lineages(species), View(arguments.lengths, arguments.name_losses)
    if arguments.alignments:
        save(histories_drawn(_improved(place, reader, arguments), lineages, view), arguments.output)
        return
    with located(record.place):
        family = prepare(reader.read(record), species, options)
    if arguments.improved:
        figure = histories_drawn(_from_forest(family, arguments.improved), lineages, view)
    else:
        figure = _corrected(family, arguments.method, options, lineages, view)
    save(figure, arguments.output)
