"""FASTA."""

from supergenetree.formats.record import Sequences


def _tidied(text: str) -> str:
    lines = (line.lstrip() for line in text.split("\n"))
    return "\n".join(line for line in lines if not line.startswith((";", "#")))


def _records(text: str) -> Sequences:
    records = (record.partition("\n") for record in text[1:].split("\n>"))
    return [(header.strip(), rows.replace("\n", "")) for header, _, rows in records]


def parse_fasta(text: str) -> Sequences:
    """Each whole header, and its residues."""
    sequences = _records(text)
    letters = "".join(residues for _, residues in sequences)
    if letters.isascii() and not any(mark in letters for mark in " \t>;#"):
        return sequences
    return [(header, "".join(rows.split())) for header, rows in _records(_tidied(text))]
