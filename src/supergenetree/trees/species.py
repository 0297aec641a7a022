"""The species tree: looking up names, pruning, and the index that reconciliation uses."""

import difflib
import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from supergenetree.errors import InputError, some
from supergenetree.trees.edit import canonical, restrict
from supergenetree.trees.tree import Tree

_SEPARATORS = re.compile(r"[\s._]+")


@lru_cache(maxsize=4096)
def _folded(name: str) -> str:
    return _SEPARATORS.sub("_", normalize("NFC", name.strip())).casefold()


class SpeciesIndex:
    """A binary species tree, numbered in postorder."""

    def __init__(self, tree: Tree) -> None:
        for node, children in enumerate(tree.children):
            if len(children) > 2:
                raise InputError(
                    f"the species tree is not binary: {tree.describe(node)} has "
                    f"{len(children)} children; resolve it in the species tree"
                )
        self.tree = tree
        self.children = tree.children
        self.parents = tree.parents()
        self.leaf = {tree.names[leaf]: leaf for leaf in tree.leaves()}
        self.depths = [0] * len(tree)
        for node in range(len(tree) - 2, -1, -1):
            self.depths[node] = self.depths[self.parents[node]] + 1

    def lca(self, first: int, second: int) -> int:
        parents = self.parents
        while first != second:
            if first < second:
                first = parents[first]
            else:
                second = parents[second]
        return first


class SpeciesTree:
    """A species tree as the user gave it. It may have polytomies that pruning removes.

    Unnamed ancestors are named `node1`, `node2` and so on, so that outputs can refer to them.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree = canonical(restrict(tree))
        self._by_folded: dict[str, str] = {}
        for name in self.tree.leaf_names():
            if not name:
                raise InputError("a leaf of the species tree has no name")
            if _folded(name) in self._by_folded:
                raise InputError(f"species {name} is in the species tree twice")
            self._by_folded[_folded(name)] = name
        self._name_ancestors()

    def _name_ancestors(self) -> None:
        taken = set(self._by_folded.values())
        ancestors = [node for node, children in enumerate(self.tree.children) if children]
        for number, node in enumerate(reversed(ancestors), 1):
            name = self.tree.names[node] or f"node{number}"
            while name in taken:
                name += f"_{number}"
            taken.add(name)
            self.tree.names[node] = name

    def find(self, name: str) -> str | None:
        """The tree's spelling of a species, regardless of case and of space, dot or underscore."""
        return self._by_folded.get(_folded(name))

    def suggest(self, name: str) -> str:
        """The end of a message about an unknown species."""
        near = difflib.get_close_matches(_folded(name)[:200], self._by_folded, n=3)
        return f" (nearest: {some(self._by_folded[key] for key in near)})" if near else ""

    def index(self, species: Iterable[str] | None = None) -> SpeciesIndex:
        """The index of the tree pruned to `species`, or of the whole tree."""
        if species is None:
            return SpeciesIndex(self.tree)
        return SpeciesIndex(restrict(self.tree, set(species)))
