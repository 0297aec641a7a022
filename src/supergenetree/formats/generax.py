"""GeneRax's and AleRax's families file, which names each family's tree, alignment and mapping."""

from collections.abc import Iterable, Iterator

from supergenetree.errors import InputError


def parse_families(lines: Iterable[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each family's name and fields. As in GeneRax, what stands before [FAMILIES] is a title."""
    name: str | None = None
    fields: dict[str, str] = {}
    begun = False
    for line in lines:
        text = line.partition("#")[0].strip()
        key, equals, value = text.partition("=")
        if not begun:
            begun = "".join(text.split()).upper().startswith("[FAMILIES]")
        elif text.startswith("-"):
            if name is not None:
                yield name, fields
            name, fields = text[1:].strip(), {}
        elif equals and name is not None:
            fields[key.strip().lower()] = value.strip()
        elif text and not text.startswith("["):
            raise InputError(f"{text[:80]!r} is neither '- family' nor a 'key = value' below one")
    if name is not None:
        yield name, fields
