"""PhyloXML, streamed through expat, since Biopython's reader recurses on depth."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NoReturn
from xml.parsers import expat

from supergenetree.errors import InputError
from supergenetree.formats.limits import MAX_LINE
from supergenetree.formats.newick import is_support
from supergenetree.formats.record import Record, branch_length, check_size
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
            name = name or accession or clade.first("sequence/name") or species
        length, support = clade.first("branch_length"), clade.first("bootstrap", "confidence")
        tree.add(
            tuple(clade.children),
            name,
            branch_length(length) if length else None,
            support if clade.children and is_support(support) else "",
            {key: value for key, value in tags.items() if value},
        )
    if rooted := phylogeny.first("rooted"):
        tree.tag(tree.root, ROOTED="Y" if rooted in ("true", "1") else "N")
    return tree


class _Handler:
    def __init__(self) -> None:
        self.records: list[Record] = []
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
        if name == "phylogeny" and not self.open:
            self.open, self.clades = [_Element(attributes)], []
        elif self.open and name == "clade" and not self.open[-1].path:
            self.open.append(_Element(attributes))
        elif self.open:
            self.open[-1].path.append(name)
            if name == "property":
                self.key = attributes.get("ref", "")
            elif name == "confidence" and attributes.get("type", "") in _OWN_KEYS:
                self.key = attributes["type"]

    def characters(self, text: str) -> None:
        self.size += len(text)
        if self.size > MAX_LINE:
            raise InputError(f"an element is longer than the limit of {MAX_LINE:,} characters")
        self.text.append(text)

    def end(self, _name: str) -> None:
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
            self.records.append(Record(name, partial(_to_tree, self.open.pop(), self.clades)))
        self.text, self.key = [], ""


_OWN_KEYS = ("bootstrap", "duplication_confidence_score")  # the second is no branch support


def _refuse_entities(*_declaration: object) -> NoReturn:
    raise InputError("XML entity declarations are not accepted")


def read_phyloxml(lines: Iterable[str]) -> Iterator[Record]:
    handler = _Handler()
    parser = expat.ParserCreate()
    parser.StartElementHandler = handler.start
    parser.EndElementHandler = handler.end
    parser.CharacterDataHandler = handler.characters
    parser.EntityDeclHandler = _refuse_entities
    try:
        for line in lines:
            parser.Parse(line)
            yield from handler.records
            handler.records.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {error}") from error
    yield from handler.records
