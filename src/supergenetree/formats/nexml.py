"""NeXML, whose trees are lists of nodes and edges."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from supergenetree.errors import InputError
from supergenetree.formats.newick import is_support
from supergenetree.formats.record import Record, branch_length, check_size
from supergenetree.formats.xml_stream import stream
from supergenetree.trees.tree import Tree

_Attributes = dict[str, str]
_SUPPORTS = ("support", "bootstrap", "posterior", "confidence")


@dataclass(slots=True)
class _Graph:
    nodes: dict[str, _Attributes] = field(default_factory=dict)
    edges: list[_Attributes] = field(default_factory=list)


def _to_tree(graph: _Graph, otus: Mapping[str, str]) -> Tree:
    below, above = defaultdict(list), {}
    for edge in graph.edges:
        source, target = edge.get("source"), edge.get("target", "")
        if source not in graph.nodes or target not in graph.nodes or target in above:
            raise InputError(f"edge {edge.get('id')} does not join a node to its one parent")
        below[source].append(target)
        above[target] = edge
    order = [node for node in graph.nodes if node not in above][:1]
    for node in order:
        order += reversed(below[node])
    if not order or len(order) < len(graph.nodes):
        raise InputError("the edges do not join the nodes into one tree")
    tree, image = Tree(), dict[str, int]()
    for node in reversed(order):
        fields = above.get(node, {}) | {"label": ""} | graph.nodes[node]
        name, support = fields["label"], fields.get("support", "")
        if not below[node]:
            name, support = otus.get(fields.get("otu", "")) or name or node, ""
        elif is_support(name):
            name, support = "", name
        text = fields.get("length", "")
        length = branch_length(text) if text else None
        image[node] = tree.add(tuple(image[child] for child in below[node]), name, length, support)
    if graph.nodes[order[0]].get("root") in ("true", "1"):
        tree.tag(tree.root, ROOTED="Y")
    return tree


def _is_support(meta: _Attributes) -> bool:
    subject = meta.get("property", "").lower()
    return is_support(meta.get("content", "")) and any(word in subject for word in _SUPPORTS)


class _Handler:
    def __init__(self) -> None:
        self.finished: list[Record] = []
        self.otus: dict[str, str] = {}
        self.name, self.graph = "", _Graph()
        self.annotated: _Attributes = {}  # the last node or edge

    def start(self, name: str, attributes: _Attributes) -> None:
        name, identity = name.rpartition(":")[2], attributes.get("id", "")
        if name == "otu":
            self.otus[identity] = attributes.get("label") or identity
        elif name in ("tree", "network"):
            self.name, self.graph = attributes.get("label") or identity, _Graph()
        elif name == "node":
            self.graph.nodes[identity] = self.annotated = attributes
        elif name == "edge":
            self.graph.edges.append(attributes)
            self.annotated = attributes
        elif name == "meta" and _is_support(attributes):
            self.annotated.setdefault("support", attributes["content"])
        check_size(max(len(self.graph.nodes), len(self.graph.edges)))

    def characters(self, text: str) -> None:
        """All that matters is in attributes."""

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name in ("node", "edge"):
            self.annotated = {}
        elif name in ("tree", "network"):
            self.finished.append(Record(self.name, partial(_to_tree, self.graph, self.otus)))


def read_nexml(lines: Iterable[str]) -> Iterator[Record]:
    return stream(lines, _Handler())
