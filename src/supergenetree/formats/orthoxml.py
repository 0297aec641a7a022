"""Writing hierarchical orthologous groups as OrthoXML 0.5."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from operator import itemgetter
from typing import TextIO

import supergenetree
from supergenetree.errors import InputError
from supergenetree.formats.xml_text import attribute
from supergenetree.trees.history import Event, History
from supergenetree.trees.species import SpeciesIndex, SpeciesTree


class NoGroupsError(Exception):
    """The format has no document without a group."""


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


@dataclass(frozen=True, slots=True)
class _Orthologues:
    """Gene nodes that descend from one ancestral gene, and the supports of what parts them."""

    nodes: Sequence[int]
    supports: Sequence[float | None] = ()


def _joined(pieces: Iterable[str | int]) -> list[str | int]:
    return [
        piece
        for kind, run in groupby(pieces, type)
        for piece in (["".join(map(str, run))] if kind is str else run)
    ]


def _past_transfers(history: History, node: int) -> int:
    while history.events[node] is Event.TRANSFER:
        [node] = history.heirs(node)
    return node


def _copies(history: History, duplication: int) -> Iterator[int]:
    """Duplications in a row on one branch make a single group."""
    stack, branch = [duplication], history.species[duplication]
    while stack:
        node = _past_transfers(history, stack.pop())
        if history.events[node] is Event.DUPLICATION and history.species[node] == branch:
            stack += reversed(history.tree.children[node])
        else:
            yield node


@dataclass(frozen=True, slots=True)
class FamilyGroups:
    """genes: each one's taxon, and its id as an attribute.
    groups: the text of each after its own id. A number in it is a place among the `genes`.
    """

    genes: list[tuple[int, str]]
    groups: list[list[str | int]]


class Grouping:
    """A group holds the genes that descend from one ancestral gene without a transfer: a
    transferred clade leaves its donor's groups and starts its own.
    """

    def __init__(self, species: SpeciesTree) -> None:
        self._species, self._lca = species.tree, SpeciesIndex(species.tree).lca
        self._branch = {name: node for node, name in enumerate(species.tree.names)}

    def groups(self, family: str, history: History) -> FamilyGroups:
        if unknown := set(history.species).difference(self._branch):
            raise InputError(f"family {family}: {min(unknown)} is not in the species tree")
        tree = history.tree
        ids = {leaf: number for number, leaf in enumerate(tree.leaves())}
        return FamilyGroups(
            [(self._branch[history.species[n]] + 1, attribute(tree.names[n])) for n in ids],
            [_joined(self._group(family, history, top, ids)) for top in _tops(history)],
        )

    def _group(
        self, family: str, history: History, top: int, ids: dict[int, int]
    ) -> Iterator[str | int]:
        stack: list[_Orthologues | str] = [_Orthologues([top])]
        while stack:
            if isinstance(task := stack.pop(), str):
                yield task
                continue
            node = task.nodes[0]
            if task.nodes[1:] or history.events[node] is Event.SPECIATION:
                branch, support, members = self._divided(history, task)
                yield self._open_orthologues(branch, support, None if stack else family)
                stack += ["</orthologGroup>", *reversed(members)]
            elif history.events[node] is Event.LEAF:
                yield from ('<geneRef id="', ids[node], '"/>')
            else:
                yield f'<paralogGroup taxonId="{self._branch[history.species[node]] + 1}">'
                copies = [_Orthologues([copy]) for copy in _copies(history, node)]
                stack += ["</paralogGroup>", *reversed(copies)]

    def _divided(
        self, history: History, group: _Orthologues
    ) -> tuple[int, float | None, list[_Orthologues]]:
        """A group's ancestor, support and members.

        Groups must nest as the species do, so lineages that sorted are put back in that order.
        """
        places = {node: self._branch[history.species[node]] for node in group.nodes}
        supports = list(group.supports)
        while True:
            here = reduce(self._lca, places.values())
            highest = (node for node, place in places.items() if place == here)
            speciations = [node for node in highest if history.events[node] is Event.SPECIATION]
            if not speciations:
                break
            for node in speciations:
                del places[node]
                supports.append(history.confidence(node))
                for child in history.tree.children[node]:
                    heir = _past_transfers(history, child)
                    places[heir] = self._branch[history.species[heir]]
        support = min((one for one in supports if one is not None), default=None)
        members = [[node] for node, place in places.items() if place == here]
        for side in self._species.children[here]:
            members.append([n for n, place in places.items() if self._lca(place, side) == side])
        return here, support, [_Orthologues(m, [support] if m[1:] else []) for m in members if m]

    def _open_orthologues(self, branch: int, support: float | None, family: str | None) -> str:
        """Only a group at the top names its family. The document begins that one, with an id."""
        text = "<orthologGroup" * (family is None) + f' taxonId="{branch + 1}">'
        if support is not None:
            text += f'<score id="support" value="{support:.1f}"/>'
        text += f'<property name="TaxRange" value={attribute(self._species.names[branch])}/>'
        if family is not None:
            text += f'<property name="family" value={attribute(family)}/>'
        return text


class _Document:
    """The format lists every gene, by species, before any group. So both wait on disk."""

    def __init__(self, species: SpeciesTree, genes: sqlite3.Connection, groups: TextIO) -> None:
        self._species, self._genes, self._groups = species.tree, genes, groups
        self._gene_count = self.group_count = 0
        genes.execute("CREATE TABLE genes (taxon INTEGER, id INTEGER, name TEXT)")

    def add(self, family: FamilyGroups) -> None:
        first = self._gene_count + 1
        self._gene_count += len(family.genes)
        rows = ((taxon, number, name) for number, (taxon, name) in enumerate(family.genes, first))
        self._genes.executemany("INSERT INTO genes VALUES (?, ?, ?)", rows)
        for group in family.groups:
            self.group_count += 1
            text = "".join([one if isinstance(one, str) else str(first + one) for one in group])
            self._groups.write(f'<orthologGroup id="{self.group_count}"{text}\n')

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
def orthoxml_writer(file: TextIO, species: SpeciesTree) -> Iterator[Callable[[FamilyGroups], None]]:
    """Gives a function that adds a family. The document is written when the block ends."""
    with (
        closing(sqlite3.connect("")) as genes,  # with no name, a temporary file
        tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as groups,
    ):
        document = _Document(species, genes, groups)
        yield document.add
        if not document.group_count:
            raise NoGroupsError("there is no group, as no two genes are orthologues")
        document.write(file)
