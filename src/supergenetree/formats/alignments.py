"""Finding the alignments in a file or folder: FASTA, PHYLIP, Clustal or NEXUS."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from Bio import AlignIO
from Bio.Nexus import Nexus
from Bio.SeqIO.FastaIO import SimpleFastaParser

from supergenetree.errors import InputError, located
from supergenetree.formats.text import files_at, first_line, read_lines, stem, whole

Sequences = list[tuple[str, str]]  # header, residues

_PHYLIP = re.compile(r"(\d+)\s+(\d+)\b")


@dataclass(frozen=True, slots=True)
class Block:
    """One alignment as it was written. `name` is its file's, if that is one of a folder."""

    name: str
    place: str
    parse: Callable[[], Sequences]


def _relaxed_sequential(text: str, count: int, sites: int) -> Sequences:
    """PHYLIP with long names and wrapped rows, the one variant that Biopython lacks."""
    words = iter(text.partition("\n")[2].split())
    sequences = []
    for name in words:
        residues = ""
        while len(residues) < sites and (word := next(words, "")):
            residues += word
        sequences.append((name, residues))
    fits = len(sequences) == count and all(len(residues) == sites for _, residues in sequences)
    return sequences if fits else []


def _through_biopython(text: str, kind: str) -> Sequences:
    if kind == "nexus":  # AlignIO would rename some sequences
        matrix = Nexus.Nexus(io.StringIO(text)).matrix or {}
        return [(name, str(residues)) for name, residues in matrix.items()]
    return [(record.id, str(record.seq)) for record in AlignIO.read(io.StringIO(text), kind)]


def _parse(text: str) -> Sequences:
    if text.startswith(">"):
        return list(SimpleFastaParser(io.StringIO(text)))
    sites = None
    if found := _PHYLIP.match(text):
        sites = int(found[2][:18])
        text = f"{found[1]} {found[2]}\n" + text.partition("\n")[2]
        kinds = ["phylip-relaxed", "phylip", "phylip-sequential"]
    elif text[:6].upper() == "#NEXUS":
        kinds = ["nexus"]
    elif re.match(r"CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign", text):
        kinds = ["clustal"]
    else:
        raise InputError("this is not a FASTA, PHYLIP, Clustal or NEXUS alignment")
    cause = "its rows do not have the length that it declares"
    for kind in kinds:
        try:
            with warnings.catch_warnings(action="ignore"):
                sequences = _through_biopython(text, kind)
        except Exception as error:  # Biopython raises errors of every type on bad input
            cause = str(error)[:200] if kind == kinds[0] else cause
            sequences = []
        if sequences and (sites is None or all(len(row) == sites for _, row in sequences)):
            return sequences
        if found and (sequences := _relaxed_sequential(text, int(found[1][:18]), sites or 0)):
            return sequences
    raise InputError(f"not a valid {kinds[0].split('-')[0].upper()} alignment: {cause}")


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


def _parse_file(file: Path, encoding: str | None) -> Sequences:
    return [row for text in _texts(read_lines(file, encoding)) for row in _parse(text)]


def read_blocks(path: Path, encoding: str | None = None) -> Iterator[Block]:
    """Each alignment of a file, where lines of `//` separate them, or of a folder; streamed."""
    if path.is_dir():
        for file in files_at(path):
            yield Block(stem(file), str(file), partial(_parse_file, file, encoding))
        return
    with located(str(path)):
        number = 0
        for number, text in enumerate(_texts(read_lines(path, encoding)), 1):
            yield Block("", f"{path}: alignment {number}", partial(_parse, text))
        if not number:
            raise InputError("no alignment was found")
