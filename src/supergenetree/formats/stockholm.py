"""Stockholm alignments, as HMMER, Pfam and Rfam write them."""

from supergenetree.errors import InputError
from supergenetree.formats.record import Sequences, joined_rows


def parse_stockholm(text: str) -> Sequences:
    """A sequence's description (`#=GS name DE`) follows its name, as in a FASTA header."""
    parts: dict[str, list[str]] = {}
    descriptions: dict[str, list[str]] = {}
    for line in text.split("\n"):
        words = line.split()
        if words[:1] == ["#=GS"] and words[2:3] == ["DE"]:
            descriptions.setdefault(words[1], []).extend(words[3:])
        elif words and not words[0].startswith("#"):
            if len(words) != 2:
                raise InputError(f"the line {line.strip()[:60]!r} is not a name and residues")
            parts.setdefault(words[0], []).append(words[1])
    rows = joined_rows(parts)
    return [(" ".join((name, *descriptions.get(name, ()))), row) for name, row in rows]
