"""Reading the input once, selecting the sample, and dealing it into balanced batches."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from supergenetree.errors import InputError, reason_for
from supergenetree.formats.record import Record
from supergenetree.formats.stored import Place, spooling, to_line, write_lines
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.sources import Source
from supergenetree.inputs.tree_files import read_records, read_species_tree
from supergenetree.likelihood.choice import Outcome
from supergenetree.solvers.prepare import prepare
from supergenetree.stages.config import SplitSettings
from supergenetree.stages.records import Reconciled, Unselected
from supergenetree.stages.work import deal
from supergenetree.trees.history import history_of

_log = logging.getLogger(__name__)


def expected_seconds(leaves: int, subtrees: int) -> float:
    """A rough guide: PhyML's time grows faster than the genes, the search's until its limit."""
    return float(0.08 * leaves**1.5 + min(20, 0.001 * 2 ** min(subtrees, 20)))


class _Selector:
    def __init__(self, species_file: Path, settings: SplitSettings) -> None:
        self.settings, self.options = settings, settings.cutting()
        self.species = read_species_tree(species_file, settings.encoding)
        marks = settings.trust == "marked"
        self.reader = FamilyReader(self.species, settings.reading(), marks)

    def _filter(self, leaves: int, subtrees: int) -> str:
        if subtrees == 1:
            by_events = self.settings.trust == "speciations"
            return "the root is not a duplication" if by_events else "the whole tree is trusted"
        if (most := self.settings.max_leaves) is not None and leaves > most:
            return f"more than {most} genes"
        if (most := self.settings.max_subtrees) is not None and subtrees > most:
            return f"more than {most} subtrees"
        return ""

    def select(self, number: int, record: Record) -> Reconciled | Unselected:
        name, tree = record.name, None
        try:
            tree = record.parse()
            read = self.reader.read(record, tree)
            ready = prepare(read, self.species, self.options)
        except SkippedFamilyError as error:
            reason = "an unknown species"
            return Unselected(number, name, Outcome.FILTERED, reason, (str(error),), None, tree)
        except Exception as error:
            reason = reason_for(error, record.source)
            return Unselected(number, name, Outcome.FAILED, reason, unreconciled=tree)
        original = history_of(ready.tree, ready.events, ready.index)
        roots = tuple(ready.roots)
        about = read.pruned, ready.notes, read.repeated, read.named, read.model
        family = Reconciled(number, name, original, roots, *about)
        if reason := self._filter(len(ready.species_of), len(ready.roots)):
            return Unselected(number, name, Outcome.FILTERED, reason, family.notes, family)
        return family

    def line(self, number: int, record: Record) -> tuple[Reconciled | Unselected, bytes]:
        family = self.select(number, record)
        try:
            return family, to_line(family)
        except UnicodeEncodeError:
            name = record.name.encode(errors="replace").decode()
            reason = reason_for(InputError("a name is not valid Unicode"), record.source)
            family = Unselected(number, name, Outcome.FAILED, reason)
            return family, to_line(family)


def split_families(
    trees: Path,
    species_file: Path,
    settings: SplitSettings,
    batches: Sequence[Path],
    unselected: Path,
) -> None:
    selector = _Selector(species_file, settings)
    selector.reader = selector.reader.within(Source(trees))
    places: list[Place] = []
    work: list[float] = []

    def others() -> Iterator[bytes]:
        number, failures = 0, []
        for number, record in enumerate(read_records(trees, settings.encoding), 1):
            family, line = selector.line(number, record)
            if isinstance(family, Reconciled):
                places.append(spool.put(line))
                work.append(expected_seconds(len(family.original.tree.leaves()), len(family.roots)))
                continue
            if family.outcome == Outcome.FAILED:
                failures.append(f"family {family.name}: {family.reason}")
                _log.info("%s", failures[-1])
            yield line
        if failures and len(failures) == number:
            raise InputError(f"no family could be read; the first is {failures[0]}")
        _log.info("%d of %d families are selected", len(work), number)

    with spooling(unselected.parent) as spool:
        write_lines(unselected, others())
        for path, items in zip(batches, deal(work, len(batches)), strict=True):
            write_lines(path, (spool.get(places[item]) for item in items))
