"""Cleaning an alignment, once and in the same way for both engines."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from supergenetree.errors import InputError, some
from supergenetree.likelihood.model import Model

# Whatever says nothing of a residue becomes a gap, which both engines read as "any".
_NUCLEOTIDES = str.maketrans("U*?.~!NX", "T-------", " \t")
_AMINO_ACIDS = str.maketrans("*?.~!XUOJBZ", "-----------", " \t")
_NOT_NUCLEOTIDE = re.compile(r"[^ACGTRYSWKMBDHV-]")
_NOT_AMINO_ACID = re.compile(r"[^ACDEFGHIKLMNPQRSTVWY-]")
_ONLY_IN_PROTEIN = "EFILPQ"


def _check_kind(sequences: Mapping[str, str], model: Model) -> None:
    text = "".join(sequences.values()).upper()
    letters = sum(map(text.count, "ABCDEFGHIJKLMOPQRSTUVWYZ"))
    if model.is_protein and letters >= 20 and sum(map(text.count, "ACGTU")) > 0.95 * letters:
        raise InputError(f"the sequences are nucleotides, but {model} is a protein model")
    if not model.is_protein and sum(map(text.count, _ONLY_IN_PROTEIN)) > 0.02 * letters:
        raise InputError(
            f"the sequences are protein, but {model} is a nucleotide model; "
            "set a protein model, such as LG+G4"
        )


def clean(sequences: Mapping[str, str], model: Model) -> dict[str, str]:
    """The alignment in upper case, without the rows and columns that hold only gaps."""
    _check_kind(sequences, model)
    table = _AMINO_ACIDS if model.is_protein else _NUCLEOTIDES
    rows = {gene: residues.upper().translate(table) for gene, residues in sorted(sequences.items())}
    sites = Counter(map(len, rows.values())).most_common(1)[0][0]
    for gene, residues in rows.items():
        if len(residues) != sites:
            raise InputError(
                f"the sequences are not aligned: {some([gene])} has {len(residues)} sites "
                f"where others have {sites}"
            )
        if found := (_NOT_AMINO_ACID if model.is_protein else _NOT_NUCLEOTIDE).search(residues):
            raise InputError(f"sequence {some([gene])} has {found[0]!r} at site {found.end()}")
    matrix = np.frombuffer("".join(rows.values()).encode(), np.uint8).reshape(len(rows), sites)
    known = matrix != ord("-")
    return {
        gene: row.tobytes().decode()
        for gene, row, any_known in zip(
            rows, matrix[:, known.any(axis=0)], known.any(axis=1), strict=True
        )
        if any_known
    }
