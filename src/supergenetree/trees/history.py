"""A gene tree with what happened at each node: duplications, speciations and transfers."""

from dataclasses import dataclass, field
from enum import StrEnum

from supergenetree.errors import InputError
from supergenetree.trees.reconcile import Reconciliation, says_yes
from supergenetree.trees.species import SpeciesIndex
from supergenetree.trees.suspects import (
    SUSPECT_TAG,
    Reason,
    Suspect,
    by_stand_in,
    grafted,
    ungrafted,
)
from supergenetree.trees.tree import Tree

CONFIDENCE_TAG, UNEXPLAINED_TAG, MISSING_TAG = "CONF", "UNEXPLAINED", "MISSING"
DOUBLING_TAG = "WGD"
_EVENT_TAGS = {
    "S",
    "D",
    "DD",
    "H",
    "ILS",
    DOUBLING_TAG,
    UNEXPLAINED_TAG,
    MISSING_TAG,
    CONFIDENCE_TAG,
    SUSPECT_TAG,
}


class Event(StrEnum):
    LEAF = "leaf"
    SPECIATION = "speciation"
    DUPLICATION = "duplication"
    TRANSFER = "transfer"


@dataclass(frozen=True, slots=True)
class Doubled:
    """The two sides of a node are copies from a doubling of the genome.

    number: the doubling's, from 1.
    branch: the doubling's, which lies above the node's own if the copies look converted.
    support: from 0 to 100.
    converted: gene order says so, though the sequences make the copies younger.
    """

    number: int
    branch: str
    support: float | None = None
    converted: bool = False


@dataclass(frozen=True, slots=True)
class History:
    """A rooted binary gene tree and, for each of its nodes, a species and an event.

    species: the name of a node of the species tree. At a transfer it is the donor.
    transferred: one child of each transfer, which arrives in the branch of its own species. The
        other child goes on in the donor's branch.
    confidences: from 0 to 100, how sure each inner node's event is; empty if that is not known.
    sorted_nodes: the speciations that lineage sorting explains. Each has a child of its own
        species, as the top of ((human, gorilla), chimpanzee) has.
    pair_supports: from 0 to 100, how sure it is that two genes are orthologues; empty if that is
        not known. The i-th and j-th of `tree.leaves()`, with j < i, are at i (i - 1) / 2 + j.
    unexplained_nodes: the other speciations of that shape, whose conflict no event explains.
    incomplete: the species in which an absent gene is more probably unannotated than lost.
    doubled: by node, the duplications that a doubling of the genome made.
    pair_links: each pair's `Link` in gene order, laid out like `pair_supports`.
    set_aside: the suspect genes, which make no event and so are not in `tree`.
    """

    tree: Tree
    species: tuple[str, ...]
    events: tuple[Event, ...]
    transferred: frozenset[int] = frozenset()
    confidences: tuple[float | None, ...] = ()
    sorted_nodes: frozenset[int] = frozenset()
    pair_supports: bytes = b""
    unexplained_nodes: frozenset[int] = frozenset()
    incomplete: frozenset[str] = frozenset()
    doubled: dict[int, Doubled] = field(default_factory=dict)
    pair_links: bytes = b""
    set_aside: tuple[Suspect, ...] = ()

    def names_by_node(self) -> list[list[str]]:
        """Each leaf's name, and those of its other pieces and isoforms."""
        own = by_stand_in(self.set_aside)
        foreign = {one.gene for one in self.set_aside if one.reason is Reason.FOREIGN}
        return [
            [name, *(s.gene for s in own.get(name, ()) if foreign.isdisjoint((s.gene, s.other)))]
            for name in self.tree.names
        ]

    @property
    def doubling_nodes(self) -> list[int]:
        """Those that lie at a doubling of the genome, unlike converted ones."""
        return sorted(node for node, own in self.doubled.items() if not own.converted)

    def is_discordant(self, node: int) -> bool:
        return node in self.sorted_nodes or node in self.unexplained_nodes

    def confidence(self, node: int) -> float | None:
        return self.confidences[node] if self.confidences else None

    def heirs(self, node: int) -> list[int]:
        """The children that no transfer took away."""
        if not self.transferred:
            return [*self.tree.children[node]]
        return [child for child in self.tree.children[node] if child not in self.transferred]


