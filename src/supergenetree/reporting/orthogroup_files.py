"""Orthogroups at chosen ancestors, a file for each."""

import io
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from supergenetree.errors import InputError, some
from supergenetree.formats.output import row_writer, writing, writing_folder
from supergenetree.reporting.family_tables import orthogroups
from supergenetree.trees.history import History
from supergenetree.trees.species import SpeciesTree

ALL = "all"
_ENDING = ".orthogroups.tsv.gz"


def chosen_ancestors(species: SpeciesTree, names: Sequence[str]) -> list[str]:
    tree = species.tree
    known = [tree.names[node] for node in reversed(range(len(tree))) if tree.children[node]]
    if unknown := [name for name in names if name != ALL and name not in known]:
        raise InputError(
            f"orthogroups: the species tree has no ancestor {some(unknown)}; it has {some(known)}"
        )
    return [name for name in known if name in names or ALL in names]


def _drained(text: io.StringIO) -> str:
    value = text.getvalue()
    text.seek(0)
    text.truncate()
    return value


@contextmanager
def orthogroup_writer(
    folder: Path, species: SpeciesTree, ancestors: Sequence[str]
) -> Iterator[Callable[[str, History], None]]:
    """Gives a function that adds a family.

    The rows wait on disk, as a large species tree has more ancestors than files can be open.
    """
    tables, text = {name: orthogroups(species, name) for name in ancestors}, io.StringIO()
    write_row = row_writer(text)
    with closing(sqlite3.connect("")) as waiting:  # with no name, a temporary file
        waiting.execute("CREATE TABLE rows (ancestor TEXT, text TEXT)")
        waiting.execute("CREATE INDEX by_ancestor ON rows (ancestor)")

        def write(family: str, history: History) -> None:
            for name, table in tables.items():
                for row in table.rows(family, history):
                    write_row(row)
                waiting.execute("INSERT INTO rows VALUES (?, ?)", (name, _drained(text)))

        yield write
        with writing_folder(folder, f"*{_ENDING}") as staging:
            for name, table in tables.items():
                query = "SELECT text FROM rows WHERE ancestor = ? ORDER BY rowid"
                with writing(staging / (quote(name, safe="") + _ENDING)) as file:
                    row_writer(file)(table.columns)
                    file.writelines(rows for (rows,) in waiting.execute(query, (name,)))
