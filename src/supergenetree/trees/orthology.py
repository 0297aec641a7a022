"""Orthologues: genes of two species whose lineages meet at a speciation."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import product

from supergenetree.trees.history import Event, History
from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree


class Orthology(StrEnum):
    """As in Ensembl, by whether each of the two species has one gene below the speciation."""

    ONE_TO_ONE = "one-to-one"
    ONE_TO_MANY = "one-to-many"
    MANY_TO_MANY = "many-to-many"


_BY_SPECIES_WITH_MANY = tuple(Orthology)


@dataclass(frozen=True, slots=True)
class OrthologuePair:
    """`support` is the confidence of the speciation, if the history has any."""

    gene_a: str
    gene_b: str
    type: Orthology
    support: float | None


@dataclass(frozen=True, slots=True)
class OrthologueBlock:
    """Each leaf of `first` is an orthologue of each of `second`."""

    first: Sequence[int]
    second: Sequence[int]
    type: Orthology
    support: float | None


def _blocks_at(history: History, node: int, sides: list[list[int]]) -> Iterator[OrthologueBlock]:
    left, right = (Counter(history.species[leaf] for leaf in side) for side in sides)
    # Leaves that pair alike are kept together. Only a transfer puts a species on both sides.
    kinds: list[dict[tuple[bool, str | None], list[int]]] = [defaultdict(list) for _ in sides]
    for side, own in zip(sides, kinds, strict=True):
        for leaf in side:
            species = history.species[leaf]
            shared = species if species in left and species in right else None
            own[left[species] + right[species] > 1, shared].append(leaf)
    for first, second in product(*kinds):
        if first[1] is None or first[1] != second[1]:
            kind = _BY_SPECIES_WITH_MANY[first[0] + second[0]]
            yield OrthologueBlock(kinds[0][first], kinds[1][second], kind, history.confidence(node))


def orthologue_blocks(history: History, least_support: float = 0) -> Iterator[OrthologueBlock]:
    """Every pair once, in memory that is linear in the genes.

    A speciation of unknown confidence does not reach a `least_support` above 0.
    """
    below: dict[int, list[int]] = {}
    for node, children in enumerate(history.tree.children):
        sides = [below.pop(child) for child in children]
        below[node] = sides[0] + sides[1] if sides else [node]
        sure = (history.confidence(node) or 0) >= least_support
        if sure and history.events[node] is Event.SPECIATION:
            yield from _blocks_at(history, node, sides)


def orthologue_pairs(history: History, least_support: float = 0) -> Iterator[OrthologuePair]:
    """The pairs of `orthologue_blocks`, one at a time and by name."""
    names = history.tree.names
    for block in orthologue_blocks(history, least_support):
        for first, second in product(block.first, block.second):
            yield OrthologuePair(names[first], names[second], block.type, block.support)


def orthologues(tree: Tree, genes: Sequence[str]) -> list[int]:
    """For each of `genes`, those that a speciation separates from it, as bits in that order.

    The tree's nodes need `D=` tags.
    """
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
