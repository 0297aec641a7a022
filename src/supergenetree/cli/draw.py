"""`supergenetree draw`."""

import argparse
import difflib
from pathlib import Path

from supergenetree.cli import common
from supergenetree.errors import InputError, located, some
from supergenetree.formats.record import Record
from supergenetree.formats.tree_files import read_records
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.prepare import prepare
from supergenetree.trees.reconcile import annotated

SUMMARY = "draw a family before and after its correction"
EXAMPLES = """examples:
  supergenetree draw tree.nw --species species.nw --output tree.svg
  supergenetree draw trees.nw --species species.nw --family 7 --method trs --output 7.png
"""
_KINDS = (".svg", ".pdf", ".png")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=", ".join(_KINDS))
    add("--family", metavar="NAME", help="its name or place in the file; default: the first")
    common.add_input(parser)
    common.add_correction(parser)
    common.add_costs_and_limits(parser)


def _find(arguments: argparse.Namespace) -> Record:
    names, by_place = [], None
    for number, record in enumerate(read_records(arguments.trees, arguments.encoding), 1):
        if arguments.family in (None, record.name):
            return record
        by_place = record if arguments.family == str(number) else by_place
        names.append(record.name)
    if by_place is None:
        near = difflib.get_close_matches(arguments.family, names) or names
        raise InputError(f"{arguments.trees}: no family is {arguments.family} (try {some(near)})")
    return by_place


def run(arguments: argparse.Namespace) -> None:
    from supergenetree.reporting.drawing import before_and_after
    from supergenetree.reporting.style import save

    if arguments.output.suffix.lower() not in _KINDS:
        raise InputError(f"{arguments.output}: the name must end in {', '.join(_KINDS)}")
    common.refuse_overwriting_input(arguments.output, arguments)
    options = common.options_from(arguments)
    species, reader = common.reader_from(arguments, options)
    record = _find(arguments)
    with located(record.place):
        family = prepare(reader.family(record.name, record.parse()), species, options)
    result = correct_family(family, arguments.method, options)
    common.warn_of(result)
    original = annotated(family.tree, family.events, family.index)
    figure = before_and_after(original, result.tree, family.roots, result.row())
    save(figure, arguments.output)
