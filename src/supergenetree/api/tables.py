"""An improved forest's tables as data frames."""

from __future__ import annotations  # or `inspect.signature(table)` would look for DataFrame

from dataclasses import astuple, fields
from itertools import chain
from typing import TYPE_CHECKING

from supergenetree.errors import InputError
from supergenetree.joint.result import ImprovedForest
from supergenetree.pipeline.settings import Exporting
from supergenetree.trees.gene_order import CollinearBlock

if TYPE_CHECKING:
    from pandas import DataFrame

_FOREST_TABLES = (
    "branches",
    "transfer_routes",
    "ancestral_copies",
    "doublings",
    "collinear_blocks",
    "suspect_genes",
)


def table(
    forest: ImprovedForest,
    name: str,
    *,
    exporting: Exporting | None = None,
    ancestor: str | None = None,
) -> DataFrame:
    """One of the tables that `improve --out` writes, as a pandas data frame.

    Args:
        forest: What `improve` returned.
        name: The file's name without its ending: branches, transfer_routes, ancestral_copies,
            doublings, collinear_blocks, suspect_genes, changes, copies, events, orthologues,
            paralogues, ohnologues, orthogroups or single_copy.
        exporting: The thresholds for orthologues and single-copy sets.
        ancestor: For orthogroups, the ancestor at which they are defined. The default is the root.

    Returns:
        The table, with the columns of that file.

    Raises:
        InputError: If there is no such table or ancestor.
    """
    from pandas import DataFrame  # these are slow to import

    from supergenetree.pipeline.improve.tables import FAMILY_TABLES
    from supergenetree.reporting import branches, doublings, family_tables, routes

    if forest.species is None:
        raise InputError("the forest has no species tree: it must come from `improve`")
    if name not in (names := (*_FOREST_TABLES, *FAMILY_TABLES)):
        raise InputError(f"there is no table {name}: choose {', '.join(names)}")
    if ancestor is not None and name != "orthogroups":
        raise InputError("an ancestor goes only with the table orthogroups")
    if name == "doublings":
        rows = map(doublings.doubling_row, forest.findings.doublings)
        return DataFrame(rows, columns=list(doublings.COLUMNS)).astype({"p_value": float})
    if name == "collinear_blocks":
        columns = [field.name for field in fields(CollinearBlock)]
        return DataFrame(map(astuple, forest.collinear_blocks), columns=columns)
    if name == "suspect_genes":
        suspects = chain(*map(family_tables.suspect_genes, forest.families))
        return DataFrame(suspects, columns=list(family_tables.SUSPECT_COLUMNS))
    if name == "ancestral_copies":
        each = (family_tables.ancestral_copies(one, forest.species) for one in forest.families)
        return DataFrame(chain(*each), columns=list(family_tables.ANCESTRAL_COLUMNS))
    if name not in FAMILY_TABLES:
        totals = branches.BranchTotals(forest.species)
        for family in forest.families:
            totals.add(family.after.history, family.drawn)
        if name == "transfer_routes":
            return DataFrame(map(astuple, totals.routes()), columns=list(routes.COLUMNS))
        return DataFrame(
            branches.branch_rows(totals, forest.findings), columns=list(branches.COLUMNS)
        )
    if ancestor is None:
        chosen = FAMILY_TABLES[name](forest.species, exporting or Exporting())
    else:
        chosen = family_tables.orthogroups(forest.species, ancestor)
    cells = chosen.all_rows((one.family, one.after.history) for one in forest.families)
    return DataFrame(cells, columns=list(chosen.columns))
