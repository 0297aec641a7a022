"""Clustal alignments."""

from supergenetree.errors import InputError
from supergenetree.formats.record import Sequences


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
    sequences = [(name, "".join(residues)) for name, residues in parts.items()]
    if not sequences:
        raise InputError("it has no sequences")
    first, sites = sequences[0][0], len(sequences[0][1])
    for name, residues in sequences:
        if len(residues) != sites:
            raise InputError(f"{name[:60]} has {len(residues)} sites, and {first[:60]} has {sites}")
    return sequences
