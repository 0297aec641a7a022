"""The reference sets of real families, read in place from a data folder."""

import argparse
import csv
from pathlib import Path

from supergenetree import Options, Reading
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tree_files import read_records, read_species_tree
from supergenetree.solvers.prepare import Prepared, prepare

_VERTEBRATES = "species/ensembl84.nw"
SETS = {
    "paper-size": ("vertebrates/paper-size.nw", "vertebrates/paper-size.expected.tsv"),
    "large": ("vertebrates/large.nw", "vertebrates/large.expected.tsv"),
    "fish": ("fish/forest.nhx", "fish/expected.tsv"),
    "primates": ("primates/trees.emf.gz", "primates/expected.tsv"),
}


def parser(description: str | None) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--data", type=Path, default=Path("../shared/data"))
    return result


def families(data: Path, name: str) -> list[tuple[Prepared, dict[str, str]]]:
    """Each family of a set, with its row of known answers."""
    trees, answers = SETS[name]
    species = read_species_tree(
        data / ("fish/species_tree.nwk" if name == "fish" else _VERTEBRATES)
    )
    reader = FamilyReader(species, Reading())
    with (data / answers).open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [
        (prepare(reader.family(record.name, record.parse()), species, Options()), row)
        for record, row in zip(read_records(data / trees), rows, strict=True)
    ]
