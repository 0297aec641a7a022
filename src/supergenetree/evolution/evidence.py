"""What learning needs to know of a family, once its sequences have been consulted."""

from dataclasses import dataclass

from supergenetree.evolution.graphs import CladeGraph
from supergenetree.evolution.quartets import Part
from supergenetree.trees.tree import Tree

CLOCK_SPREADS = tuple(round(0.04 * 1.2**step, 3) for step in range(22))


@dataclass(frozen=True, slots=True)
class Evidence:
    """best: the best tree, with its lengths, and species for leaves.
    trees: those near the best, weighed by the sequences and the clock.
    clockless: the same, weighed by the sequences alone.
    rootings: the best tree under its likelier roots, weighed by the clock.
    parts: of the tree that the sequences prefer, whatever the species tree says.
    clock_penalties: the best tree's, under each of `CLOCK_SPREADS`.
    """

    best: Tree
    trees: CladeGraph
    clockless: CladeGraph
    rootings: CladeGraph
    parts: tuple[Part, ...]
    clock_penalties: tuple[float, ...]
