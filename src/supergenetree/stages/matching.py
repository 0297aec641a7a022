"""Reading the alignments once, and handing each family's sequences to its batch."""

import logging
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from supergenetree.errors import InputError, some
from supergenetree.formats.alignments import Block, Sequences, read_blocks
from supergenetree.formats.emf import as_in_tree
from supergenetree.formats.output import staged
from supergenetree.stages.entries import Entry, read_entries, read_json_lines, to_line

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class Match:
    """What one alignment holds of a family. The higher its `rank`, the surer the match."""

    number: int
    place: str
    rank: list[int]
    sequences: dict[str, str]
    problem: str = ""


class _Matcher:
    def __init__(self) -> None:
        self.owners: dict[str, tuple[tuple[int, str], ...]] = {}  # id: (family number, gene)s
        self.numbers: dict[str, int] = {}
        self.sizes: dict[int, int] = {}
        self.best: dict[int, tuple[list[int], int]] = {}  # a rank, and how many have had it

    def add(self, entry: Entry) -> None:
        genes = entry.original.leaf_names()
        self.numbers[entry.name], self.sizes[entry.number] = entry.number, len(genes)
        ids = {gene.rpartition("__")[0] or gene: gene for gene in genes if "__" in gene}
        if len(ids) < sum("__" in gene for gene in genes):
            ids = {}  # without their species, these names are not unique
        ids |= {entry.accessions[gene]: gene for gene in genes if gene in entry.accessions}
        ids |= {gene: gene for gene in genes}
        for key, gene in ids.items():
            self.owners[key] = (*self.owners.get(key, ()), (entry.number, gene))

    def _owners(self, header: str) -> tuple[tuple[int, str], ...]:
        word = header.split(maxsplit=1)[0] if header.strip() else ""
        found = self.owners.get(header.strip()) or self.owners.get(word)
        return found or self.owners.get(as_in_tree(word), ())

    def _grouped(self, sequences: Sequences, named: int | None) -> dict[int, Sequences]:
        groups: dict[int, Sequences] = defaultdict(list)
        for header, residues in sequences:
            for number, gene in self._owners(header):
                groups[number].append((gene, residues))
        return {named: groups[named]} if named is not None and named in groups else groups

    def matches(self, block: Block) -> Iterable[Match]:
        named = self.numbers.get(block.name)
        try:
            sequences = block.parse()
        except InputError as error:
            _log.warning("%s: %s", block.place, error)
            if named is not None:
                yield Match(named, block.place, [1, 0, 0], {}, str(error))
            return
        for number, rows in self._grouped(sequences, named).items():
            found = dict(rows)
            rank = [number == named, len(found), len(sequences) == self.sizes[number]]
            best, count = self.best.get(number, (rank, 0))
            if rank < best or (rank == best and count >= 2):
                continue
            self.best[number] = rank, count + 1 if rank == best else 1
            repeated = [gene for gene, residues in rows if found[gene] != residues]
            problem = f"{some(repeated)} has two different sequences" if repeated else ""
            yield Match(number, block.place, rank, found, problem)


def _gzip_member(line: str) -> bytes:
    """Coding only runs, such as gaps, is several times faster than searching for repeats."""
    packer = zlib.compressobj(1, wbits=31, strategy=zlib.Z_RLE)
    return packer.compress(line.encode()) + packer.flush()


def split_alignments(
    alignments: Path, encoding: str | None, batches: Sequence[Path], outputs: Sequence[Path]
) -> None:
    matcher = _Matcher()
    batch_of = {}
    for batch, path in enumerate(batches):
        for entry in read_entries(path):
            matcher.add(entry)
            batch_of[entry.number] = batch
    with ExitStack() as stack:
        files = [stack.enter_context(stack.enter_context(staged(p)).open("wb")) for p in outputs]
        for block in read_blocks(alignments, encoding):
            for match in matcher.matches(block):
                files[batch_of[match.number]].write(_gzip_member(to_line(match)))
    _log.info("%d of %d families have an alignment", len(matcher.best), len(batch_of))


def read_matches(path: Path) -> dict[int, list[Match]]:
    matches = defaultdict(list)
    for data in read_json_lines(path):
        matches[data["number"]].append(Match(**data))
    return matches


def best_match(entry: Entry, matches: Sequence[Match]) -> Match:
    """The one alignment that has a sequence for each of the family's genes."""
    if not matches:
        raise InputError("no alignment holds any of its genes")
    best = max(matches, key=lambda match: match.rank)
    if best.problem:
        raise InputError(f"{best.place}: {best.problem}")
    if missing := [gene for gene in entry.original.leaf_names() if gene not in best.sequences]:
        raise InputError(f"{best.place}: there is no sequence for {some(missing)}")
    for other in matches:
        if other.rank == best.rank and other.sequences != best.sequences:
            raise InputError(f"its genes are in two alignments: {best.place}, and {other.place}")
    return best
