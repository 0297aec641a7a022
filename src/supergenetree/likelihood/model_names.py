"""The names of models, as IQ-TREE, RAxML-NG, RAxML and PhyML write them."""

import re
from difflib import get_close_matches
from typing import NamedTuple


class NucleotideMatrix(NamedTuple):
    classes: str  # of A-C, A-G, A-T, C-G, C-T and G-T; those with the same digit have one rate
    synonyms: str
    equal_names: str  # with equal frequencies; the first is the one that we print


NUCLEOTIDE_MATRICES = {
    "F81": NucleotideMatrix("000000", "", "JC JC69"),
    "HKY": NucleotideMatrix("010010", "HKY85", "K80 K2P"),
    "TN": NucleotideMatrix("010020", "TN93 TrN", "TNe TNef TN93ef TrNe TrNef"),
    "K3Pu": NucleotideMatrix("012210", "K3Puf K81u K81uf TPM1u TPM1uf", "K3P K81 TPM1"),
    "TPM2u": NucleotideMatrix("121020", "TPM2uf", "TPM2"),
    "TPM3u": NucleotideMatrix("120120", "TPM3uf", "TPM3"),
    "TIM": NucleotideMatrix("012230", "TIM1 TIM1uf", "TIMe TIMef TIM1e TIM1ef"),
    "TIM2": NucleotideMatrix("121030", "TIM2uf", "TIM2e TIM2ef"),
    "TIM3": NucleotideMatrix("120130", "TIM3uf", "TIM3e TIM3ef"),
    "TVM": NucleotideMatrix("123420", "", "TVMe TVMef"),
    "GTR": NucleotideMatrix("123450", "REV", "SYM"),
}
PROTEIN_MATRICES = (
    *("LG", "WAG", "JTT", "JTTDCMut", "Dayhoff", "DCMut", "Blosum62", "PMB", "VT", "Poisson"),
    *("Q.pfam", "Q.LG", "Q.bird", "Q.insect", "Q.mammal", "Q.plant", "Q.yeast"),
    *("mtREV", "mtMAM", "mtART", "mtZOA", "mtMet", "mtVer", "mtInv", "cpREV"),
    *("rtREV", "HIVb", "HIVw", "FLU", "FLAVI"),
)
# For each name in upper case: its matrix, and its frequencies unless others are named.
MATRIX_NAMED = {name.upper(): (name, "") for name in PROTEIN_MATRICES} | {
    name: (matrix, frequencies)
    for matrix, (_, synonyms, equal_names) in NUCLEOTIDE_MATRICES.items()
    for frequencies, names in (("+F", f"{matrix} {synonyms}"), ("+FQ", equal_names))
    for name in names.upper().split()
}
# What may follow the matrix; one of each kind.
TERMS = tuple(map(re.compile, (r"F[OQ]?", r"I", r"[GR]([2-9]|[12]\d)")))

# Patterns, each with what replaces it, in the order in which they are applied.
_RESPELLINGS = (
    (r",[^,={}]+=[-\d,/\\]+$", ""),  # the partition, on the line of RAxML-NG's bestModel
    (r"^(?:(GTR)GAMMA|PROTGAMMA)(I?)(\w*)$", r"\1\3+G+\2"),  # RAxML's names
    (r"^(GTR|LG|WAG|JTT|DAYHOFF|VT|MT...|..REV)X\+", r"\1+FO+"),
    (r"^(LG|WAG|JTT|DAYHOFF|VT|MT...|..REV)F\+", r"\1+F+"),
    (r"\+G\+$", "+G"),
    (r"^JTT-DCMUT", "JTTDCMUT"),
    # RAxML-NG's TIM1 to TIM3 have equal frequencies. It writes four rates, and +G4m.
    (r"^TIM[123](?=\{([^/,}]+/){3}|\+.*G\d*[MA])", r"\g<0>E"),
    (r"\+FU\{", "+FO{"),  # how RAxML-NG writes frequencies that it has fitted
    (r"\{[-+\d.,/E]+\}", ""),
    (r"\+(FU|B[OU]?)\b", ""),  # the matrix's own frequencies; a factor on all branches
    (r"\+FC\b", "+F"),
    (r"\+FE\b", "+FQ"),
    (r"\+I[OU]\b", "+I"),
    (r"\+(G\d*)M\b", r"+\1"),
    (r"\+([GR])\b", r"+\g<1>4"),
)
_APPROXIMATIONS = (
    (r"^NQ\.", "Q."),
    (r"^LG4X\b(.*)", r"LG\1+R4"),
    (r"^(LG4M?|C[1-6]0|CF4|EX[23]|UL[23]|(EX_)?EHO)\b(.*)", r"LG\3+G4"),
    (r"^(GTR20|PROTGTR|NONREV)\b", "LG+F"),
    (r"^((GY|MG|KOSI07|SCHN05|ECM)\w*|UNREST|(RY|WS|MK)?\d+\.\d+[A-C]?|(DNA)?\d{6})\b", "GTR"),
    (r"^F84\b", "HKY"),
    (r"^(?:(GTR)CATI?X?|PROTCATI?)(\w*)", r"\1\2+G4"),
    (r"\+IC\b", "+I"),
    (r"\+(G\d*)A\b", r"+\1"),
    (r"\+H(\d*)\b", r"+R\1"),
    (r"\+([GR])(\d{3,}|[3-9]\d)?\b", r"+\g<1>4"),
)


def _rewritten(text: str, rules: tuple[tuple[str, str], ...]) -> str:
    for pattern, replacement in rules:
        text = re.sub(pattern, replacement, text)
    return text


def parts_of(name: str) -> list[str]:
    """The matrix and the terms after it: in upper case, under one spelling, with no numbers."""
    return _rewritten("".join(name.upper().split()), _RESPELLINGS).split("+")


def nearest_name(name: str) -> str:
    """What we have of a model that we lack; empty if its matrix is like none of ours."""
    text = "+".join(parts_of(name.replace("*", "+")))
    matrix, *terms = _rewritten(text, _APPROXIMATIONS).split("+")
    matrices = get_close_matches(matrix.partition("{")[0], MATRIX_NAMED, 1, 0.65)
    kept = (next(filter(kind.fullmatch, terms), "") for kind in TERMS)
    return "+".join((*matrices, *filter(None, kept))) if matrices else ""
