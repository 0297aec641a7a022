"""Writing histories as recPhyloXML, in lines: the format's own scripts find the trees by line."""

from collections import defaultdict

from supergenetree.formats.xml_text import attribute, content
from supergenetree.trees.history import MISSING_TAG, UNEXPLAINED_TAG, Event, History
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.suspects import SUSPECT_TAG, Suspect, by_stand_in

FOOTER = "</recPhylo>\n"
_CLOSE = "</clade>\n"
_SORTED, _UNEXPLAINED, _MISSING, _SUSPECT = (
    f'<property ref="supergenetree:{tag}" datatype="xsd:boolean" applies_to="node">true'
    "</property>\n"
    for tag in ("ILS", UNEXPLAINED_TAG, MISSING_TAG, SUSPECT_TAG)
)
_ELEMENTS = {
    Event.LEAF: "leaf",
    Event.SPECIATION: "speciation",
    Event.DUPLICATION: "duplication",
    Event.TRANSFER: "branchingOut",
}


def _name(text: str) -> str:
    return f"<name>{content(text)}</name>"


def _open_clade(name: str, events: str) -> str:
    return f"<clade>{_name(name)}<eventsRec>{events}</eventsRec>\n"


class RecPhyloXml:
    """A file has one species tree, so losses are written out against the whole of it."""

    def __init__(self, species: SpeciesTree) -> None:
        self._species = species.tree
        self._lineages = Lineages(species)
        self._locations = {name: attribute(name) for name in species.tree.names}

    def header(self) -> str:
        parts = []
        stack = [self._species.root]
        while stack:
            if (node := stack.pop()) < 0:
                parts.append(_CLOSE)
            else:
                parts.append(f"<clade>{_name(self._species.names[node])}\n")
                stack += [-1, *reversed(self._species.children[node])]
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<recPhylo xmlns="http://www.recg.org">\n'
            f'<spTree>\n<phylogeny rooted="true">\n{"".join(parts)}</phylogeny>\n</spTree>\n'
        )

    def _event(self, element: str, branch: str, attributes: str = "") -> str:
        return f"<{element} speciesLocation={self._locations[branch]}{attributes}/>"

    def _events_at(self, history: History, node: int) -> str:
        branch, attributes = history.species[node], ""
        if history.events[node] is Event.LEAF:
            attributes = f" geneName={attribute(history.tree.names[node])}"
        elif (confidence := history.confidence(node)) is not None:
            attributes = f' confidence="{confidence:g}"'
        event = self._event(_ELEMENTS[history.events[node]], branch, attributes)
        if node in history.transferred:
            return f"<transferBack destinationSpecies={self._locations[branch]}/>{event}"
        return event

    def _fork_to(self, suspect: Suspect) -> str:
        """`bifurcationOut` is the format's only node that is no event in a species."""
        leaf = self._event("leaf", suspect.species, f" geneName={attribute(suspect.gene)}")
        fork = _open_clade(suspect.reason, "<bifurcationOut/>") + _SUSPECT
        return fork + _open_clade(suspect.gene, leaf) + _SUSPECT + _CLOSE

    def family(self, name: str, history: History) -> str:
        """A lineage that sorted passes some speciations unmarked, as no copy was lost there."""
        beside, history = by_stand_in(history.set_aside), self._lineages.laid(history)
        tree, losses = history.tree, defaultdict(list)
        for loss in self._lineages.absences(history):
            losses[loss.node].append(loss)
        parts: list[str] = []
        stack: list[int | str] = [tree.root]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                parts.append(node)
                continue
            for loss in losses[node]:
                parts.append(_open_clade(f"n{len(parts)}", self._event("speciation", loss.parent)))
                mark = _MISSING * (
                    loss.branch in history.incomplete
                )  # the format has no such event
                parts.append(_open_clade("loss", self._event("loss", loss.branch)) + mark + _CLOSE)
            label = f"n{len(parts)}" if tree.children[node] else tree.names[node]
            mark = _SORTED * (node in history.sorted_nodes)
            mark += _UNEXPLAINED * (node in history.unexplained_nodes)
            suspects = () if tree.children[node] else beside.get(label, ())
            parts += map(self._fork_to, suspects)
            parts.append(_open_clade(label, self._events_at(history, node)) + mark)
            stack += [_CLOSE] * (len(losses[node]) + len(suspects) + 1)
            stack += reversed(tree.children[node])
        return (
            '<recGeneTree>\n<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">\n'
            f"{_name(name)}\n{''.join(parts)}</phylogeny>\n</recGeneTree>\n"
        )
