"""Single-copy orthologues and their alignments, ready for inferring a species tree."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from supergenetree.formats.names import as_in_tag
from supergenetree.reporting.family_tables import Cells, FamilyTable
from supergenetree.trees.history import History
from supergenetree.trees.orthogroups import single_copy_sets
from supergenetree.trees.species import SpeciesTree

_FACTS = ("set", "family", "genes", "family_genes", "support")
_GAPS = np.frombuffer(b"-.~", np.uint8)


def set_name(number: int) -> str:
    return f"SC{number:07d}"


def single_copy(species: SpeciesTree, least_support: float, least_share: float) -> FamilyTable:
    """A row for each set that has `least_share` of the species tree's species."""
    leaves = sorted(species.tree.leaf_names())
    least_genes = math.ceil(round(least_share * len(leaves), 9))  # 0.28 * 25 is a little over 7

    def rows(family: str, history: History) -> Iterator[Cells]:
        tree = history.tree
        for found in single_copy_sets(history, least_support, least_genes):
            genes = {history.species[leaf]: tree.names[leaf] for leaf in found.leaves}
            facts = family, len(genes), len(tree.leaves()), found.support
            yield *facts, *map(genes.get, leaves)

    return FamilyTable((*_FACTS, *leaves), rows, set_name)


def _fasta(sequences: Mapping[str, str]) -> str:
    """Without a row or column of gaps alone, or a space in a header: programs refuse those."""
    letters = "".join(sequences.values()).encode("ascii", "replace")
    rows = np.frombuffer(letters, np.uint8).reshape(len(sequences), -1)
    filled = ~np.isin(rows, _GAPS)
    return "".join(
        f">{as_in_tag(name)}\n{row.tobytes().decode()}\n"
        for name, row, own in zip(sequences, rows[:, filled.any(axis=0)], filled, strict=True)
        if own.any()
    )


def set_alignments(
    table: FamilyTable, history: History, sequences: Mapping[str, str]
) -> Iterator[str]:
    """In FASTA, for each row of a `single_copy` table. They are named for their species."""
    species = table.columns[len(_FACTS) :]
    for row in table.rows("", history):
        genes = zip(species, row[-len(species) :], strict=True)
        yield _fasta({name: sequences[str(gene)] for name, gene in genes if gene})
