"""Finding the alignments in a file or folder: FASTA, PHYLIP, Clustal or NEXUS."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from supergenetree.errors import InputError, located
from supergenetree.formats.clustal import parse_clustal
from supergenetree.formats.fasta import parse_fasta
from supergenetree.formats.generax import listed_families
from supergenetree.formats.nexus_matrix import parse_nexus_matrix
from supergenetree.formats.phylip import parse_phylip
from supergenetree.formats.recognition import Format, recognise
from supergenetree.formats.record import Sequences
from supergenetree.formats.text import files_at, first_line, read_lines, stem, whole
from supergenetree.inputs.orthofinder import results_at

__all__ = ["Block", "Sequences", "alignment_files", "gene_of", "parse_file", "read_blocks"]

_START = 500  # characters that show the format
_PARSERS = {
    Format.FASTA: parse_fasta,
    Format.PHYLIP: parse_phylip,
    Format.CLUSTAL: parse_clustal,
    Format.NEXUS: parse_nexus_matrix,
}


@dataclass(frozen=True, slots=True)
class Block:
    """One alignment as it was written. `name` is its family's, if it has a file of its own."""

    name: str
    place: str
    parse: Callable[[], Sequences]


def _parse(text: str) -> Sequences:
    kind, _ = recognise(text[:_START].splitlines(keepends=True))
    if kind not in _PARSERS:
        raise InputError(
            f"this is not a FASTA, PHYLIP, Clustal or NEXUS alignment: it begins {text[:30]!r}"
        )
    with located(f"not a valid {kind} alignment"):
        return _PARSERS[kind](text)


def _texts(lines: Iterable[str]) -> Iterator[str]:
    rest = iter(lines)
    while True:
        start, block = first_line(rest)
        if not start:
            return
        if text := whole(_until_separator(block)):
            yield text


def _until_separator(lines: Iterator[str]) -> Iterator[str]:
    for line in lines:
        if "//" in line and line.strip() == "//":
            return
        yield line


def gene_of(header: str) -> str:
    """Where no tree names the genes, a gene's name is the first word of its header."""
    return "".join(header.split()[:1])


def parse_file(file: Path, encoding: str | None) -> Sequences:
    return [row for text in _texts(read_lines(file, encoding)) for row in _parse(text)]


def alignment_files(path: Path, encoding: str | None = None) -> list[tuple[str, Path]]:
    """Each family's name and file, in a folder, OrthoFinder's results or a GeneRax families file.

    There are none if `path` itself holds the alignments.
    """
    if families := listed_families(path, encoding):
        files = [(family.name, family.alignment) for family in families if family.alignment]
    elif results := results_at(path):
        files = [(stem(file), file) for file in results.alignment_files()]
    else:
        return [(stem(file), file) for file in files_at(path)] if path.is_dir() else []
    if not files:
        raise InputError(f"{path}: no alignment was found")
    return files


def read_blocks(path: Path, encoding: str | None = None) -> Iterator[Block]:
    """Each alignment at `path`, streamed. Within one file, lines of `//` separate them."""
    if files := alignment_files(path, encoding):
        for name, file in files:
            yield Block(name, str(file), partial(parse_file, file, encoding))
        return
    with located(str(path)):
        number = 0
        for number, text in enumerate(_texts(read_lines(path, encoding)), 1):
            yield Block("", f"{path}: alignment {number}", partial(_parse, text))
        if not number:
            raise InputError("no alignment was found: the file is empty")
