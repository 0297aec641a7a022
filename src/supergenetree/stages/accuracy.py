"""Comparing a run on simulated families with their true trees."""

from collections.abc import Sequence
from pathlib import Path

from supergenetree.formats.tree_files import read_records, read_species_tree
from supergenetree.simulation.accuracy import KnownFamily, write_accuracy
from supergenetree.solvers.options import METHODS
from supergenetree.stages.work import vetted_in_order
from supergenetree.trees.history import tagged_tree


def score_against_truth(
    batches: Sequence[Path], truth_file: Path, species_file: Path, output: Path
) -> None:
    """Over the families that were selected for correction."""
    truths = [record.parse() for record in read_records(truth_file)]
    families = (
        KnownFamily(
            truths[vetted.number - 1],
            tagged_tree(vetted.family.original),
            {METHODS[m]: vetted.corrected.history(m) for m in vetted.corrected.corrections}
            | {"vetted": vetted.kept},
        )
        for vetted in vetted_in_order(batches)
    )
    write_accuracy(families, read_species_tree(species_file), output)
