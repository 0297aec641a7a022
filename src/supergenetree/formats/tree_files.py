"""Finding the trees in a file or folder, whatever their format."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NoReturn

from supergenetree.errors import InputError, located
from supergenetree.formats.emf import read_emf
from supergenetree.formats.ensembl_json import read_json
from supergenetree.formats.newick import read_newick
from supergenetree.formats.nexus import read_nexus
from supergenetree.formats.phyloxml import read_phyloxml
from supergenetree.formats.record import Record
from supergenetree.formats.text import files_at, first_line, read_lines, stem
from supergenetree.trees.species import SpeciesTree

_READERS = (
    (re.compile(r"#NEXUS", re.IGNORECASE), read_nexus),
    (re.compile(r"<"), read_phyloxml),
    (re.compile(r"\{|\[\s*(\{|$)"), read_json),
    (re.compile(r"(SEQ|DATA)\s"), read_emf),
)


def records_in(lines: Iterable[str]) -> Iterator[Record]:
    """The trees of one text, in the format that its first line shows. There is at least one."""
    start, rest = first_line(lines)
    if start.startswith(">"):
        raise InputError("this looks like FASTA, not like trees")
    reader = next((read for pattern, read in _READERS if pattern.match(start)), read_newick)
    empty = True
    for record in reader(rest):
        empty = False
        yield record
    if empty:
        raise InputError("no tree was found")


def _fail(error: InputError) -> NoReturn:
    raise error


def _in_folder_file(file: Path, encoding: str | None) -> list[Record]:
    """The trees of a family's own file. If that is unreadable, only this family is lost."""
    try:
        records = list(records_in(read_lines(file, encoding)))
    except InputError as error:
        records = [Record("", partial(_fail, error))]
    if len(records) == 1:
        return [Record(stem(file), records[0].parse, str(file))]
    return [
        Record(record.name or f"{stem(file)}.{number}", record.parse, str(file))
        for number, record in enumerate(records, 1)
    ]


def _named(path: Path, encoding: str | None) -> Iterator[Record]:
    if path.is_dir():
        for file in files_at(path):
            yield from _in_folder_file(file, encoding)
        return
    with located(str(path)):
        for number, record in enumerate(records_in(read_lines(path, encoding)), 1):
            yield Record(record.name or str(number), record.parse, str(path))


def read_records(path: Path, encoding: str | None = None) -> Iterator[Record]:
    """Every tree of a file or folder, streamed, each under a name of its own."""
    repeats: dict[str, int] = {}
    for record in _named(path, encoding):
        name = record.name
        while name in repeats:
            repeats[record.name] += 1
            name = f"{record.name}.{repeats[record.name]}"
        repeats[name] = 1
        yield Record(name, record.parse, record.source)


def read_species_tree(path: Path, encoding: str | None = None) -> SpeciesTree:
    with located(str(path)):
        records = list(islice(records_in(read_lines(path, encoding)), 2))
        if len(records) > 1:
            raise InputError("a species tree file must hold one tree, and this holds more")
        return SpeciesTree(records[0].parse())
