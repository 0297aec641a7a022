"""Tables that give the species of genes, codes or taxon ids."""

import csv
import fnmatch
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from unicodedata import normalize

from supergenetree.errors import InputError, located
from supergenetree.formats.names import unmarked
from supergenetree.formats.text import read_lines
from supergenetree.trees.species import SpeciesTree

_SAMPLE = 2000  # rows that decide the delimiter and the species column
_MARKUP = re.compile(r"</?\w+>|&nbsp;|\*")
_GENE_AND_SPECIES = re.compile(r"\s*\S*[^\s:;]\s+[^\s:;]+\s*")
_LINKS = ":"  # species:gene1;gene2
_WORDS = "words"  # any number of columns between blanks, where " " means just two
_DELIMITERS = ("\t", ",", ";", "|", " ", _WORDS, _LINKS)


class SpeciesTable:
    """Keys and their species. In a key, `*` stands for any text; the first that fits counts.

    A key that is given two species is an error only once a gene goes by it.
    """

    def __init__(self, pairs: Iterable[tuple[str, str]] = (), source: str = "") -> None:
        self._species: dict[str, str] = {}
        self._contradictions: dict[str, str] = {}
        for written, species in pairs:
            key = normalize("NFC", str(written))
            if (first := self._species.setdefault(key, species)) != species:
                problem = f"{key} is given two species: {first} and {species}"
                self._contradictions[key] = f"{source}: {problem}" if source else problem
        self._wildcards = [key for key in self._species if "*" in key and key != "*"]
        self._wildcards += ["*"] * ("*" in self._species)
        patterns = (fnmatch.translate(re.sub(r"([?\[])", r"[\1]", key)) for key in self._wildcards)
        self._pattern = re.compile("|".join(f"({pattern})" for pattern in patterns))

    def __bool__(self) -> bool:
        return bool(self._species)

    def listed(self) -> Iterable[str]:
        """The keys, from the last, since the first may be a header."""
        return reversed(self._species)

    def of_key(self, key: str) -> str | None:
        key = normalize("NFC", key)
        return None if key in self._contradictions else self._species.get(key)

    def of_gene(self, name: str) -> str | None:
        name = normalize("NFC", name)
        if name in self._contradictions:
            raise InputError(self._contradictions[name])
        if name in self._species:
            return self._species[name]
        if len(species := self._unmarked.get(unmarked(name), ())) == 1:
            return min(species)
        found = self._pattern.match(name) if self._wildcards else None
        return self._species[self._wildcards[(found.lastindex or 1) - 1]] if found else None

    @cached_property
    def _unmarked(self) -> dict[str, set[str]]:
        """The species of each key with marks, under the name that it may have in a tree."""
        species = defaultdict(set)
        for key in self._species.keys() - self._wildcards - self._contradictions.keys():
            if (name := unmarked(key)) != key:
                species[name].add(self._species[key])
        return species


def _found(cell: str, species: SpeciesTree) -> str | None:
    """The species in a cell, where its name may be set in italics by HTML or Markdown."""
    return species.find(cell) or species.find(_MARKUP.sub("", cell))


def _rows(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    if delimiter in (" ", _WORDS):
        splits = 1 if delimiter == " " else -1
        return [[word.strip('"') for word in line.strip().split(None, splits)] for line in lines]
    if delimiter == _LINKS:
        parts = (line.partition(":") for line in lines)
        rows = ([species, *re.split("[;,]", genes)] for species, _, genes in parts)
        return [[field.strip() for field in row] for row in rows]
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return [[field.strip() for field in row] for row in reader]
    except csv.Error:
        return []


def _layout(lines: list[str], species: SpeciesTree) -> tuple[str, int]:
    """The delimiter and column under which most rows name a species of the tree."""
    sample = lines[:: 1 + len(lines) // _SAMPLE]
    hits: Counter[tuple[str, int]] = Counter()
    for delimiter in _DELIMITERS:
        for row in _rows(sample, delimiter):
            for column in reversed(range(len(row) if sum(map(bool, row)) > 1 else 0)):
                if _found(row[column], species):
                    hits[delimiter, column] += 1
    if hits:
        return max(hits, key=hits.__getitem__)
    if not lines:
        raise InputError("the table is empty")
    raise InputError(
        f"no row has a gene and a species of the species tree: the last is "
        f"{lines[-1].strip()[:80]!r}, and a species is {species.tree.leaf_names()[0]}"
    )


def _pairs(rows: list[list[str]], column: int, species: SpeciesTree) -> list[tuple[str, str]]:
    """Every other column holds keys, but for those, such as a family's, that span species."""
    columns: dict[int, list[tuple[str, str]]] = defaultdict(list)
    for row in rows:
        if len(row) > column and row[column]:
            name = _found(row[column], species) or row[column]
            for place, key in enumerate(row):
                if key and place != column:
                    columns[place].append((key, name))

    def holds_keys(pairs: list[tuple[str, str]]) -> bool:
        species_count = Counter(key for key, _ in set(pairs))
        return 2 * sum(species_count[key] > 1 for key, _ in pairs) < len(pairs)

    kept = list(filter(holds_keys, columns.values())) or columns.values()
    return [pair for pairs in kept for pair in pairs]


def _lines(path: Path, encoding: str | None) -> list[str]:
    return [line for line in read_lines(path, encoding) if line.strip()]


def read_species_pairs(
    path: Path, species: SpeciesTree, encoding: str | None = None
) -> list[tuple[str, str]]:
    """Each key and its species. A header is just an unused row."""
    with located(str(path)):
        lines = _lines(path, encoding)
        delimiter, column = _layout(lines, species)
        return _pairs(_rows(lines, delimiter), column, species)


def read_family_mapping(path: Path, encoding: str | None = None) -> SpeciesTable:
    """GeneRax's mapping of one family: lines `species:gene1;gene2`, or `gene species`."""
    with located(str(path)):
        lines = _lines(path, encoding)
    if all(_GENE_AND_SPECIES.fullmatch(line) for line in lines) or not any(
        ":" in line for line in lines
    ):
        pairs = [(row[0], row[1]) for row in _rows(lines, " ") if len(row) == 2]
    else:
        pairs = [(gene, row[0]) for row in _rows(lines, _LINKS) for gene in row[1:] if gene]
    return SpeciesTable(pairs, str(path))
