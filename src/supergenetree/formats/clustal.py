"""Clustal alignments."""

from supergenetree.errors import InputError
from supergenetree.formats.record import Sequences, joined_rows


def parse_clustal(text: str) -> Sequences:
    parts: dict[str, list[str]] = {}
    for line in text.split("\n")[1:]:
        words = line.split()
        if not "".join(words).strip("*:.0123456789") or words[0].startswith("#"):
            continue  # blank, conservation marks, a ruler or a remark
        if len(words) > 2 and words[-1].isdigit():
            words.pop()  # the count of residues so far
        if len(words) < 2:
            raise InputError(f"the line {line.strip()[:60]!r} is not a name and residues")
        parts.setdefault(words[0], []).extend(words[1:])
    return joined_rows(parts)
