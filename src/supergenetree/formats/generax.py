"""GeneRax's and AleRax's families file, which names each family's tree, alignment and mapping."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from supergenetree.errors import InputError, located
from supergenetree.formats.recognition import Format, format_of
from supergenetree.formats.text import read_lines

_NO_TREE = "__random__"


@dataclass(frozen=True, slots=True)
class Listed:
    name: str
    tree: Path | None
    alignment: Path | None
    mapping: Path | None


def _located(text: str, listing: Path) -> Path | None:
    """GeneRax reads a path from where it is run: here, beside the file, or a folder above it."""
    if text in ("", _NO_TREE):
        return None
    path = Path(text)
    places = [listing.parent / path, path, *(folder / path for folder in listing.resolve().parents)]
    return next((place for place in places if place.is_file()), path)


def _listed(name: str, fields: dict[str, str], listing: Path) -> Listed:
    tree = fields.get("starting_gene_tree") or fields.get("gene_tree", "")
    texts = tree, fields.get("alignment", ""), fields.get("mapping", "")
    return Listed(name, *(_located(text, listing) for text in texts))


def families_in(lines: Iterable[str], listing: Path) -> Iterator[Listed]:
    name: str | None = None
    fields: dict[str, str] = {}
    for line in lines:
        text = line.partition("#")[0].strip()
        key, equals, value = text.partition("=")
        if text.startswith("-"):
            if name is not None:
                yield _listed(name, fields, listing)
            name, fields = text[1:].strip(), {}
        elif equals and name is not None:
            fields[key.strip().lower()] = value.strip()
        elif text and not text.startswith("["):
            raise InputError(f"{text[:80]!r} is neither '- family' nor a 'key = value' below one")
    if name is not None:
        yield _listed(name, fields, listing)


def listed_families(path: Path, encoding: str | None = None) -> list[Listed]:
    """The families of a families file; none if `path` is anything else. A pipe is not touched."""
    with located(str(path)):
        if not path.is_file() or format_of(path, encoding) is not Format.GENERAX:
            return []
        return list(families_in(read_lines(path, encoding), path))
