"""Writing reconciled trees as recPhyloXML."""

import re
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
FOOTER = "</recPhylo>\n"


def _legal(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _name(text: str) -> str:
    return f"<name>{escape(_legal(text))}</name>"


class RecPhyloXml:
    """A file has one species tree, so losses are written out against the whole of it."""

    def __init__(self, species: SpeciesTree) -> None:
        self.species = species.tree
        self.parents = species.tree.parents()
        self.node_of = {name: node for node, name in enumerate(species.tree.names)}
        self.locations = [quoteattr(_legal(name)) for name in species.tree.names]

    def header(self) -> str:
        parts = []
        stack = [self.species.root]
        while stack:
            if (node := stack.pop()) < 0:
                parts.append("</clade>")
            else:
                parts.append("<clade>" + _name(self.species.names[node]))
                stack += [-1, *reversed(self.species.children[node])]
        return (
            '<?xml version="1.0" encoding="UTF-8"?>\n<recPhylo xmlns="http://www.recg.org">\n'
            f'<spTree><phylogeny rooted="true">{"".join(parts)}</phylogeny></spTree>\n'
        )

    def _open(self, name: str, event: str, species: int, extra: str = "") -> str:
        location = f"speciesLocation={self.locations[species]}{extra}"
        return f"<clade>{_name(name)}<eventsRec><{event} {location}/></eventsRec>"

    def _losses(self, species: int, surviving: list[int]) -> Iterator[str]:
        for child in self.species.children[species]:
            if child not in surviving:
                yield self._open("loss", "loss", child) + "</clade>"

    def _towards(self, ancestor: int, species: int) -> int:
        while self.parents[species] != ancestor:
            species = self.parents[species]
        return species

    def family(self, name: str, tree: Tree) -> str:
        """A gene tree whose nodes have `S` and `D` tags."""
        species = [self.node_of[tags["S"]] for tags in tree.tags]
        parts: list[str] = []
        stack = [(tree.root, species[tree.root])]  # a gene node, and the branch its lineage is in
        while stack:
            node, here = stack.pop()
            if node < 0:
                parts.append("</clade>")
                continue
            stack.append((-1, -1))
            label, children = f"n{len(parts)}", tree.children[node]
            if here == species[node] and not children:
                gene = f" geneName={quoteattr(_legal(tree.names[node]))}"
                parts.append(self._open(tree.names[node], "leaf", here, gene))
            elif here == species[node] and says_yes(tree.tags[node], "D"):
                parts.append(self._open(label, "duplication", here))
                stack += [(child, here) for child in reversed(children)]
            else:
                lineages = children if here == species[node] else (node,)
                onward = [(gene, self._towards(here, species[gene])) for gene in lineages]
                parts.append(self._open(label, "speciation", here))
                parts.extend(self._losses(here, [branch for _, branch in onward]))
                stack += reversed(onward)
        return (
            '<recGeneTree><phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">'
            f"{_name(name)}{''.join(parts)}</phylogeny></recGeneTree>\n"
        )
