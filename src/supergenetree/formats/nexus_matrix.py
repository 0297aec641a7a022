"""The alignment of a NEXUS file."""

import re
from collections.abc import Iterable, Mapping, Sequence

from supergenetree.errors import InputError
from supergenetree.formats import newick
from supergenetree.formats.nexus import words_of
from supergenetree.formats.record import Sequences, with_matches_filled

_SETTING = re.compile(r"""(\w+)(?:\s*=\s*("[^"]*"|'[^']*'|\S+))?""")
_LABEL = re.compile(rf"\s*({newick.QUOTED}|\S+)")
_SEVERAL_STATES = re.compile(r"\{[^{}]*\}|\([^()]*\)")
_IUPAC = dict(
    zip(("AG", "CT", "CG", "AT", "GT", "AC", "CGT", "AGT", "ACT", "ACG"), "RYSWKMBDHV", strict=True)
)


def _is_on(settings: Mapping[str, str], key: str) -> bool:
    return settings.get(key, "no").lower() not in ("no", "false")


def _count(settings: Mapping[str, str], key: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", settings.get(key, "")):
        raise InputError(f"DIMENSIONS must give {key.upper()}")
    return int(settings[key])


def _residues(text: str, settings: Mapping[str, str]) -> str:
    def one_letter(states: re.Match[str]) -> str:
        letters = "".join(sorted(set(re.findall("[A-Z]", states[0].upper().replace("U", "T")))))
        return (
            "?" if settings.get("datatype", "").lower() == "protein" else _IUPAC.get(letters, "?")
        )

    return "".join(_SEVERAL_STATES.sub(one_letter, text).split())


def _labelled(lines: Iterable[str], settings: Mapping[str, str]) -> Sequences:
    """Unless the matrix is interleaved, a row goes on until it is full."""
    sites, interleaved = _count(settings, "nchar"), _is_on(settings, "interleave")
    rows: list[list[str]] = []
    names: list[str] = []
    by_name: dict[str, list[str]] = {}
    length = sites
    for line in lines:
        if (interleaved or length >= sites) and (label := _LABEL.match(line)):
            name, line, length = newick.unquoted(label[1]), line[label.end() :], 0  # noqa: PLW2901
            if not interleaved or name not in by_name:
                names.append(name)
                rows.append(by_name.setdefault(name, []) if interleaved else [])
        row = by_name[name] if interleaved else rows[-1]
        row.append(_residues(line, settings))
        length += len(row[-1])
    return [(name, "".join(row)) for name, row in zip(names, rows, strict=True)]


def _unlabelled(lines: Sequence[str], settings: Mapping[str, str], taxa: list[str]) -> Sequences:
    if not taxa:
        raise InputError("with NOLABELS, TAXLABELS must name the rows")
    if _is_on(settings, "interleave"):
        rows = ["".join(lines[at :: len(taxa)]) for at in range(len(taxa))]
        return [(name, _residues(row, settings)) for name, row in zip(taxa, rows, strict=True)]
    sites, text = _count(settings, "nchar"), _residues("".join(lines), settings)
    if len(text) != sites * len(taxa):
        raise InputError(f"its NOLABELS matrix is not {len(taxa)} rows of {sites} sites")
    return [(name, text[at * sites : (at + 1) * sites]) for at, name in enumerate(taxa)]


def _matrix(text: str, settings: Mapping[str, str], taxa: list[str]) -> Sequences:
    if _is_on(settings, "transpose"):
        raise InputError("a matrix in the TRANSPOSE layout is not read")
    lines = [line for line in text.split("\n") if line.strip()]
    if _is_on(settings, "nolabels") or not _is_on({"labels": "", **settings}, "labels"):
        sequences = _unlabelled(lines, settings, taxa)
    else:
        sequences = _labelled(lines, settings)
    sites = _count(settings, "nchar")
    for name, residues in sequences:
        if len(residues) != sites:
            raise InputError(f"{name[:60]} has {len(residues)} sites, and NCHAR is {sites}")
    if not sequences or ("ntax" in settings and len(sequences) != _count(settings, "ntax")):
        raise InputError(f"the matrix has {len(sequences)} rows, which is not what NTAX says")
    sequences = with_matches_filled(sequences, settings.get("matchchar", ""))
    for key, usual in (("gap", "-"), ("missing", "?")):
        sequences = [
            (name, row.replace(settings.get(key) or usual, usual)) for name, row in sequences
        ]
    return sequences


def parse_nexus_matrix(text: str) -> Sequences:
    settings: dict[str, str] = {}
    taxa: list[str] = []
    for statement in newick.statements(text.splitlines(keepends=True)):
        command, *rest = newick.without_comments(statement).split(maxsplit=1) or [""]
        command, arguments = command.lower(), "".join(rest)
        if command in ("dimensions", "format"):
            found = _SETTING.findall(arguments)
            settings |= {key.lower(): newick.unquoted(value) for key, value in found}
        elif command == "taxlabels":
            taxa = words_of(arguments)
        elif command == "matrix":
            return _matrix(arguments, settings, taxa)
    raise InputError("it has no MATRIX")
