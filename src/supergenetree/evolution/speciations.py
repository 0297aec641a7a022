"""The speciations of a gene tree with lengths, and what they measure of the species tree."""

from collections.abc import Iterable
from dataclasses import dataclass

from supergenetree.trees.species import SpeciesIndex
from supergenetree.trees.tree import Tree


@dataclass(frozen=True, slots=True)
class Speciation:
    """lead: how much further the tips are on the species node's first side than its second.
    below: for each child that is a speciation too, its species node and its branch's length.
    """

    node: int
    height: float
    lead: float
    below: tuple[tuple[int, float], ...]


def speciations(genes: Tree, index: SpeciesIndex) -> Iterable[Speciation]:
    """But for the root's, whose place on its branch is the clock's own choice.

    The leaves of `genes` are species.
    """
    places, heights, found = list[int](), list[float](), dict[int, Speciation]()
    for node, children in enumerate(genes.children[:-1]):
        if not children:
            places.append(index.leaf[genes.names[node]])
            heights.append(0)
            continue
        first, second = sorted(children, key=places.__getitem__)
        x, y = (heights[child] + (genes.lengths[child] or 0) for child in (first, second))
        places.append(here := index.lca(places[first], places[second]))
        heights.append((x + y) / 2)
        if here != places[second]:
            below = tuple((places[c], genes.lengths[c] or 0) for c in children if c in found)
            found[node] = Speciation(here, heights[-1], x - y, below)
    return found.values()
