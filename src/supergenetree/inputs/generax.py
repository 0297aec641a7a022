"""Finding the files that a GeneRax families file names."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from supergenetree.errors import located
from supergenetree.formats.generax import parse_families
from supergenetree.formats.recognition import Format, format_of
from supergenetree.formats.text import read_lines
from supergenetree.inputs.runs import model_in

_NO_TREE = "__random__"


@dataclass(frozen=True, slots=True)
class Listed:
    name: str
    tree: Path | None
    alignment: Path | None
    mapping: Path | None
    model: str


def families_in(lines: Iterable[str], listing: Path) -> Iterator[Listed]:
    """GeneRax reads a path from where it is run: here, beside the file, or a folder above it."""
    folders = [listing.parent, Path(), *listing.resolve().parents]

    def existing(text: str) -> Path | None:
        return next(filter(os.path.isfile, (folder / text for folder in folders)), None)

    def found(text: str) -> Path | None:
        return None if text in ("", _NO_TREE) else existing(text) or Path(text)

    for name, fields in parse_families(lines):
        tree = fields.get("starting_gene_tree") or fields.get("gene_tree", "")
        model = fields.get("subst_model", "")
        if ("." in model or "/" in model) and (file := existing(model)):
            model = model_in(file)
        files = tree, fields.get("alignment", ""), fields.get("mapping", "")
        yield Listed(name, found(files[0]), found(files[1]), found(files[2]), model)


def listed_families(path: Path, encoding: str | None = None) -> list[Listed]:
    """The families of a families file; none if `path` is anything else. A pipe is not touched."""
    with located(str(path)):
        if not path.is_file() or format_of(path, encoding) is not Format.GENERAX:
            return []
        return list(families_in(read_lines(path, encoding), path))
