"""A history laid on the whole species tree: its loci, their losses, and events by branch.

A locus is born where the family originates, where a transfer arrives, or in one child of a
duplication. It covers the species branches from there down to its genes, and a branch that hangs
off those is a loss. Lineage sorting reorders the genes of one locus, so it costs no loss.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import reduce

from supergenetree.errors import InputError
from supergenetree.trees.history import Event, History
from supergenetree.trees.species import SpeciesIndex, SpeciesTree


@dataclass(frozen=True, slots=True)
class BranchEvents:
    """Events by species branch, each named for the node below it. A transfer has two branches.

    genes: the copies at the lower end of the branch.
    missing: the genes that a living species lacks because its genome is incomplete.
    """

    duplications: Counter[str] = field(default_factory=Counter)
    losses: Counter[str] = field(default_factory=Counter)
    transfers: Counter[tuple[str, str]] = field(default_factory=Counter)  # donor, recipient
    originations: Counter[str] = field(default_factory=Counter)
    genes: Counter[str] = field(default_factory=Counter)
    missing: Counter[str] = field(default_factory=Counter)

    def add(self, other: BranchEvents) -> None:
        self.duplications.update(other.duplications)
        self.losses.update(other.losses)
        self.transfers.update(other.transfers)
        self.originations.update(other.originations)
        self.genes.update(other.genes)
        self.missing.update(other.missing)

    def transfers_out(self) -> Counter[str]:
        return Counter(donor for donor, _ in self.transfers.elements())

    def transfers_in(self) -> Counter[str]:
        return Counter(recipient for _, recipient in self.transfers.elements())


@dataclass(frozen=True, slots=True)
class Loss:
    """The gene lineage above `node` passed the speciation `parent`, and was lost in `branch`."""

    node: int
    parent: str
    branch: str


type _Followed = tuple[list[Loss], Counter[str]]  # and the copies on each branch
# By the identities of a species tree and a history. Both are held, so that no others take those.
_known = ContextVar[dict[tuple[int, int], tuple[_Followed, object]] | None]("known", default=None)


@contextmanager
def following_each_history_once() -> Iterator[None]:
    """Within the block, however many tables ask about it."""
    with _known.set({}):
        yield


class Lineages:
    """Follows gene lineages down a species tree.

    A branch has the number of the node below it, and a set of branches is the bits of an integer.
    """

    def __init__(self, species: SpeciesTree) -> None:
        self.species = tree = species.tree
        index = SpeciesIndex(tree)
        self._polytomies, self._lca, self._parents = species.polytomies, index.lca, index.parents
        self._branch = {name: node for node, name in enumerate(tree.names)}
        self._leaves = sum(1 << leaf for leaf in tree.leaves())
        self._ancestry = [1 << branch for branch in range(len(tree))]  # itself included
        for branch in reversed(range(tree.root)):
            self._ancestry[branch] |= self._ancestry[self._parents[branch]]

    def laid(self, history: History) -> History:
        """As it is if it fits this tree, and otherwise `relaid`."""
        if self._polytomies.isdisjoint(history.species) or self._misfit(history) is None:
            return history
        return self.relaid(history)

    def relaid(self, history: History) -> History:
        """A history that resolved the species polytomies in its own way, on this tree's resolution.

        The paper's methods give such. A speciation that needs another one becomes a duplication.
        """
        species, events = list(history.species), list(history.events)
        for node in range(len(history.tree)):
            if species[node] in self._polytomies:
                staying = [species[child] for child in history.heirs(node)]
                here = reduce(self._lca, map(self._branch.__getitem__, staying))
                species[node] = self.species.names[here]
                if events[node] is Event.SPECIATION and species[node] in staying:
                    events[node] = Event.DUPLICATION
        return replace(history, species=tuple(species), events=tuple(events))

    def absences(self, history: History) -> list[Loss]:
        """The losses, and the genes that are missing. Those above one node come oldest first."""
        return self._followed(self.laid(history))[0]

    def losses(self, history: History) -> list[Loss]:
        return [loss for loss in self.absences(history) if loss.branch not in history.incomplete]

    def count(self, history: History) -> BranchEvents:
        """A branch's genes are its parent's, plus its gains, less those lost or missing."""
        history = self.laid(history)
        absences, genes = self._followed(history)
        events = BranchEvents(genes=genes)
        for branch in (absence.branch for absence in absences):
            (events.missing if branch in history.incomplete else events.losses)[branch] += 1
        events.originations[history.species[history.tree.root]] += 1
        for node, here in enumerate(history.species):
            if history.events[node] is Event.DUPLICATION:
                events.duplications[here] += 1
            for child in history.transferred.intersection(history.tree.children[node]):
                events.transfers[here, history.species[child]] += 1
        return events

    def _places(self, history: History) -> list[int]:
        if unknown := set(history.species).difference(self._branch):
            raise InputError(f"{min(unknown)} is not in the species tree")
        return [self._branch[name] for name in history.species]

    def _misfit(self, history: History) -> int | None:
        """The first node whose event the species tree does not allow."""
        places = self._places(history)
        inheriting: list[int] = []  # the species of each node's heirs
        for node, here in enumerate(places):
            heirs = history.heirs(node)
            below, sides = [places[heir] for heir in heirs], [inheriting[heir] for heir in heirs]
            inheriting.append(reduce(int.__or__, sides) if heirs else 1 << here & self._leaves)
            fits = inheriting[node] and all(self._ancestry[place] >> here & 1 for place in below)
            if fits and history.events[node] is Event.SPECIATION:
                fits = self._lca(*below) == here and not sides[0] & sides[1]
                fits = fits and (here in below) == history.is_discordant(node)
            if not fits:
                return node
        return None

    def _loci(self, history: History, places: list[int]) -> tuple[list[int], dict[int, int]]:
        """The branches above each node's genes of its own locus, and where each locus is born."""
        covers: list[int] = []
        births = {node: places[node] for node in (*history.transferred, history.tree.root)}
        for node, here in enumerate(places):
            heirs = history.heirs(node)
            if history.events[node] is Event.DUPLICATION:
                # Which copy is the new one matters only under sorting: take the narrower.
                new, *heirs = sorted(heirs, key=lambda n: (covers[n].bit_count(), covers[n]))
                births[new] = here
            covers.append(reduce(int.__or__, (covers[n] for n in heirs), self._ancestry[here]))
        return covers, births

    def _descent(self, top: int, bottom: int) -> Iterator[int]:
        """The branches below `top`, down to `bottom`."""
        path = []
        while bottom != top:
            path.append(bottom)
            bottom = self._parents[bottom]
        return reversed(path)

    def _followed(self, history: History) -> _Followed:
        if (known := _known.get()) is None:
            return self._follow(history)
        if (key := (id(self.species), id(history))) not in known:
            known[key] = self._follow(history), (self.species, history)
        return known[key][0]

    def _follow(self, history: History) -> _Followed:
        if (misfit := self._misfit(history)) is not None:
            described = history.tree.describe(misfit)
            raise InputError(f"the event at {described} defies the species tree")
        places, names, parents = self._places(history), self.species.names, history.tree.parents()
        covers, births = self._loci(history, places)
        losses, genes = [], Counter(names[branch] for branch in births.values())
        locus = list(range(len(places)))  # each is known by its first node
        entered = dict.fromkeys(births, 0)  # sorted lineages of one locus share branches
        for node in reversed(range(len(places))):
            if node not in births:
                locus[node] = locus[parents[node]]
            own = locus[node]
            top = births[node] if node in births else places[parents[node]]
            for branch in self._descent(top, places[node]):
                if not entered[own] >> branch & 1:
                    entered[own] |= 1 << branch
                    genes[names[branch]] += 1
                    above = self._parents[branch]
                    sister = sum(self.species.children[above]) - branch
                    if not covers[own] >> sister & 1:
                        losses.append(Loss(node, names[above], names[sister]))
        return losses, genes
