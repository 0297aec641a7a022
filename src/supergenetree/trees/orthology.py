"""Orthologues and paralogues, read from trees whose nodes have `D=` tags."""

from collections.abc import Iterator, Sequence

from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree


def orthologues(tree: Tree, genes: Sequence[str]) -> list[int]:
    """For each of `genes`, those that a speciation separates from it, as bits in that order."""
    place = {gene: number for number, gene in enumerate(genes)}
    below: list[int] = []
    for name, children in zip(tree.names, tree.children, strict=True):
        below.append(below[children[0]] | below[children[1]] if children else 1 << place[name])
    inherited = [0] * len(tree)
    result = [0] * len(genes)
    for node in range(tree.root, -1, -1):
        if not tree.children[node]:
            result[place[tree.names[node]]] = inherited[node]
        duplication = says_yes(tree.tags[node], "D")
        for child in tree.children[node]:
            inherited[child] = inherited[node] | (0 if duplication else below[node] ^ below[child])
    return result


def changed_pairs(before: Tree, after: Tree) -> Iterator[tuple[str, str, bool]]:
    """Each pair of genes whose relation differs, and whether they are orthologues afterwards."""
    genes = sorted(before.leaf_names())
    pairs = zip(orthologues(before, genes), orthologues(after, genes), strict=True)
    for first, (old, new) in enumerate(pairs):
        changed = (old ^ new) >> first << first
        while changed:
            bit = changed & -changed
            changed ^= bit
            yield genes[first], genes[bit.bit_length() - 1], bool(new & bit)
