"""`supergenetree correct`."""

import argparse

from supergenetree.cli import common
from supergenetree.errors import located
from supergenetree.formats.families import SkippedFamilyError
from supergenetree.formats.tree_files import read_records
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.prepare import prepare

SUMMARY = "correct each gene tree of a file, and print a Newick line for each"
EXAMPLES = """examples:
  supergenetree correct trees.nw --species species.nw --method sgt --table costs.tsv
  supergenetree correct trees/ --species species.nw --map codes.tsv --unknown-species prune
  supergenetree correct ml.treefile --species species.nw --root --min-support 95
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input(parser)
    common.add_correction(parser)
    common.add_output(parser)
    common.add_costs_and_limits(parser)


def run(arguments: argparse.Namespace) -> None:
    options = common.options_from(arguments)
    species, reader = common.reader_from(arguments, options)
    with common.table(arguments) as write_row:
        for record in common.with_progress(read_records(arguments.trees, arguments.encoding)):
            try:
                with located(record.place):
                    family = prepare(reader.family(record.name, record.parse()), species, options)
            except SkippedFamilyError as reason:
                common.log.warning("skipped %s", reason)
                row = {"family": record.name, "method": arguments.method}
                write_row(row | {"notes": f"skipped {reason}"})
                continue
            result = correct_family(family, arguments.method, options)
            common.print_result(result, arguments)
            write_row(result.row())
