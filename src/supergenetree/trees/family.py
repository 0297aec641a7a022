"""A gene family as it was read."""

from collections.abc import Mapping
from dataclasses import dataclass

from supergenetree.trees.tree import Tree


@dataclass(frozen=True, slots=True)
class Family:
    """A gene tree with no unary node, whose genes all have a species in the species tree.

    `notes` say what was done to the input to get here, such as pruning.
    """

    name: str
    tree: Tree
    species_of: Mapping[str, str]
    rooted: bool = True
    notes: tuple[str, ...] = ()
