"""FASTA."""

from supergenetree.formats.record import Sequences


def parse_fasta(text: str) -> Sequences:
    """Each whole header, and its residues."""
    if text.count(">") != text.count("\n>") + 1 or "\n;" in text or "\n#" in text:
        lines = (line.lstrip() for line in text.split("\n"))  # indented, or with remarks
        text = "\n".join(line for line in lines if not line.startswith((";", "#")))
    records = (record.partition("\n") for record in text[1:].split("\n>"))
    return [(header.strip(), "".join(rows.split())) for header, _, rows in records]
