"""The trees of a NEXUS file, with its translate table applied."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from supergenetree.errors import InputError
from supergenetree.formats import newick
from supergenetree.formats.record import Record
from supergenetree.trees.tree import Tree

_WORD = rf"{newick.QUOTED}|[^\s,]++"
_TREE = re.compile(
    rf"(?:\s++|{newick.COMMENT}|\#NEXUS)*+u?tree(?:\s++|\*|{newick.COMMENT})*+"
    rf"({newick.QUOTED}|[^=\[]*+)(?:\s++|{newick.COMMENT})*+=",
    re.IGNORECASE,
)


def words_of(text: str) -> list[str]:
    return [newick.unquoted(word) for word in re.findall(_WORD, text)]


def _parse(text: str, translation: Mapping[str, str], taxa: Mapping[str, str]) -> Tree:
    tree = newick.parse(text)
    labels = set(taxa.values())
    for leaf in tree.leaves():
        name = tree.names[leaf]
        if name in translation:
            tree.names[leaf] = translation[name]
        elif name not in labels:  # a number may stand for the taxon in that place
            tree.names[leaf] = taxa.get(name, name)
    return tree


def read_nexus(lines: Iterable[str]) -> Iterator[Record]:
    translation: dict[str, str] = {}
    taxa: dict[str, str] = {}
    for statement in newick.statements(lines):
        if found := _TREE.match(statement):
            parse = partial(_parse, statement[found.end() :], translation, taxa)
            yield Record(newick.unquoted(found.group(1)), parse)
            continue
        words = words_of(newick.without_comments(statement))
        command = words[0].lower() if words else ""
        if command == "begin":
            translation = {}
        elif command == "taxlabels":
            taxa = {str(number): name for number, name in enumerate(words[1:], 1)}
        elif command == "translate":
            if len(words) % 2 == 0:
                raise InputError(
                    "the translate table is not made of pairs; quote names with spaces"
                )
            translation = dict(zip(words[1::2], words[2::2], strict=True))
        elif command in ("tree", "utree"):
            raise InputError("a tree command has no '='")
