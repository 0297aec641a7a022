"""Orthogroups at chosen ancestors, a file for each."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import repeat
from pathlib import Path

from supergenetree.formats.names import as_file_name
from supergenetree.formats.output import row_line, writing
from supergenetree.reporting.family_tables import FamilyTable, ancestors, orthogroups
from supergenetree.trees.history import History
from supergenetree.trees.species import SpeciesTree


def ancestor_tables(species: SpeciesTree, names: str) -> dict[str, FamilyTable]:
    """`names` is `all`, or a list with commas."""
    chosen = ancestors(species) if names == "all" else map(str.strip, names.split(","))
    return {name: orthogroups(species, name) for name in chosen}


def ancestor_lines(
    tables: Mapping[str, FamilyTable], family: str, history: History
) -> Iterator[tuple[str, list[str]]]:
    """Each ancestor with a family's rows, which have no labels yet."""
    for name, table in tables.items():
        yield name, list(map(row_line, table.rows(family, history)))


@contextmanager
def orthogroup_writer(
    folder: Path, tables: Mapping[str, FamilyTable]
) -> Iterator[Callable[[tuple[str, list[str]]], object]]:
    """Gives a function that adds one of the `ancestor_lines`.

    The rows wait on disk, as a large species tree has more ancestors than files can be open.
    """
    with closing(sqlite3.connect("")) as waiting:  # with no name, a temporary file
        waiting.execute("CREATE TABLE rows (ancestor TEXT, line TEXT)")
        waiting.execute("CREATE INDEX by_ancestor ON rows (ancestor)")
        insert = "INSERT INTO rows VALUES (?, ?)"
        yield lambda own: waiting.executemany(insert, zip(repeat(own[0]), own[1]))
        for name, table in tables.items():
            query = "SELECT line FROM rows WHERE ancestor = ? ORDER BY rowid"
            with writing(folder / f"{as_file_name(name)}.tsv.gz") as file:
                file.write(row_line(table.columns))
                for number, (line,) in enumerate(waiting.execute(query, (name,))):
                    file.write(table.labelled_line(number, line))
