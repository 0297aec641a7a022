"""A history laid on the whole species tree: the branches that its lineages pass, and its losses."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise

from supergenetree.errors import InputError
from supergenetree.trees.history import Event, History
from supergenetree.trees.species import SpeciesIndex, SpeciesTree


@dataclass(frozen=True, slots=True)
class BranchEvents:
    """Events by species branch, each named for the node below it. A transfer has two branches."""

    duplications: Counter[str] = field(default_factory=Counter)
    losses: Counter[str] = field(default_factory=Counter)
    transfers: Counter[tuple[str, str]] = field(default_factory=Counter)  # donor, recipient

    @classmethod
    def summed(cls, families: Iterable["BranchEvents"]) -> "BranchEvents":
        total = cls()
        for events in families:
            total.duplications.update(events.duplications)
            total.losses.update(events.losses)
            total.transfers.update(events.transfers)
        return total


class Lineages:
    """Follows gene lineages down a species tree. A branch has the number of the node below it."""

    def __init__(self, species: SpeciesTree) -> None:
        self.species = species.tree
        self._polytomies, self._lca = species.polytomies, SpeciesIndex(species.tree).lca
        self._parents = species.tree.parents()
        self._branch = {name: node for node, name in enumerate(species.tree.names)}
        certain = set(species.given.names) - species.polytomies
        self._unresolved = {node for name, node in self._branch.items() if name not in certain}

    def laid(self, history: History) -> History:
        """The history on this tree's one resolution of the species polytomies.

        A speciation that needs another resolution becomes a duplication.
        """
        if self._polytomies.isdisjoint(history.species):
            return history
        species, events = list(history.species), list(history.events)
        for node, children in enumerate(history.tree.children):
            if species[node] in self._polytomies:
                staying = [species[child] for child in children if child not in history.transferred]
                here = reduce(self._lca, map(self._branch.__getitem__, staying))
                species[node] = self.species.names[here]
                if events[node] is Event.SPECIATION and species[node] in staying:
                    events[node] = Event.DUPLICATION
        return replace(history, species=tuple(species), events=tuple(events))

    def paths(self, history: History) -> list[list[int]]:
        """For each gene node, the branches from its parent's event down to its own.

        Each step from one branch to the next is a speciation whose other side was lost.
        """
        if unknown := set(history.species).difference(self._branch):
            raise InputError(f"{min(unknown)} is not in the species tree")
        tree = history.tree
        paths = [[self._branch[name]] for name in history.species]
        for node, children in enumerate(tree.children):
            for child in set(children) - history.transferred:
                path = paths[child]
                while path[-1] not in (paths[node][0], self.species.root):
                    path.append(self._parents[path[-1]])
                speciation = history.events[node] is Event.SPECIATION
                if path[-1] != paths[node][0] or len(path) <= speciation:
                    raise InputError(f"the event at {tree.describe(node)} defies the species tree")
                if speciation:
                    path.pop()
        return [path[::-1] for path in paths]

    def beside(self, branch: int) -> list[int]:
        return [other for other in self.species.children[self._parents[branch]] if other != branch]

    def count(self, history: History, prune_species_tree: bool = True) -> BranchEvents:
        """With pruning, a clade in which the family has no gene at all counts no loss.

        The totals are then those of a reconciliation with the pruned species tree. Losses at a
        species polytomy depend on how it is resolved, and are left out.
        """
        happened, history = history.events, self.laid(history)
        events, paths, names = BranchEvents(), self.paths(history), self.species.names
        present = {paths[leaf][-1] for leaf in history.tree.leaves()}
        for branch, children in enumerate(self.species.children):
            if not prune_species_tree or not present.isdisjoint(children):
                present.add(branch)
        for node, children in enumerate(history.tree.children):
            here = history.species[node]
            if happened[node] is Event.DUPLICATION:
                events.duplications[here] += 1
            for child in history.transferred.intersection(children):
                events.transfers[here, history.species[child]] += 1
            for above, branch in pairwise(paths[node]):
                if above not in self._unresolved:
                    lost = present.intersection(self.beside(branch))
                    events.losses.update(names[other] for other in lost)
        return events
