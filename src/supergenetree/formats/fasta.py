"""FASTA."""

import re

from supergenetree.formats.record import Sequences

_SPECIES = re.compile(
    r"\[(?:organism|species)=([^\]]+)\]"  # NCBI's datasets
    r"|\sOS=(.+?)(?=\s[A-Z]{2}=|$)"  # UniProt
    r"|\sTax=(.+?)(?=\s\w+=|$)"  # UniRef
    r'|"organism_name":\s*"([^"]+)"'  # OrthoDB
    r"|\s\[((?:\[\w+\]|[^\[\]=])+)\]$"  # NCBI's proteins, where [Candida] auris is a name
)


def species_in_header(header: str) -> str:
    found = _SPECIES.search(header)
    return found[found.lastindex or 0].strip() if found else ""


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
