"""The cells of tables that give species, under each delimiter that such tables have."""

import csv
import re
from collections.abc import Iterable, Sequence

_GENE_AND_SPECIES = re.compile(r"\s*\S*[^\s:;]\s+[^\s:;]+\s*")
PAIRS = " "  # the first word, and the rest of the line
WORDS = "words"
LINKS = ":"  # species:gene1;gene2
DELIMITERS = ("\t", ",", ";", "|", PAIRS, WORDS, LINKS)


def _without_count(row: list[str]) -> list[str]:
    return row[:1] + row[2:]


def _split(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    if delimiter in (PAIRS, WORDS):
        splits = 1 if delimiter == PAIRS else -1
        return [[word.strip('"') for word in line.strip().split(None, splits)] for line in lines]
    if delimiter == LINKS:
        parts = (line.partition(":") for line in lines)
        rows = ([species, *re.split("[;,]", genes)] for species, _, genes in parts)
        return [[field.strip() for field in row] for row in rows]
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return [[field.strip() for field in row] for row in reader]
    except csv.Error:
        return []


def rows_of(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    """ASTRAL's count of each species' genes, which follows the species, is left out."""
    rows = _split(lines, delimiter)
    if all(len(row) > 2 and row[1] == str(len(row) - 2) for row in rows):
        return [_without_count(row) for row in rows]
    return rows


def parse_family_mapping(lines: Sequence[str]) -> list[tuple[str, str]]:
    """GeneRax's genes and their species, from lines `species:gene1;gene2` or `gene species`."""
    if all(map(_GENE_AND_SPECIES.fullmatch, lines)) or not any(":" in line for line in lines):
        return [(row[0], row[1]) for row in _split(lines, PAIRS) if len(row) == 2]
    return [(gene, row[0]) for row in _split(lines, LINKS) for gene in row[1:] if gene]
