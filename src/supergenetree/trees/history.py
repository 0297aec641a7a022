"""A gene tree with what happened at each node: duplications, speciations and transfers."""

from dataclasses import dataclass
from enum import StrEnum

from supergenetree.trees.tree import Tree


class Event(StrEnum):
    LEAF = "leaf"
    SPECIATION = "speciation"
    DUPLICATION = "duplication"
    TRANSFER = "transfer"


@dataclass(frozen=True, slots=True)
class History:
    """A rooted binary gene tree and, for each of its nodes, a species and an event.

    species: the name of a node of the species tree. At a transfer it is the donor.
    transferred: one child of each transfer, which arrives in the branch of its own species. The
        other child goes on in the donor's branch.
    confidences: from 0 to 100, how sure each inner node's event is; empty if that is not known.
    """

    tree: Tree
    species: tuple[str, ...]
    events: tuple[Event, ...]
    transferred: frozenset[int] = frozenset()
    confidences: tuple[float | None, ...] = ()
