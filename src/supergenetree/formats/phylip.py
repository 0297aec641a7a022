"""PHYLIP and PAML alignments.

A file says neither how long its names are nor whether it is interleaved. So it is read in every
way, and a reading counts if it fills each row to the declared length.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from supergenetree.errors import InputError
from supergenetree.formats.record import Sequences, with_matches_filled

_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})\b(.*)")
_TREES = re.compile(r"\s*(\d+(\s+\d+)?\s*)?(\(|\[)")  # as Seq-Gen and PAML take them, after a count
_NO_RESIDUE = re.compile(r"[^A-Za-z*?.~-]")
_NUCLEOTIDES = "ACGTUNacgtun*?.~-"

_Naming = Callable[[str], tuple[str, str]]  # a line's name, and the rest of it


def _first_word(line: str) -> tuple[str, str]:
    name, *rest = line.split(maxsplit=1)
    return name, "".join(rest)


def _ten_characters(line: str) -> tuple[str, str]:
    return line[:10].strip(), line[10:]


def _before_two_blanks(line: str) -> tuple[str, str]:
    name, *rest = re.split(r"\s\s|\t", line.strip(), maxsplit=1)
    return name, "".join(rest)


def _residues(text: str) -> str:
    return "".join(text.split())


@dataclass(frozen=True, slots=True)
class _Reading:
    sequences: Sequences
    lines: int  # that it used
    interleaved: bool
    ragged: bool = False  # the lines of its first block differ in length


def _sequential(lines: Sequence[str], count: int, sites: int, naming: _Naming) -> _Reading:
    sequences: Sequences = []
    at = 0
    while len(sequences) < count and at < len(lines):
        name, rest = naming(lines[at])
        parts, at = [_residues(rest)], at + 1
        length = len(parts[0])
        while length < sites and at < len(lines):
            parts.append(_residues(lines[at]))
            length, at = length + len(parts[-1]), at + 1
        sequences.append((name, "".join(parts)))
    return _Reading(sequences, at, interleaved=False)


def _interleaved(lines: Sequence[str], count: int, sites: int, naming: _Naming) -> _Reading:
    named = [naming(line) for line in lines[:count]]
    rows = [[_residues(rest)] for _, rest in named]
    at, length = len(named), len(rows[0][0])
    while length < sites and at < len(lines):
        block = lines[at : at + count]
        if all(naming(line)[0] == name for line, (name, _) in zip(block, named, strict=False)):
            block = [naming(line)[1] for line in block]
        for row, line in zip(rows, block, strict=False):
            row.append(_residues(line))
        at, length = at + len(block), length + len(rows[0][-1])
    sequences = [(name, "".join(row)) for (name, _), row in zip(named, rows, strict=True)]
    return _Reading(sequences, at, True, len({len(row[0]) for row in rows}) > 1)


def _readings(lines: Sequence[str], count: int, sites: int) -> Iterator[_Reading]:
    for naming in (_first_word, _ten_characters, _before_two_blanks):
        for layout in (_sequential, _interleaved):
            yield layout(lines, count, sites, naming)


def _oddness(reading: _Reading) -> tuple[int, bool, int, int]:
    """Signs that names were taken for residues, the surest first."""
    text = "".join(residues for _, residues in reading.sequences)
    lower, upper = sum(map(str.islower, text)), sum(map(str.isupper, text))
    not_dna = len(text) - sum(map(text.count, _NUCLEOTIDES))
    foreign = not_dna if not_dna < len(text) / 4 else 0
    return len(_NO_RESIDUE.findall(text)), reading.ragged, foreign, min(lower, upper)


def _likeliest(readings: list[_Reading], options: str) -> _Reading:
    if said := {"I", "S"} & set(options.upper()):
        readings = [r for r in readings if ("I" if r.interleaved else "S") in said] or readings
    if all(reading.sequences == readings[0].sequences for reading in readings):
        return readings[0]
    ranked = sorted(((_oddness(reading), reading) for reading in readings), key=lambda r: r[0])
    least, best = ranked[0]
    if any(odd == least and other.interleaved != best.interleaved for odd, other in ranked):
        raise InputError(
            "it reads both as interleaved and as sequential: end its first line with I or S"
        )
    return best


def _fault(reading: _Reading, lines: Sequence[str], count: int, sites: int) -> str:
    for name, residues in reading.sequences:
        if len(residues) != sites:
            return f"{name[:60]} has {len(residues)} sites, and the first line declares {sites}"
    if len(reading.sequences) < count:
        return f"it has {len(reading.sequences)} sequences, and the first line declares {count}"
    rest = "\n".join(lines[reading.lines : reading.lines + 2])
    if not rest or _TREES.match(rest) or rest.strip().isdigit():
        return ""
    if _HEADER.match(rest.strip()):
        return "a second alignment follows it: put a line // between them"
    return f"{lines[reading.lines].strip()[:60]!r} follows the {count} declared sequences"


def parse_phylip(text: str) -> Sequences:
    first, _, body = text.partition("\n")
    if not (header := _HEADER.match(first)):
        raise InputError("its first line must give the numbers of sequences and of sites")
    count, sites = int(header[1]), int(header[2])
    lines = [line for line in body.split("\n") if line.strip() and line.lstrip()[0] != "#"]
    if not (count and sites and lines):
        raise InputError("it has no sequences")
    readings = list(_readings(lines, count, sites))
    if whole := [reading for reading in readings if not _fault(reading, lines, count, sites)]:
        return with_matches_filled(_likeliest(whole, header[3]).sequences, ".")
    nearest = max(readings, key=lambda r: sum(len(row) == sites for _, row in r.sequences))
    raise InputError(_fault(nearest, lines, count, sites))
