"""Single-copy orthologues and their alignments, ready for inferring a species tree."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import numpy as np

from supergenetree.formats.output import row_writer, write_text, writing, writing_folder
from supergenetree.reporting.family_tables import Cells, FamilyTable
from supergenetree.trees.history import History
from supergenetree.trees.orthogroups import single_copy_sets
from supergenetree.trees.species import SpeciesTree

_FACTS = ("set", "family", "genes", "family_genes", "support")
_GAPS = np.frombuffer(b"-.~", np.uint8)


def single_copy(species: SpeciesTree, least_support: float, least_share: float) -> FamilyTable:
    """A row for each set that has `least_share` of the species tree's species."""
    leaves, numbers = sorted(species.tree.leaf_names()), count()
    least_genes = math.ceil(round(least_share * len(leaves), 9))  # 0.28 * 25 is a little over 7

    def rows(family: str, history: History) -> Iterator[Cells]:
        tree = history.tree
        for found in single_copy_sets(history, least_support, least_genes):
            genes = {history.species[leaf]: tree.names[leaf] for leaf in found.leaves}
            facts = family, len(genes), len(tree.leaves()), found.support
            yield f"SC{next(numbers):07d}", *facts, *map(genes.get, leaves)

    return FamilyTable((*_FACTS, *leaves), rows)


def _fasta(sequences: Mapping[str, str]) -> str:
    """Without the columns that only other genes filled. Programs cut a header at a space."""
    letters = "".join(sequences.values()).encode("ascii", "replace")
    rows = np.frombuffer(letters, np.uint8).reshape(len(sequences), -1)
    rows = rows[:, ~np.isin(rows, _GAPS).all(axis=0)]
    headers = ("_".join(name.split()) for name in sequences)
    return "".join(
        f">{header}\n{row.tobytes().decode()}\n" for header, row in zip(headers, rows, strict=True)
    )


@contextmanager
def single_copy_writer(
    table: FamilyTable, path: Path, folder: Path
) -> Iterator[Callable[[str, History, Mapping[str, str]], None]]:
    """Gives a function that adds a family, with its aligned sequences by gene.

    `table` is from `single_copy`. In `folder`, each set's sequences are named for their species.
    """
    species = table.columns[len(_FACTS) :]
    with writing(path) as file, writing_folder(folder, "SC[0-9]*.fa") as staging:
        write_row = row_writer(file)
        write_row(table.columns)

        def write(family: str, history: History, sequences: Mapping[str, str]) -> None:
            for row in table.rows(family, history):
                write_row(row)
                genes = zip(species, row[len(_FACTS) :], strict=True)
                own = {name: sequences[str(gene)] for name, gene in genes if gene}
                write_text(staging / f"{row[0]}.fa", _fasta(own))

        yield write