def history_of(tree: Tree, reconciliation: Reconciliation, index: SpeciesIndex) -> History:
    """The history of a tree that was reconciled with duplications and losses alone."""
    events = (
        (Event.DUPLICATION if duplication else Event.SPECIATION) if children else Event.LEAF
        for children, duplication in zip(tree.children, reconciliation.is_duplication, strict=True)
    )
    species = (index.tree.names[node] for node in reconciliation.species)
    return History(tree, tuple(species), tuple(events))


def _transfer_tag(donor: str, recipient: str) -> str:
    return f"Y@{donor}@{recipient}"


def tagged_tree(history: History) -> Tree:
    """The tree with its history as NHX tags. Tags that say nothing of events are kept.

    `S` is the species, `D=Y` or `D=N` is on every inner node, and `CONF` is the event's confidence.
    `H=Y@donor@recipient` is on the transfer's own node, where GeneRax puts it. (Notung puts it on
    the transferred child.) `ILS=Y` is on a speciation that lineage sorting explains, and
    `UNEXPLAINED=Y` on one that contradicts the species tree for no known reason. The root's
    `MISSING=a@b` lists the species whose absent genes are not counted as losses. `WGD=2` is on
    a duplication that the second of the genome's doublings made. `SUSPECT` is on a gene that was
    set aside, and on the node that joins it to the tree.
    """
    tree = history.tree.copy()
    for node, children in enumerate(tree.children):
        tags = {"S": history.species[node]}
        if children:
            tags["D"] = "Y" if history.events[node] is Event.DUPLICATION else "N"
            if node in history.sorted_nodes:
                tags["ILS"] = "Y"
            if node in history.unexplained_nodes:
                tags[UNEXPLAINED_TAG] = "Y"
            if (doubled := history.doubled.get(node)) and not doubled.converted:
                tags[DOUBLING_TAG] = str(doubled.number)
            for child in history.transferred.intersection(children):
                tags["H"] = _transfer_tag(history.species[node], history.species[child])
            if (confidence := history.confidence(node)) is not None:
                tags[CONFIDENCE_TAG] = f"{confidence:g}"
            if history.events[node] is Event.DUPLICATION and "DD" in tree.tags[node]:
                tags["DD"] = tree.tags[node]["DD"]  # Ensembl's doubt of it
        others = {key: value for key, value in tree.tags[node].items() if key not in _EVENT_TAGS}
        tree.tags[node] = tags | others
    tree = grafted(tree, history.set_aside)
    if history.incomplete:
        tree.tag(tree.root, **{MISSING_TAG: "@".join(sorted(history.incomplete))})
    return tree


def history_from_tags(tree: Tree) -> History:
    """The inverse of `tagged_tree`. It also reads the `S` and `D` tags of a corrected tree."""
    tree, set_aside = ungrafted(tree)
    species: list[str] = []
    events: list[Event] = []
    transferred: set[int] = set()
    for node, (children, tags) in enumerate(zip(tree.children, tree.tags, strict=True)):
        if "S" not in tags or len(children) not in (0, 2):
            raise InputError(f"{tree.describe(node)} needs an S= tag, and two children or none")
        species.append(tags["S"])
        if not children:
            events.append(Event.LEAF)
        elif tags.get("H", "").startswith("Y"):
            arrived = [c for c in children if tags["H"] == _transfer_tag(tags["S"], species[c])]
            if len(arrived) != 1:
                raise InputError(
                    f"H={tags['H']} does not single out a child of {tree.describe(node)}"
                )
            transferred.update(arrived)
            events.append(Event.TRANSFER)
        else:
            events.append(Event.DUPLICATION if says_yes(tags, "D") else Event.SPECIATION)
    texts = [tags.get(CONFIDENCE_TAG) for tags in tree.tags]
    confidences = tuple(float(text) if text else None for text in texts) if any(texts) else ()
    speciations = [node for node, event in enumerate(events) if event is Event.SPECIATION]

    def marked(tag: str) -> frozenset[int]:
        return frozenset(node for node in speciations if says_yes(tree.tags[node], tag))

    return History(
        tree,
        tuple(species),
        tuple(events),
        frozenset(transferred),
        confidences,
        set_aside=set_aside,
        sorted_nodes=marked("ILS"),
        unexplained_nodes=marked(UNEXPLAINED_TAG),
        doubled={
            node: Doubled(int(number), species[node])
            for node, tags in enumerate(tree.tags)
            if events[node] is Event.DUPLICATION
            and (number := tags.get(DOUBLING_TAG, "")).isdecimal()
        },
        incomplete=frozenset(filter(None, tree.tags[tree.root].get(MISSING_TAG, "").split("@"))),
    )
