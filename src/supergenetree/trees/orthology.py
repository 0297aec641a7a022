"""Orthologues: genes that meet at a speciation, with no transfer on the way to either (Fitch)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import chain, compress, product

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
    """`support` is the pair's own, or else the confidence of the speciation, or else unknown."""

    gene_a: str
    gene_b: str
    type: Orthology
    support: float | None


@dataclass(frozen=True, slots=True)
class OrthologueBlock:
    """A leaf with some of its orthologues, all of one type, and the support of each."""

    leaf: int
    partners: Sequence[int]
    type: Orthology
    supports: Sequence[float | None]


def pair_support(history: History) -> Callable[[int, int], int]:
    """A function from two leaves to their entry in `pair_supports`."""
    rank = {leaf: number for number, leaf in enumerate(history.tree.leaves())}

    def support(first: int, second: int) -> int:
        i, j = (rank[first], rank[second]) if first > second else (rank[second], rank[first])
        return history.pair_supports[i * (i - 1) // 2 + j]

    return support


def _by_copies(history: History, leaves: list[int]) -> dict[bool, list[int]]:
    """The leaves, by whether their species has several among them."""
    copies = Counter(history.species[leaf] for leaf in leaves)
    kinds = defaultdict(list)
    for leaf in leaves:
        kinds[copies[history.species[leaf]] > 1].append(leaf)
    return kinds


def meetings(history: History, event: Event) -> Iterator[tuple[int, list[list[int]]]]:
    """Each node of that event, with the leaves on its two sides that no transfer took away."""
    below: dict[int, list[int]] = {}
    for node, own in enumerate(history.events):
        sides = [below.pop(heir) for heir in history.heirs(node)]
        below[node] = list(chain(*sides)) or [node]
        if own is event:
            yield node, sides


def orthologue_blocks(history: History, least_support: float = 0) -> Iterator[OrthologueBlock]:
    """Every pair once, in memory that is linear in the genes.

    An unknown support does not reach a `least_support` above 0.
    """
    known, rank = history.pair_supports, {n: at for at, n in enumerate(history.tree.leaves())}
    row = {leaf: place * (place - 1) // 2 for leaf, place in rank.items()}

    def supports_of(leaf: int, partners: list[int], node: int) -> Sequence[float | None]:
        if not known:
            return [history.confidence(node)] * len(partners)
        own, start = rank[leaf], row[leaf]  # as in `pair_support`, without a call for each pair
        return [known[start + rank[n] if n < leaf else row[n] + own] for n in partners]

    for node, sides in meetings(history, Event.SPECIATION):
        left, right = (_by_copies(history, side) for side in sides)
        for first, second in product(left, right):
            kind = _BY_SPECIES_WITH_MANY[first + second]
            for leaf in left[first]:
                partners, supports = right[second], supports_of(leaf, right[second], node)
                if least_support:
                    kept = [(support or 0) >= least_support for support in supports]
                    partners, supports = [*compress(partners, kept)], [*compress(supports, kept)]
                yield OrthologueBlock(leaf, partners, kind, supports)


def orthologue_pairs(history: History, least_support: float = 0) -> Iterator[OrthologuePair]:
    """The pairs of `orthologue_blocks`, one at a time and by name."""
    names = history.tree.names
    for block in orthologue_blocks(history, least_support):
        for partner, support in zip(block.partners, block.supports, strict=True):
            yield OrthologuePair(names[block.leaf], names[partner], block.type, support)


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
