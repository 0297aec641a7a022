"""Alignments that no tree took. Each is a family too, or is skipped with a reason."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NoReturn

from supergenetree.errors import InputError, some
from supergenetree.formats.record import Sequences
from supergenetree.formats.stored import Spool, to_line
from supergenetree.inputs.alignments import Block, gene_of
from supergenetree.inputs.families import FamilyReader, SkippedFamilyError
from supergenetree.inputs.matching import LeftOver, Matcher

_SUBSET = 10  # if they have this many times the trees' genes, the trees were picked on purpose


def _skip(reason: str) -> NoReturn:
    raise SkippedFamilyError(reason)


class Treeless:
    """`tree_genes` counts the genes of all the trees."""

    def __init__(self, reader: FamilyReader, tree_genes: int, spool: Spool) -> None:
        self._reader, self._choice, self._spool = reader, reader.reading.treeless, spool
        self._room = _SUBSET * tree_genes  # for more genes, under "auto"
        self.kept = self._skipped = 0
        self._strangers: list[str] = []

    @property
    def _refusal(self) -> str:
        if self._choice == "skip":
            return "it has no tree"
        if self._choice == "auto" and self._room < 0:
            return "it has no tree, and the trees seem to be a small selection: see --treeless"
        return ""

    def keep(self, block: Block) -> Block:
        """For `Matcher.match`: the block, with its sequences on disk if they may be wanted."""
        self._room -= len(rows := block.parse())
        if self._refusal:
            return replace(block, parse=list)
        place = self._spool.put(to_line(rows))
        return replace(block, parse=partial(self._spool.record, Sequences, place))

    def families(self, matcher: Matcher) -> Iterator[Block]:
        """Each under a name of its own. Parsing a skipped one raises `SkippedFamilyError`."""
        names = set(matcher.names.values())
        for other in matcher.left_over():
            name = stem = other.block.name or f"alignment_{other.number}"
            copies = 1
            while name in names:
                name = f"{stem}.{(copies := copies + 1)}"
            names.add(name)
            reason = self._why_not(other, matcher)
            if not reason and self._is_stranger(other.block):
                self._strangers.append(str(other.number))
                continue
            self.kept, self._skipped = self.kept + (not reason), self._skipped + bool(reason)
            parse = partial(_skip, reason) if reason else other.block.parse
            yield Block(name, other.block.place, parse)

    def _is_stranger(self, block: Block) -> bool:
        """In a dump such as Ensembl's, only the trees name the families and give the species."""
        if block.name or self._choice != "auto":
            return False
        try:
            self._reader.family_of_genes("", [gene_of(header) for header, _ in block.parse()])
        except InputError:
            return True
        return False

    def _why_not(self, other: LeftOver, matcher: Matcher) -> str:
        if not matcher.has_matched:
            return (
                other.problem
                or "no tree found its alignment, so this may be one of theirs with other gene ids"
            )
        return other.problem or self._refusal

    def lines(self) -> Iterator[str]:
        """For the user, once the families are listed."""
        if self.kept:
            yield (
                f"alignments with no tree, which are taken as families: {self.kept:,}; "
                "--treeless skip leaves them out"
            )
        if self._strangers:
            yield (
                f"alignments with no tree, no name and genes of unknown species, which are left "
                f"out: {len(self._strangers):,} (in their file, numbers {some(self._strangers)})"
            )
        if self._skipped:
            hint = "; --treeless keep makes them families" if self._refusal else ""
            yield f"alignments with no tree, which are skipped: {self._skipped:,}{hint}"
