"""Writing hierarchical orthologous groups as OrthoXML 0.5."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import TextIO

import supergenetree
from supergenetree.errors import InputError
from supergenetree.formats.xml_text import attribute
from supergenetree.trees.history import Event, History
from supergenetree.trees.species import SpeciesTree


def _tops(history: History) -> list[int]:
    """The highest speciations below the root, and below the arrival of each transfer."""
    tops, stack = [], [*sorted(history.transferred), history.tree.root]
    while stack:
        node = stack.pop()
        if history.events[node] is Event.SPECIATION:
            tops.append(node)
        else:
            stack += history.heirs(node)[::-1]
    return tops


def _with_one_level_a_taxon(history: History) -> History:
    """A duplication inside a species polytomy is moved above it, where the format has a place."""
    events = list(history.events)
    doubled: set[int] = set()
    for node, species in enumerate(history.species):
        inside = (c for c in history.heirs(node) if history.species[c] == species)
        if events[node] is Event.DUPLICATION or not doubled.isdisjoint(inside):
            doubled.add(node)
            if events[node] is Event.SPECIATION and node not in history.sorted_nodes:
                events[node] = Event.DUPLICATION
    return replace(history, events=tuple(events))


class _Document:
    """The format lists every gene, by species, before any group. So both wait on disk."""

    def __init__(self, species: SpeciesTree, genes: sqlite3.Connection, groups: TextIO) -> None:
        self._species, self._genes, self._groups = species.given, genes, groups
        self._taxon = {name: node + 1 for node, name in enumerate(species.given.names)}
        self._gene_count = self._group_count = 0
        genes.execute("CREATE TABLE genes (taxon INTEGER, id INTEGER, name TEXT)")

    def add(self, family: str, history: History) -> None:
        if unknown := set(history.species).difference(self._taxon):
            raise InputError(f"family {family}: {min(unknown)} is not in the species tree")
        tree, history = history.tree, _with_one_level_a_taxon(history)
        ids = {leaf: number for number, leaf in enumerate(tree.leaves(), self._gene_count + 1)}
        self._gene_count += len(ids)
        rows = (
            (self._taxon[history.species[leaf]], number, attribute(tree.names[leaf]))
            for leaf, number in ids.items()
        )
        self._genes.executemany("INSERT INTO genes VALUES (?, ?, ?)", rows)
        for top in _tops(history):
            self._group_count += 1
            self._groups.write("".join(self._group(family, history, top, ids)) + "\n")

    def _group(self, family: str, history: History, top: int, ids: dict[int, int]) -> Iterator[str]:
        """Events of one kind in a row, at one species node, make a single group."""
        stack: list[tuple[int, tuple[Event, str] | None] | str] = [(top, None)]
        while stack:
            if isinstance(task := stack.pop(), str):
                yield task
                continue
            node, around = task
            event, species = history.events[node], history.species[node]
            if event is Event.LEAF:
                yield f'<geneRef id="{ids[node]}"/>'
            elif event is not Event.TRANSFER and around != (event, species):
                around = event, species
                if event is Event.SPECIATION:
                    yield self._open_orthologues(history, node, family if node == top else None)
                    stack.append("</orthologGroup>")
                else:
                    yield f'<paralogGroup taxonId="{self._taxon[species]}">'
                    stack.append("</paralogGroup>")
            stack += [(child, around) for child in reversed(history.heirs(node))]

    def _open_orthologues(self, history: History, node: int, family: str | None) -> str:
        """Only a group at the top has an id, and names its family."""
        species, confidence = history.species[node], history.confidence(node)
        identity = "" if family is None else f' id="{self._group_count}"'
        text = f'<orthologGroup{identity} taxonId="{self._taxon[species]}">'
        if confidence is not None:
            text += f'<score id="support" value="{confidence:.1f}"/>'
        text += f'<property name="TaxRange" value={attribute(species)}/>'
        if family is not None:
            text += f'<property name="family" value={attribute(family)}/>'
        return text

    def _taxonomy(self) -> Iterator[str]:
        stack = [self._species.root]
        while stack:
            if (node := stack.pop()) < 0:
                yield "</taxon>"
            else:
                yield f'<taxon id="{node + 1}" name={attribute(self._species.names[node])}>'
                stack += [-1, *reversed(self._species.children[node])]

    def write(self, file: TextIO) -> None:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<orthoXML xmlns="http://orthoXML.org/2011/" '
            f'version="0.5" origin="supergenetree" originVersion="{supergenetree.__version__}">\n'
        )
        rows = self._genes.execute("SELECT taxon, id, name FROM genes ORDER BY taxon, id")
        for taxon, genes in groupby(rows, itemgetter(0)):
            file.write(
                f'<species name={attribute(self._species.names[taxon - 1])} taxonId="{taxon}">'
                '<database name="input" version="unknown"><genes>\n'
            )
            file.writelines(f'<gene id="{number}" protId={name}/>\n' for _, number, name in genes)
            file.write("</genes></database></species>\n")
        file.write(
            f"<taxonomy>{''.join(self._taxonomy())}</taxonomy>\n"
            '<scores><scoreDef id="support" desc="confidence in the speciation, 0 to 100"/>'
            "</scores>\n<groups>\n"
        )
        self._groups.seek(0)
        shutil.copyfileobj(self._groups, file)
        file.write("</groups>\n</orthoXML>\n")


@contextmanager
def orthoxml_writer(file: TextIO, species: SpeciesTree) -> Iterator[Callable[[str, History], None]]:
    """Gives a function that adds a family. The document is written when the block ends.

    A group holds the genes that descend from one ancestral gene without a transfer: a transferred
    clade leaves its donor's groups and starts its own. One family is in memory at a time.
    """
    with (
        closing(sqlite3.connect("")) as genes,  # with no name, a temporary file
        tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as groups,
    ):
        document = _Document(species, genes, groups)
        yield document.add
        document.write(file)
