"""Tables that give the species of genes, codes or taxon ids."""

import csv
from collections.abc import Iterable
from pathlib import Path

from supergenetree.errors import InputError, located
from supergenetree.formats.text import read_lines
from supergenetree.trees.species import SpeciesTree

_SAMPLE = 2000  # rows that decide the delimiter and the species column


def _rows(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return [line.split(maxsplit=1) for line in map(str.strip, lines)]
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return [[field.strip() for field in row] for row in reader]
    except csv.Error:
        return []


def _layout(lines: list[str], species: SpeciesTree) -> tuple[str, int]:
    """The delimiter and column under which most rows name a species of the tree."""
    sample = lines[:: 1 + len(lines) // _SAMPLE]
    hits: dict[tuple[str, int], int] = {}
    for delimiter in "\t,; ":
        for row in _rows(sample, delimiter):
            for column in reversed(range(len(row) if sum(map(bool, row)) > 1 else 0)):
                if species.find(row[column]):
                    hits[delimiter, column] = hits.get((delimiter, column), 0) + 1
    if not hits:
        raise InputError(
            "no column names species of the species tree; "
            "two columns are needed, separated by tabs, commas or semicolons"
        )
    return max(hits, key=hits.__getitem__)


def read_species_table(
    path: Path, species: SpeciesTree, encoding: str | None = None
) -> dict[str, str]:
    """Each key's species. Keys are the first other column; a header is just an unused row."""
    with located(str(path)):
        lines = [line for line in read_lines(path, encoding) if line.strip()]
        delimiter, column = _layout(lines, species)
        table: dict[str, str] = {}
        for row in _rows(lines, delimiter):
            keys = [field for place, field in enumerate(row) if field and place != column]
            if not keys or len(row) <= column or not row[column]:
                continue
            name = species.find(row[column]) or row[column]
            if table.setdefault(keys[0], name) != name:
                raise InputError(f"{keys[0]} is given two species: {table[keys[0]]} and {name}")
        return table
