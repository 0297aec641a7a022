"""Writing histories as recPhyloXML."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import TextIO

from supergenetree.formats.xml_text import attribute, content
from supergenetree.trees.history import Event, History
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.species import SpeciesTree

FOOTER = "</recPhylo>\n"
_ELEMENTS = {
    Event.LEAF: "leaf",
    Event.SPECIATION: "speciation",
    Event.DUPLICATION: "duplication",
    Event.TRANSFER: "branchingOut",
}


def _name(text: str) -> str:
    return f"<name>{content(text)}</name>"


def _open_clade(name: str, events: str) -> str:
    return f"<clade>{_name(name)}<eventsRec>{events}</eventsRec>"


class RecPhyloXml:
    """A file has one species tree, so losses are written out against the whole of it."""

    def __init__(self, species: SpeciesTree) -> None:
        self._species = species.tree
        self._lineages = Lineages(species)
        self._locations = [attribute(name) for name in species.tree.names]

    def header(self) -> str:
        parts = []
        stack = [self._species.root]
        while stack:
            if (node := stack.pop()) < 0:
                parts.append("</clade>")
            else:
                parts.append("<clade>" + _name(self._species.names[node]))
                stack += [-1, *reversed(self._species.children[node])]
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<recPhylo xmlns="http://www.recg.org">\n'
            f'<spTree><phylogeny rooted="true">{"".join(parts)}</phylogeny></spTree>\n'
        )

    def _event(self, element: str, branch: int, attributes: str = "") -> str:
        return f"<{element} speciesLocation={self._locations[branch]}{attributes}/>"

    def _events_at(self, history: History, node: int, branch: int) -> str:
        attributes = ""
        if history.events[node] is Event.LEAF:
            attributes = f" geneName={attribute(history.tree.names[node])}"
        elif (confidence := history.confidence(node)) is not None:
            attributes = f' confidence="{confidence:g}"'
        event = self._event(_ELEMENTS[history.events[node]], branch, attributes)
        if node in history.transferred:
            return f"<transferBack destinationSpecies={self._locations[branch]}/>{event}"
        return event

    def family(self, name: str, history: History) -> str:
        history = self._lineages.laid(history)
        tree, paths = history.tree, self._lineages.paths(history)
        parts: list[str] = []
        stack: list[int | str] = [tree.root]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                parts.append(node)
                continue
            path, children = paths[node], tree.children[node]
            for branch, onward in pairwise(path):
                parts.append(_open_clade(f"n{len(parts)}", self._event("speciation", branch)))
                for lost in self._lineages.beside(onward):
                    parts.append(_open_clade("loss", self._event("loss", lost)) + "</clade>")
            label = f"n{len(parts)}" if children else tree.names[node]
            parts.append(_open_clade(label, self._events_at(history, node, path[-1])))
            stack += ["</clade>"] * len(path)
            stack += reversed(children)
        return (
            '<recGeneTree><phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">'
            f"{_name(name)}{''.join(parts)}</phylogeny></recGeneTree>\n"
        )


@contextmanager
def recphyloxml_writer(
    file: TextIO, species: SpeciesTree
) -> Iterator[Callable[[str, History], int]]:
    """Gives a function that adds a family. The document is closed when the block ends."""
    document = RecPhyloXml(species)
    file.write(document.header())
    yield lambda name, history: file.write(document.family(name, history))
    file.write(FOOTER)
