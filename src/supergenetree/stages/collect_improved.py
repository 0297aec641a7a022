"""Gathering the improved families into the files that users read, a family at a time."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from supergenetree.formats.newick import to_newick
from supergenetree.formats.orthologues import orthologue_writer
from supergenetree.formats.orthoxml import orthoxml_writer
from supergenetree.formats.output import table_writer, writing
from supergenetree.formats.recphyloxml import recphyloxml_writer
from supergenetree.formats.stored import read_record, write_records
from supergenetree.joint.result import COLUMNS, Improved
from supergenetree.reporting.archive import archive_writer
from supergenetree.reporting.overview import Census, Overview, outcome_of
from supergenetree.stages.plan import Plan
from supergenetree.stages.work import finished_in_order
from supergenetree.trees.species import SpeciesTree

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Outputs:
    forest: Path
    table: Path
    recphyloxml: Path
    orthologues: Path
    orthoxml: Path
    overview: Path
    archive: Path


def collect_improved(
    files: Sequence[Path], plan: Path, species: SpeciesTree, least_support: float, outputs: Outputs
) -> Overview:
    """`files` hold the finished families. Pairs of orthologues need `least_support`."""
    census, lines = Census(species), 0
    with ExitStack() as stack:

        def opened(path: Path) -> TextIO:
            return stack.enter_context(writing(path))

        forest = opened(outputs.forest)
        write_row = table_writer(opened(outputs.table), (*COLUMNS, "number", "outcome", "line"))
        writers = (
            orthologue_writer(opened(outputs.orthologues), least_support),
            stack.enter_context(recphyloxml_writer(opened(outputs.recphyloxml), species)),
            stack.enter_context(orthoxml_writer(opened(outputs.orthoxml), species)),
        )
        archive = stack.enter_context(archive_writer(opened(outputs.archive), species))
        for record in finished_in_order(files):
            answer = record.answer
            census.add(answer)
            archive(answer)
            row = answer.row() | {"number": record.number, "outcome": outcome_of(answer)}
            if isinstance(answer, Improved):
                forest.write(to_newick(answer.nhx_tree(), tags=True) + "\n")
                row["line"] = lines = lines + 1
                for write in writers:
                    write(answer.family, answer.after.history)
            write_row(row)
    overview = census.overview(read_record(Plan, plan).transfers)
    write_records(outputs.overview, [overview])
    if first := overview.first_failure:
        _log.warning(
            "%d of the families could not be improved: see %s; the first is family %s: %s",
            *(overview.outcomes["failed"], outputs.table, first.family, first.reason),
        )
    return overview
