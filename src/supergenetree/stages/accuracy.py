"""Comparing a run on simulated families with their true trees."""

from collections.abc import Sequence
from pathlib import Path

from supergenetree.formats.tree_files import read_records, read_species_tree
from supergenetree.simulation.accuracy import KnownFamily, write_accuracy
from supergenetree.solvers.options import METHODS
from supergenetree.stages.entries import in_input_order


def score_against_truth(
    batches: Sequence[str], truth_file: Path, species_file: Path, output: Path
) -> None:
    """Over the families that were selected for correction."""
    truths = [record.parse() for record in read_records(truth_file)]
    families = (
        KnownFamily(
            truths[entry.number - 1],
            entry.original,
            {METHODS[method]: entry.tree_of(method) for method in entry.rows}
            | {"vetted": entry.vetted or entry.original},
        )
        for entry in in_input_order(batches)
    )
    write_accuracy(families, read_species_tree(species_file), output)
