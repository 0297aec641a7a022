"""Ensembl's EMF tree dumps: SEQ lines, DATA, a tree, and `//`."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from supergenetree.errors import InputError
from supergenetree.formats import newick
from supergenetree.formats.names import NEWICK_MARKS, as_in_tree
from supergenetree.formats.record import Record, check_length, check_size
from supergenetree.trees.tree import Tree


def family_name(members: Iterable[str]) -> str:
    """A name that depends on the members alone: the first of them, and a digest of all."""
    ordered = sorted(members)
    return f"{ordered[0]}-{hashlib.sha256(' '.join(ordered).encode()).hexdigest()[:6]}"


def _parse(text: str, species_of: Mapping[str, str]) -> Tree:
    if not text.strip():
        raise InputError("no tree follows the SEQ lines")
    if odd := list(filter(NEWICK_MARKS.search, species_of)):
        # Older dumps, such as TreeFam's, leave the punctuation in and do not quote it.
        names = "|".join(map(re.escape, sorted(odd, key=len, reverse=True)))
        text = re.sub(rf"(?<=[(,])({names})(?=[:,)\[])", lambda m: newick.quoted(m[1]), text)
    tree = newick.parse(text)
    cleaned = {as_in_tree(member): species_of[member] for member in odd}
    for leaf in tree.leaves():
        if species := species_of.get(tree.names[leaf]) or cleaned.get(tree.names[leaf]):
            tree.tag(leaf, SEQ=species)
    tree.tag(tree.root, ROOTED=tree.tags[tree.root].get("ROOTED", "Y"))
    return tree


def _record(species_of: Mapping[str, str], lines: list[str]) -> Record:
    name = family_name(species_of) if species_of else ""
    return Record(name, partial(_parse, "".join(lines), species_of))


def read_emf(lines: Iterable[str]) -> Iterator[Record]:
    species_of: dict[str, str] = {}
    tree_lines: list[str] = []
    size = 0
    for line in lines:
        fields = line.split(maxsplit=3)
        word = fields[0] if fields else "#"
        if (word == "//" and species_of) or (word in ("//", "SEQ") and tree_lines):
            yield _record(species_of, tree_lines)
            species_of, tree_lines, size = {}, [], 0
        if word == "SEQ":
            if len(fields) > 2:  # otherwise the leaf is reported for having no species
                species_of[fields[2]] = fields[1]
            check_size(len(species_of))
        elif word not in ("//", "DATA") and (tree_lines or word[0] != "#"):
            tree_lines.append(line)
            size += len(line)
            check_length(size)
    if species_of or tree_lines:
        yield _record(species_of, tree_lines)
