"""Resolving the polytomies of a species tree in the way that suits one family.

A polytomy says that the order of its splits is unknown. An arbitrary order would invent
duplications, so each family gets the order under which its own tree costs least.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from supergenetree.errors import some
from supergenetree.solvers.options import Options
from supergenetree.trees.edit import canonical, subtree
from supergenetree.trees.species import SpeciesIndex, SpeciesTree
from supergenetree.trees.tree import Tree
from supergenetree.trees.weights import Weights

MOST_EXACT = 6  # children of a polytomy up to which every resolution is considered

_Join = tuple[int, int]  # two sets of a polytomy's children, as bits


@dataclass(slots=True)
class _Evidence:
    """What gene trees say of one species node, in sets of its children.

    entering: the gene lineages that enter each child.
    joins: the two sides of each gene node that maps to the species node.
    roots: those of them that are a tree's root.
    """

    entering: Counter[int] = field(default_factory=Counter)
    joins: Counter[_Join] = field(default_factory=Counter)
    roots: Counter[int] = field(default_factory=Counter)

    def lineages(self, clade: int) -> int:
        """How many would enter a clade made of these children."""
        return (
            sum(count for child, count in self.entering.items() if child & clade)
            - sum(count for (one, other), count in self.joins.items() if not (one | other) & ~clade)
            - sum(count for root, count in self.roots.items() if not root & ~clade)
        )

    def speciations(self, left: int, right: int) -> int:
        return sum(
            count
            for (one, other), count in self.joins.items()
            if not (one & ~left or other & ~right) or not (one & ~right or other & ~left)
        )


def _gather(
    trees: Sequence[Tree], species_of: Mapping[str, str], species: Tree
) -> dict[int, _Evidence]:
    parents = species.parents()
    leaf = {species.names[node]: node for node in species.leaves()}
    bit = {child: 1 << at for below in species.children for at, child in enumerate(below)}
    evidence: dict[int, _Evidence] = defaultdict(_Evidence)
    for tree in trees:
        places: list[tuple[int, int]] = []  # a species node, and its children that have the genes
        for name, children in zip(tree.names, tree.children, strict=True):
            if not children:
                places.append((leaf[species_of[name]], 0))
                continue
            low, high = sorted(places[child] for child in children)
            while low[0] != high[0]:
                evidence[parents[low[0]]].entering[bit[low[0]]] += 1
                low, high = sorted(((parents[low[0]], bit[low[0]]), high))
            places.append((low[0], low[1] | high[1]))
            evidence[low[0]].joins[low[1], high[1]] += 1
        evidence[places[-1][0]].roots[places[-1][1]] += 1
    return evidence


def _splits(members: int) -> Iterator[_Join]:
    part = (members - 1) & members
    while part > members ^ part:
        yield members ^ part, part
        part = (part - 1) & members


def _cheapest(groups: Sequence[int], evidence: _Evidence, weights: Weights) -> list[_Join]:
    """The best joins of a few groups, from the leaves up, by dynamic programming over their sets.

    Less a constant, a history costs a loss for each lineage that enters a species branch, and
    saves a duplication and two losses at each speciation.
    """
    clades = [0]
    for group in groups:
        clades += [clade | group for clade in clades]
    saving = weights.in_units(1, 2)
    costs = [0] * len(clades)
    best: dict[int, _Join] = {}
    for members, clade in enumerate(clades):
        if members.bit_count() > 1:
            cost, best[members] = min(
                (costs[a] + costs[b] - saving * evidence.speciations(clades[a], clades[b]), (a, b))
                for a, b in _splits(members)
            )
            costs[members] = cost + weights.in_units(0, evidence.lineages(clade))
    joins = [best[len(clades) - 1]]
    for sides in joins:
        joins += [best[side] for side in sides if side in best]
    return [(clades[a], clades[b]) for a, b in reversed(joins)]


def _likeliest_sisters(groups: Sequence[int], joins: Counter[_Join], occupied: int) -> _Join:
    """Two groups without genes, or else the two between which most gene nodes would speciate.

    The sides of `joins` are unions of groups.
    """
    if len(empty := [group for group in groups if not group & occupied]) > 1:
        return empty[0], empty[1]
    whole = set(groups)
    pairs = (sides for sides in joins if sides[0] != sides[1] and whole.issuperset(sides))
    return max(pairs, key=lambda sides: (joins[sides], sides), default=(groups[0], groups[1]))


def _joins(children: int, evidence: _Evidence, weights: Weights) -> Iterator[_Join]:
    """A polytomy that is too wide for `_cheapest` is first narrowed, one likely pair at a time."""
    groups = [1 << child for child in range(children)]
    joins, occupied = evidence.joins.copy(), sum(evidence.entering)
    while len(groups) > MOST_EXACT:
        yield (sisters := _likeliest_sisters(groups, joins, occupied))
        merged = sum(sisters)
        groups = [*(group for group in groups if group not in sisters), merged]
        for sides in [sides for sides in joins if sides[0] & merged or sides[1] & merged]:
            low, high = sorted(side | merged if side & merged else side for side in sides)
            count = joins.pop(sides)
            joins[low, high] += count
    yield from _cheapest(groups, evidence, weights)


def index_for(
    trees: Sequence[Tree], species_of: Mapping[str, str], species: SpeciesTree, options: Options
) -> SpeciesIndex:
    """The binary species tree on which to count the cost of these rooted binary trees."""
    given = species.pruned(species_of.values() if options.prune_species_tree else None)
    polytomies = [node for node, children in enumerate(given.children) if len(children) > 2]
    if not polytomies:
        return SpeciesIndex(given)
    evidence, resolved = _gather(trees, species_of, given), given.copy()
    for node in polytomies:
        clades = {1 << at: child for at, child in enumerate(given.children[node])}
        for left, right in _joins(len(clades), evidence[node], options.weights):
            resolved.children[node] = sides = clades[left], clades[right]
            clades[left | right] = resolved.add(sides, given.names[node])
    names = tuple(given.names[node] for node in polytomies)
    return SpeciesIndex(canonical(subtree(resolved, given.root)), names)


def resolution_notes(index: SpeciesIndex) -> tuple[str, ...]:
    if not index.resolved:
        return ()
    tops = {name: node for node, name in enumerate(index.tree.names)}
    nodes = some(map(index.tree.describe, map(tops.__getitem__, index.resolved)), most=3)
    return (f"species polytomy resolved to suit this family, at {nodes}",)
