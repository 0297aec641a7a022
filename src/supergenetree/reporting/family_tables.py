"""The tables that have rows for each family. They are made a family at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product, starmap

from supergenetree.errors import InputError, some
from supergenetree.formats.orthologues import COLUMNS as ORTHOLOGUE_COLUMNS
from supergenetree.formats.output import row_line
from supergenetree.joint.result import Improved
from supergenetree.reporting.branches import parent_names
from supergenetree.trees.history import Event, History
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.orthogroups import Level
from supergenetree.trees.orthology import meetings, orthologue_blocks
from supergenetree.trees.positional import modes, positional
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.suspects import Reason

Cells = Sequence[object]
SUSPECT_COLUMNS = ("family", "gene", "reason", "other", "species", "evidence", "counted")
ANCESTRAL_COLUMNS = ("family", "ancestor", "genes_mean", "genes_low", "genes_high")


@dataclass(frozen=True, slots=True)
class FamilyTable:
    """`rows` takes a family's name and history.

    label: in a table that numbers its rows, the first cell of each, which `rows` leaves out.
    """

    columns: Sequence[str]
    rows: Callable[[str, History], Iterable[Cells]]
    label: Callable[[int], str] | None = None

    def all_rows(self, families: Iterable[tuple[str, History]]) -> Iterator[Cells]:
        rows = chain.from_iterable(starmap(self.rows, families))
        for number, row in enumerate(rows):
            yield (self.label(number), *row) if self.label else row

    def labelled_line(self, number: int, line: str) -> str:
        """From the line of one of `rows`."""
        return f"{row_line([self.label(number)])[:-1]}\t{line}" if self.label else line


def _listed(genes: Iterable[str]) -> str:
    return ", ".join(sorted(genes))


def copies(species: SpeciesTree) -> FamilyTable:
    lineages, branches = Lineages(species), list(parent_names(species))

    def rows(family: str, history: History) -> Iterator[Cells]:
        genes = lineages.count(history).genes
        yield family, *(genes[branch] for branch in branches)

    return FamilyTable(("family", *branches), rows)


def ancestral_copies(family: Improved, species: SpeciesTree) -> Iterator[Cells]:
    """Under `ANCESTRAL_COLUMNS`, a row for each ancestor that has a gene in any drawn history."""
    if family.drawn:
        tree, means = species.tree, family.drawn.moments()[0][0].tolist()
        low, high = family.drawn.gene_interval()
        for node in reversed(range(len(tree))):
            if means[node] and tree.children[node]:
                yield family.family, tree.names[node], means[node], low[node], high[node]


def suspect_genes(family: Improved) -> Iterator[Cells]:
    """Under `SUSPECT_COLUMNS`. The longest piece of a split gene has a row too."""
    listed = {one.gene for one in family.suspects}
    for one in family.suspects:
        facts = one.species, one.evidence
        is_counted = one.gene in family.after.history.tree.names
        if one.reason is Reason.SPLIT and one.other not in listed:
            listed.add(one.other)
            yield family.family, one.other, one.reason.value, one.gene, *facts, True
        yield family.family, one.gene, one.reason.value, one.other, *facts, is_counted


def changes(species: SpeciesTree) -> FamilyTable:
    """A row for each branch on which something happened to a family."""
    lineages, parents = Lineages(species), parent_names(species)
    columns = (
        *("branch", "family", "change", "genes_before", "genes"),
        *("originations", "duplications", "losses", "transfers_in", "transfers_out", "missing"),
    )

    def rows(family: str, history: History) -> Iterator[Cells]:
        events = lineages.count(history)
        kinds = (
            *(events.originations, events.duplications, events.losses),
            *(events.transfers_in(), events.transfers_out(), events.missing),
        )
        touched = set().union(*kinds)
        for branch in filter(touched.__contains__, parents):
            before, after = events.genes[parents[branch] or ""], events.genes[branch]
            yield branch, family, after - before, before, after, *(kind[branch] for kind in kinds)

    return FamilyTable(columns, rows)


def events() -> FamilyTable:
    """A row for each duplication and transfer. A transfer's `genes_b` are those that moved."""

    def rows(family: str, history: History) -> Iterator[Cells]:
        tree, mode_of = history.tree, {node: mode.value for node, mode in modes(history).items()}
        for node in reversed(range(len(tree))):
            if (event := history.events[node]) in (Event.DUPLICATION, Event.TRANSFER):
                sides = sorted(tree.children[node], key=history.transferred.__contains__)
                recipient = history.species[sides[1]] if event is Event.TRANSFER else None
                genes = (_listed(tree.leaf_names_below(side)) for side in sides)
                place, support = history.species[node], history.confidence(node)
                yield family, event.value, place, recipient, support, *genes, mode_of.get(node)

    columns = "family", "event", "branch", "recipient", "support", "genes_a", "genes_b", "mode"
    return FamilyTable(columns, rows)


def orthologues(least_support: float) -> FamilyTable:
    """For a data frame. `write_orthologues` gives a file the same rows, and far faster."""

    def rows(family: str, history: History) -> Iterator[Cells]:
        names, species = history.names_by_node(), history.species
        is_positional = positional(history)
        for block in orthologue_blocks(history, least_support):
            a, partners = block.leaf, zip(block.partners, block.supports, strict=True)
            for gene, (b, support) in product(names[a], partners):
                facts = block.type.value, support, species[a], species[b], is_positional(a, b)
                yield from ((family, gene, other, *facts) for other in names[b])

    return FamilyTable(ORTHOLOGUE_COLUMNS, rows)


def paralogues() -> FamilyTable:
    def rows(family: str, history: History) -> Iterator[Cells]:
        names, species = history.names_by_node(), history.species
        for node, sides in meetings(history, Event.DUPLICATION):
            origin = species[node], history.confidence(node)
            for a, b in product(*sides):
                for pair in product(names[a], names[b]):
                    yield family, *pair, *origin, species[a], species[b]

    columns = "family", "gene_a", "gene_b", "branch", "support", "species_a", "species_b"
    return FamilyTable(columns, rows)


def ancestors(species: SpeciesTree) -> list[str]:
    """The root first."""
    tree = species.tree
    return [tree.names[node] for node in reversed(range(len(tree))) if tree.children[node]]


def orthogroups(species: SpeciesTree, ancestor: str | None = None) -> FamilyTable:
    """At the root unless an ancestor is named, in the form of OrthoFinder's `N0.tsv`.

    Our gene trees' nodes have no names, so the third column holds OrthoFinder's dash for none.
    """
    if ancestor is not None and ancestor not in (known := ancestors(species)):
        raise InputError(f"the species tree has no ancestor {ancestor}; it has {some(known)}")
    tree = species.tree
    level = Level(tree, tree.root if ancestor is None else tree.names.index(ancestor))
    leaves = sorted(tree.leaf_names())

    def rows(family: str, history: History) -> Iterator[Cells]:
        names = history.names_by_node()
        for group in level.orthogroups(history):
            genes: dict[str, list[str]] = {}
            for leaf in group:
                genes.setdefault(history.species[leaf], []).extend(names[leaf])
            cells = (_listed(genes[name]) if name in genes else "" for name in leaves)
            yield family, "-", *cells

    return FamilyTable(("HOG", "OG", "Gene Tree Parent Clade", *leaves), rows, level.group_name)
