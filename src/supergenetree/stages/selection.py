"""Reading the input once, selecting the sample, and dealing it into balanced batches."""

import heapq
import logging
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from supergenetree.errors import InputError
from supergenetree.formats.families import FamilyReader, SkippedFamilyError
from supergenetree.formats.output import writing
from supergenetree.formats.record import Record
from supergenetree.formats.tree_files import read_records, read_species_tree
from supergenetree.solvers.prepare import prepare
from supergenetree.stages.config import Config, options_from, reading_from
from supergenetree.stages.entries import Entry, to_line
from supergenetree.trees.reconcile import annotated

_log = logging.getLogger(__name__)


def expected_seconds(leaves: int, subtrees: int) -> float:
    """A rough guide: PhyML's time grows faster than the genes, the search's until its limit."""
    return float(0.08 * leaves**1.5 + min(20, 0.001 * 2 ** min(subtrees, 20)))


def deal(work: Sequence[float], batches: int) -> list[list[int]]:
    """Give each item, the largest first, to the batch that has least so far."""
    dealt: list[list[int]] = [[] for _ in range(batches)]
    loads = [(0.0, batch) for batch in range(batches)]
    for item in sorted(range(len(work)), key=lambda item: -work[item]):
        load, batch = loads[0]
        dealt[batch].append(item)
        heapq.heapreplace(loads, (load + work[item], batch))
    return [sorted(items) for items in dealt]


class _Selector:
    def __init__(self, species_file: Path, config: Config) -> None:
        self.config, self.options = config, options_from(config)
        self.species = read_species_tree(species_file, config["encoding"])
        marks = self.options.trust == "marked"
        self.reader = FamilyReader(self.species, reading_from(config), marks)

    def _filter(self, leaves: int, subtrees: int) -> str:
        if subtrees == 1:
            by_events = self.options.trust == "speciations"
            return "the root is not a duplication" if by_events else "the whole tree is trusted"
        for count, key, what in ((leaves, "leaves", "genes"), (subtrees, "subtrees", "subtrees")):
            if (most := self.config[f"max_{key}"]) is not None and count > most:
                return f"more than {most} {what}"
        return ""

    def entry(self, number: int, record: Record) -> Entry:
        entry = Entry(number, record.name)
        try:
            read = record.parse()
            entry.tree = replace(read, tags=[{}] * len(read))  # kept even if it goes no further
            family = prepare(self.reader.family(record.name, read), self.species, self.options)
        except SkippedFamilyError as error:
            entry.status, entry.reason, entry.notes = "filtered", "an unknown species", [str(error)]
            return entry
        except InputError as error:
            entry.fail("read", f"{record.source}: {error}")
            return entry
        tree = family.tree
        entry.tree, entry.roots = annotated(tree, family.events, family.index), family.roots
        entry.notes = list(family.notes)
        entry.accessions = {
            n: t["AC"] for n, t in zip(tree.names, tree.tags, strict=True) if "AC" in t
        }
        if reason := self._filter(len(family.species_of), len(family.roots)):
            entry.status, entry.reason = "filtered", reason
        return entry


def split_families(
    trees: Path, species_file: Path, config: Config, batches: Sequence[Path], unselected: Path
) -> None:
    selector = _Selector(species_file, config)
    statuses: Counter[str] = Counter()
    offsets, work, first_failure = [], [], ""
    unselected.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=unselected.parent) as spool, writing(unselected) as others:
        for number, record in enumerate(read_records(trees, config["encoding"]), 1):
            entry = selector.entry(number, record)
            statuses[entry.status] += 1
            if entry.status == "failed":
                _log.info("family %s: %s", entry.name, entry.reason)
                first_failure = first_failure or f"family {entry.name}: {entry.reason}"
            if entry.status != "analysed":
                others.write(to_line(entry))
                continue
            offsets.append(spool.tell())
            work.append(expected_seconds((len(entry.original) + 1) // 2, len(entry.roots)))
            spool.write(to_line(entry).encode())
        if statuses["failed"] == statuses.total():
            raise InputError(f"no family could be read; the first is {first_failure}")
        for path, items in zip(batches, deal(work, len(batches)), strict=True):
            with writing(path) as file:
                for item in items:
                    spool.seek(offsets[item])
                    file.write(spool.readline().decode())
    _log.info("%d of %d families are selected", len(work), statuses.total())
