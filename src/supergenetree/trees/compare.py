"""Comparing trees on the same genes, by their clades and branches."""

from collections import Counter
from collections.abc import Container
from functools import lru_cache
from hashlib import blake2b

from supergenetree.trees.tree import Tree


@lru_cache(maxsize=4096)  # a family's trees are compared many times
def _gene_key(name: str) -> int:
    return int.from_bytes(blake2b(name.encode(), digest_size=16).digest())


def clade_keys(tree: Tree, genes: Container[str] | None = None) -> list[int]:
    """Per node, a 128-bit digest of the `genes` (all by default) below it; 0 if there is none."""
    keys: list[int] = []
    for name, children in zip(tree.names, tree.children, strict=True):
        key = 0
        for child in children:
            key ^= keys[child]
        if not children and (genes is None or name in genes):
            key = _gene_key(name)
        keys.append(key)
    return keys


def branch_keys(tree: Tree, genes: Container[str] | None = None) -> list[int]:
    """Per node, a digest of how the branch above it divides the genes, wherever the root is."""
    keys = clade_keys(tree, genes)
    return [min(key, key ^ keys[-1]) for key in keys]


def unrooted_topology(tree: Tree, genes: Container[str] | None = None) -> frozenset[int]:
    """A value that two trees share just when they are the same unrooted tree on `genes`."""
    return frozenset(branch_keys(tree, genes))


def robinson_foulds(first: Tree, second: Tree) -> int:
    """The number of clades that are in only one of two rooted trees."""
    return len(set(clade_keys(first)) ^ set(clade_keys(second)))


def unrooted_robinson_foulds(first: Tree, second: Tree) -> int:
    """The number of branches that are in only one of two trees, wherever their roots are."""
    return len(unrooted_topology(first) ^ unrooted_topology(second))


def normalised_distance(first: Tree, second: Tree, *, rooted: bool) -> float:
    """The Robinson-Foulds distance over the most that it can be for that many genes."""
    most = 2 * (len(first.leaves()) - (2 if rooted else 3))
    distance = robinson_foulds if rooted else unrooted_robinson_foulds
    return distance(first, second) / most if most > 0 else 0.0


def with_lengths_of(tree: Tree, fitted: Tree) -> Tree:
    """`tree` with the branch lengths of `fitted`, the same unrooted tree on some of its genes.

    Branches that are one branch of `fitted`, such as the two at the root, share its length.
    """
    lengths: dict[int, float] = {}
    for key, length in zip(branch_keys(fitted), fitted.lengths, strict=True):
        lengths[key] = lengths.get(key, 0.0) + (length or 0.0)
    keys = branch_keys(tree, set(fitted.leaf_names()))
    shares = Counter(keys)
    result = tree.copy()
    result.lengths = [round(lengths[key] / shares[key], 10) if key else None for key in keys]
    return result
