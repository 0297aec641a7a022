"""Working out each gene's species.

A convention draws keys from a leaf. A key is a species' name, or is looked up in the user's table.
"""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from unicodedata import normalize

from supergenetree.errors import InputError, some
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tags, Tree

_log = logging.getLogger(__name__)
_SEPARATORS = ("__", "_", "|", "@", "-", ".", "/", ":", ";", " ")
_MOST_WORDS = 8  # separators within a species' name
_FIXED = {"SEQ": "the SEQ lines", "S": "S= tags or taxonomy names", "T": "taxon ids (T=)"}

_Leaf = tuple[str, Tags]


@dataclass(frozen=True, slots=True)
class _Convention:
    option: str
    description: str
    keys: Callable[[str, Tags], Sequence[str]]  # the likeliest first


def _affix(kind: str, separator: str) -> _Convention:
    def keys(name: str, _tags: Tags) -> list[str]:
        words = name.split(separator)
        counts = range(min(len(words) - 1, _MOST_WORDS), 0, -1)
        return [separator.join(words[:n] if kind == "prefix" else words[-n:]) for n in counts]

    form = f"SPECIES{separator}GENE" if kind == "prefix" else f"GENE{separator}SPECIES"
    return _Convention(f"{kind}:{separator}", f"leaf names of the form {form}", keys)


def _pattern(expression: str) -> _Convention:
    try:
        pattern = re.compile(expression)
    except re.error as error:
        raise InputError(f"the species pattern {expression!r} is not valid: {error}") from error

    def keys(name: str, _tags: Tags) -> list[str]:
        found = pattern.search(name)
        key = found and found.group(min(pattern.groups, 1))
        return [key] if key else []

    return _Convention(f"pattern:{expression}", f"the pattern {expression}", keys)


def _convention(option: str) -> _Convention:
    kind, _, argument = option.partition(":")
    if option in _FIXED:
        return _Convention(option, _FIXED[option], lambda _, t: [t[option]] if option in t else [])
    if option == "name":
        return _Convention(option, "whole leaf names", lambda name, _: [name])
    if argument and kind in ("prefix", "suffix"):
        return _affix(kind, argument)
    if argument and kind == "pattern":
        return _pattern(argument)
    raise InputError(
        "species must come from auto, SEQ, S, T, name, prefix:SEPARATOR, suffix:SEPARATOR "
        f"or pattern:REGEX, not {option!r}"
    )


class SpeciesMapper:
    """Maps the leaves of one tree at a time, so that no family depends on another."""

    def __init__(
        self, species: SpeciesTree, option: str, table: Mapping[str, str], marks: bool
    ) -> None:
        self.species, self.marks = species, marks
        self.table = {normalize("NFC", str(key)): name for key, name in table.items()}
        affixes = [f"{kind}:{text}" for kind in ("suffix", "prefix") for text in _SEPARATORS]
        options = [*_FIXED, "name", *affixes] if option == "auto" else [option]
        self.conventions = [_convention(option) for option in options]
        self._announced: set[str] = set() if option == "auto" else {option}

    def _translated(self, key: str) -> str:
        return self.table.get(normalize("NFC", key), key) if self.table else key

    def _find(self, convention: _Convention, name: str, tags: Tags) -> str | None:
        keys = convention.keys(name, tags)
        if self.marks and name.endswith("m"):  # SuGeT marks a lone gene by a last letter m
            keys = [*keys, *convention.keys(name[:-1], tags)]
        for key in keys:
            if found := self.species.find(self._translated(key)):
                return found
        return None

    def _mapped(
        self, convention: _Convention, leaves: Iterable[_Leaf], spare: int
    ) -> dict[str, str]:
        """The species that it finds, or none if it misses more than `spare` leaves."""
        species_of = {}
        for name, tags in leaves:
            if found := self._find(convention, name, tags):
                species_of[name] = found
            elif (spare := spare - 1) < 0:
                return {}
        return species_of

    def _best(self, leaves: Sequence[_Leaf]) -> list[tuple[_Convention, dict[str, str]]]:
        """The conventions that place every gene or, failing that, the most."""
        for spare in (0, len(leaves)):
            fits = [(c, self._mapped(c, leaves, spare)) for c in self.conventions]
            if most := max(len(species_of) for _, species_of in fits):
                return [fit for fit in fits if len(fit[1]) == most]
        return []

    def map(self, tree: Tree) -> tuple[dict[str, str], str]:
        """The species of the genes that have a known one, and what is wrong with the others."""
        leaves = [(tree.names[leaf], tree.tags[leaf]) for leaf in tree.leaves()]
        fits = self._best(leaves)
        if not fits:
            return {}, self._explain(self.conventions, leaves)
        convention, species_of = fits[0]
        if any(other != species_of for _, other in fits):
            raise InputError(
                "the genes' species can be read in ways that disagree: choose --species-from "
                + " or ".join(repr(candidate.option) for candidate, _ in fits)
            )
        if convention.option not in self._announced:
            self._announced.add(convention.option)
            through = ", through the table" if self.table else ""
            _log.info("species are read from %s%s", convention.description, through)
        unknown = [leaf for leaf in leaves if leaf[0] not in species_of]
        return species_of, self._explain([convention], unknown) if unknown else ""

    def _explain(self, conventions: Sequence[_Convention], unknown: Sequence[_Leaf]) -> str:
        name, tags = min(unknown, key=lambda leaf: leaf[0])
        gene = some([name]) + (f" (and {len(unknown) - 1} more)" if len(unknown) > 1 else "")
        for convention in conventions:
            keys = [self._translated(key) for key in convention.keys(name, tags)]
            near = next((key for key in reversed(keys) if self.species.suggest(key)), None)
            if keys and convention.option == "T" and keys[0] == tags["T"]:
                return f"taxon {keys[0]} of gene {gene} has no species; list it in a --map table"
            if convention.option == "name" and keys == [name] and (self.table or conventions[1:]):
                continue
            if keys and (len(conventions) == 1 or convention.option in ("SEQ", "S", "suffix:__")):
                near = near or keys[0]
            if near:
                return (
                    f"species {some([near])} of gene {gene} is not in the species tree"
                    + self.species.suggest(near)
                )
        hint = "it is not in the table" if self.table else "give --species-from or a --map table"
        return f"no species was found for gene {gene}; {hint}"
