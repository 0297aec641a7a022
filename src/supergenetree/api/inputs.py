"""Turning whatever a caller has into trees and species trees."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from supergenetree.errors import InputError, located
from supergenetree.formats.foreign import from_foreign
from supergenetree.formats.record import Record
from supergenetree.formats.tree_files import read_records, read_species_tree, records_in
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

TreeLike = Tree | str | PathLike[str] | Any  # Any stands for ete3 and Biopython trees


def is_file(source: object) -> bool:
    if isinstance(source, str):
        return not source.lstrip().startswith(tuple("([<{#")) and not source.rstrip().endswith(";")
    return isinstance(source, PathLike)


def as_trees(source: TreeLike, encoding: str | None) -> Iterator[Tree]:
    if isinstance(source, str | PathLike) and is_file(source):
        yield from (tree for _, tree in read_trees(source, encoding))
    elif isinstance(source, str):
        yield from (record.parse() for record in records_in(source.splitlines(keepends=True)))
    else:
        yield source if isinstance(source, Tree) else from_foreign(source)


def as_records(trees: TreeLike | Iterable[TreeLike], encoding: str | None) -> Iterator[Record]:
    if isinstance(trees, str | PathLike) and is_file(trees):
        return read_records(Path(trees), encoding)
    sources = trees if isinstance(trees, list | tuple | Iterator) else [trees]
    parsed = (tree for source in sources for tree in as_trees(source, encoding))
    return (Record(str(number), tree.copy, "the trees") for number, tree in enumerate(parsed, 1))


def as_tree(source: TreeLike, encoding: str | None) -> Tree:
    trees = list(as_trees(source, encoding))
    if len(trees) != 1:
        raise InputError(f"one tree was expected, not {len(trees)}; read_trees yields each in turn")
    return trees[0]


def as_species_tree(source: TreeLike, encoding: str | None) -> SpeciesTree:
    if isinstance(source, str | PathLike) and is_file(source):
        return read_species_tree(Path(source), encoding)
    return SpeciesTree(as_tree(source, encoding))


def read_trees(
    path: str | PathLike[str], encoding: str | None = None
) -> Iterator[tuple[str, Tree]]:
    """The name and tree of each family in a file or folder, in any supported format."""
    for record in read_records(Path(path), encoding):
        with located(record.place):
            tree = record.parse()
        yield record.name, tree
