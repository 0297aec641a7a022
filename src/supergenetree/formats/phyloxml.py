"""Reading PhyloXML, and recPhyloXML, which adds a species tree, events and lost lineages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

from supergenetree.errors import InputError
from supergenetree.formats.limits import MAX_LINE
from supergenetree.formats.newick import is_support
from supergenetree.formats.record import Record, branch_length, check_size
from supergenetree.formats.xml_stream import stream
from supergenetree.trees.edit import without_losses
from supergenetree.trees.species import without_fixed_resolutions
from supergenetree.trees.tree import Tree


@dataclass(slots=True)
class _Element:
    """A clade or phylogeny, with the text of its other elements by path, such as taxonomy/id."""

    fields: dict[str, str]
    children: list[int] = field(default_factory=list)
    path: list[str] = field(default_factory=list)

    def first(self, *paths: str) -> str:
        return next((self.fields[path] for path in paths if path in self.fields), "")


def _event(clade: _Element) -> str:
    if event := clade.first("event"):
        return {"duplication": "Y", "speciation": "N"}.get(event, "")
    if clade.first("events/duplications") not in ("", "0") or (
        clade.first("events/type") == "duplication"
    ):
        return "Y"
    return "N" if clade.first("events/speciations") not in ("", "0") else ""


def _to_tree(phylogeny: _Element, clades: list[_Element]) -> Tree:
    if len(phylogeny.children) != 1:
        raise InputError("a phylogeny must hold one clade")
    tree = Tree()
    for clade in clades:
        species = clade.first("Compara:genome_db_name", "taxonomy/scientific_name", "taxonomy/code")
        accession = clade.first("sequence/accession")
        tags = {"S": species, "T": clade.first("taxonomy/id"), "AC": accession, "D": _event(clade)}
        name = clade.first("name")
        if not clade.children:
            tags["S"] = species or clade.first("speciesLocation")
            name = clade.first("geneName", "name") or accession or clade.first("sequence/name")
            name = name or species
        elif "event" in clade.fields:
            name = ""  # a writer's own label, such as NULL
        length, support = clade.first("branch_length"), clade.first("bootstrap", "confidence")
        tree.add(
            tuple(clade.children),
            name,
            branch_length(length) if length else None,
            support if clade.children and is_support(support) else "",
            {key: value for key, value in tags.items() if value},
        )
    if any("event" in clade.fields for clade in clades):
        lost = {node for node, clade in enumerate(clades) if clade.first("event") == "loss"}
        return without_losses(tree, lost)
    if rooted := phylogeny.first("rooted"):
        tree.tag(tree.root, ROOTED="Y" if rooted in ("true", "1") else "N")
    return tree


class _Handler:
    def __init__(self) -> None:
        self.finished: list[tuple[bool, Record]] = []  # with whether it is a species tree
        self.in_sptree = False
        self.open: list[_Element] = []
        self.clades: list[_Element] = []
        self.text: list[str] = []
        self.size = self.depth = 0
        self.key = ""  # replaces the path of a property or a confidence

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        self.text, self.size, self.key = [], 0, ""
        self.depth += 1
        check_size(self.depth + len(self.clades))
        if name in ("spTree", "recGeneTree") and not self.open:
            self.in_sptree = name == "spTree"
        elif name == "phylogeny" and not self.open:
            self.open, self.clades = [_Element(attributes)], []
        elif self.open and name == "clade" and not self.open[-1].path:
            self.open.append(_Element(attributes))
        elif self.open:
            self.open[-1].path.append(name)
            if self.open[-1].path[0] == "eventsRec" != name and len(self.open[-1].path) == 2:
                said = {key: attributes[key] for key in _OF_EVENTS if attributes.get(key)}
                self.open[-1].fields |= said | {"event": name}  # the last event is the node's own
            elif name == "property":
                self.key = attributes.get("ref", "")
            elif name == "confidence" and attributes.get("type", "") in _OWN_KEYS:
                self.key = attributes["type"]

    def characters(self, text: str) -> None:
        self.size += len(text)
        if self.size > MAX_LINE:
            raise InputError(f"an element is longer than the limit of {MAX_LINE:,} characters")
        self.text.append(text)

    def end(self, name: str) -> None:
        self.depth -= 1
        if not self.open:
            return
        element, text = self.open[-1], "".join(self.text).strip()
        if element.path:
            if text and len(element.path) <= 2 and element.path[-1] != "mol_seq":
                element.fields.setdefault(self.key or "/".join(element.path), text)
            element.path.pop()
        elif len(self.open) > 1:
            self.clades.append(self.open.pop())
            self.open[-1].children.append(len(self.clades) - 1)
        else:
            name = element.first("name", "Compara:gene_tree_stable_id", "id")
            if self.in_sptree:
                element.fields["rooted"] = "true"
            record = Record(name, partial(_to_tree, self.open.pop(), self.clades))
            self.finished.append((self.in_sptree, record))
        self.text, self.key = [], ""


_OF_EVENTS = ("speciesLocation", "geneName")
_OWN_KEYS = ("bootstrap", "duplication_confidence_score")  # the second is no branch support


def _phylogenies(lines: Iterable[str], of_species: bool) -> Iterator[Record]:
    return (record for in_sptree, record in stream(lines, _Handler()) if in_sptree == of_species)


def read_phyloxml(lines: Iterable[str]) -> Iterator[Record]:
    """The gene trees of PhyloXML or recPhyloXML."""
    return _phylogenies(lines, of_species=False)


def read_recphyloxml_species(lines: Iterable[str]) -> Iterator[Record]:
    for record in _phylogenies(lines, of_species=True):
        yield Record(record.name, partial(_with_polytomies, record))


def _with_polytomies(record: Record) -> Tree:
    return without_fixed_resolutions(record.parse())
