"""What a forest gained and lost on each branch of the species tree."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from supergenetree.arrays import Floats
from supergenetree.joint.summary import ModelSummary
from supergenetree.reporting.bursts import Burst, Exposure, bursts
from supergenetree.reporting.routes import Route, highway_lines, routes_of
from supergenetree.trees.drawn_counts import KINDS, DrawnCounts
from supergenetree.trees.history import Event, History
from supergenetree.trees.lineages import BranchEvents, Lineages
from supergenetree.trees.species import SpeciesTree, branch_in_words
from supergenetree.trees.tree import Tree

_COUNTS = (
    *("genes", "originations", "duplications", "losses", "transfers_in", "transfers_out"),
    *("families", "families_expanded", "families_contracted", "families_duplicating", "length"),
)
_RATES = ("duplication_rate", "loss_rate", "transfer_rate", "sorting")
_TEST = ("families_for", "families_against", "rival", "disputed")
_DISCORDANCE = ("sorting_discordance", "unexplained_discordance")
_DRAWN = tuple(f"{kind}_{part}" for kind in KINDS for part in ("mean", "low", "high"))
COLUMNS = (
    *("branch", "parent", *_COUNTS, "burst", *_RATES, *_TEST),
    *("missing", *_DISCORDANCE, *_DRAWN),
)
_DEVIATIONS = 1.96  # for an interval of 95%


@dataclass(frozen=True, slots=True, kw_only=True)
class BranchRow:
    """It is named for the node below it, which has `genes` in `families`. The root has no parent.

    families_expanded, families_contracted: those of the parent with more, or fewer, genes here.
    length: its typical length in the gene trees, if any of them shows it.
    missing: the genes that it lacks because its genome is incomplete. They are not losses.
    """

    name: str
    parent: str | None
    genes: int
    originations: int
    duplications: int
    losses: int
    transfers_in: int
    transfers_out: int
    families: int
    families_expanded: int
    families_contracted: int
    families_duplicating: int
    length: float | None
    burst: Burst | None
    missing: int = 0


def parent_names(species: SpeciesTree) -> dict[str, str | None]:
    """Every branch with its parent: the root first, and each clade's branches together."""
    names, parents = species.tree.names, species.tree.parents()
    order = reversed(range(len(names)))
    return {names[node]: names[parents[node]] if parents[node] >= 0 else None for node in order}


class BranchTotals:
    """Sums families one at a time, in memory that does not grow with them."""

    def __init__(self, species: SpeciesTree) -> None:
        self.events, self._species = BranchEvents(), species.tree
        self._means, self._variances = np.zeros((2, len(KINDS), len(species.tree)))
        self._routes: Counter[tuple[str, str]] = Counter()  # the families that took each
        self._lineages, self._parents = Lineages(species), parent_names(species)
        self._families: Counter[str] = Counter()
        self._expanded: Counter[str] = Counter()
        self._contracted: Counter[str] = Counter()
        self._duplicating: Counter[str] = Counter()
        self._again: Counter[str] = Counter()  # the families that duplicated on its parent too
        self._measured: Counter[str] = Counter()
        self._log_lengths: dict[str, float] = defaultdict(float)  # logarithms tame the outliers

    def add(self, history: History, drawn: DrawnCounts | None = None) -> BranchEvents:
        """Returns the family's own events."""
        events = self._lineages.count(history)
        self.events.add(events)
        if drawn:
            means, variances = drawn.moments()
            self._means += means
            self._variances += variances
        self._routes.update(events.transfers.keys())
        self._families.update(events.genes.keys())
        self._duplicating.update(doubled := events.duplications.keys())
        self._again.update(branch for branch in doubled if self._parents[branch] in doubled)
        for branch in events.genes.keys() | events.losses.keys():
            if before := events.genes[self._parents[branch] or ""]:
                after = events.genes[branch] + events.missing[branch]
                self._expanded[branch] += after > before
                self._contracted[branch] += after < before
        for branch, lengths in self._lengths(history).items():
            self._measured[branch] += 1
            self._log_lengths[branch] += math.log1p(fmean(lengths))
        return events

    def merge(self, later: BranchTotals) -> None:
        self.events.add(later.events)
        self._means += later._means
        self._variances += later._variances
        self._routes.update(later._routes)
        self._families.update(later._families)
        self._expanded.update(later._expanded)
        self._contracted.update(later._contracted)
        self._duplicating.update(later._duplicating)
        self._again.update(later._again)
        self._measured.update(later._measured)
        for branch, total in later._log_lengths.items():
            self._log_lengths[branch] += total

    def _lengths(self, history: History) -> dict[str, list[float]]:
        """The gene lineages that run from a branch's upper speciation to its lower end."""
        tree, found = history.tree, defaultdict(list)
        since: dict[int, tuple[str, float]] = {}  # the last speciation, and the distance from it
        for node in reversed(range(len(tree))):
            here, event = history.species[node], history.events[node]
            start, distance = since.get(node, ("", 0))
            if event in (Event.SPECIATION, Event.LEAF):
                if start == self._parents[here]:
                    found[here].append(distance)
                start, distance = here, 0
            for heir in history.heirs(node):
                if (length := tree.lengths[heir]) is not None:
                    since[heir] = start, distance + length
        return found

    def routes(self) -> tuple[Route, ...]:
        return routes_of(self._species, self.events.transfers, self._routes, self._families)

    def intervals(self) -> dict[str, Floats]:
        """By branch and kind, the mean over drawn histories and the ends of its 95% interval.

        Given the model, families are independent, so their sum is nearly normal.
        """
        if not self._means.any():
            return {}
        means, margins = self._means, _DEVIATIONS * np.sqrt(self._variances)
        ends = np.array([means, (means - margins).clip(0), means + margins]).round(2)
        return dict(zip(self._species.names, ends.T, strict=True))

    def branches(self) -> tuple[BranchRow, ...]:
        """The root is not tested for a burst: its duplications depend on how families were cut."""
        events, ancestors = self.events, set(self._parents.values())
        arrived, left = events.transfers_in(), events.transfers_out()
        lengths = {b: math.expm1(self._log_lengths[b] / n) for b, n in self._measured.items()}
        found = bursts(
            {
                b: Exposure(
                    *(self._families[b], self._duplicating[b], lengths.get(b)),
                    *(b not in ancestors, parent, self._again[b]),
                )
                for b, parent in self._parents.items()
                if parent
            }
        )
        return tuple(
            BranchRow(
                name=name,
                parent=parent,
                genes=events.genes[name],
                originations=events.originations[name],
                duplications=events.duplications[name],
                losses=events.losses[name],
                transfers_in=arrived[name],
                transfers_out=left[name],
                families=self._families[name],
                families_expanded=self._expanded[name],
                families_contracted=self._contracted[name],
                families_duplicating=self._duplicating[name],
                length=lengths.get(name),
                burst=found.get(name),
                missing=events.missing[name],
            )
            for name, parent in self._parents.items()
        )


def tree_of(branches: Sequence[BranchRow]) -> Tree:
    """Its nodes are those of `SpeciesTree.tree`: `branches` in reverse."""
    tree, children = Tree(), defaultdict[str | None, list[int]](list)
    for branch in reversed(branches):
        children[branch.parent].append(tree.add(tuple(children[branch.name]), branch.name))
    return tree


def burst_lines(branches: Sequence[BranchRow], doubled: Container[str] = ()) -> list[str]:
    """In plain words, for the terminal and the report. The `doubled` branches are left out."""
    tree = tree_of(branches)
    return [
        f"a burst of duplications on the branch to {branch_in_words(tree, branch.name)}: in "
        f"{branch.families_duplicating} of its {branch.families} families, where "
        f"{branch.burst.expected:.0f} would be usual; it is not shown to be a whole-genome "
        "duplication"
        for branch in branches
        if branch.burst and branch.name not in doubled
    ]


def transfer_lines(branches: Sequence[BranchRow], routes: Sequence[Route]) -> list[str]:
    families_of = {branch.name: branch.families for branch in branches}
    return list(highway_lines(routes, families_of, tree_of(branches)))


def event_lines(
    branches: Sequence[BranchRow], routes: Sequence[Route], findings: ModelSummary
) -> list[str]:
    """What stands out among a forest's events, and is no doubling of the genome."""
    doubled = {one.branch for one in findings.doublings}
    return [*burst_lines(branches, doubled), *transfer_lines(branches, routes)]


def branch_rows(totals: BranchTotals, findings: ModelSummary) -> Iterator[list[object]]:
    """Under `COLUMNS`. What was not learned, tested or drawn is None."""
    intervals = totals.intervals()
    for branch in totals.branches():
        row: dict[str, object] = {
            "branch": branch.name,
            "parent": branch.parent,
            "burst": bool(branch.burst),
        }
        row |= {column: getattr(branch, column) for column in (*_COUNTS, "missing")}
        if rates := findings.rates.get(branch.name):
            row |= {c: getattr(rates, c.removesuffix("_rate")) for c in (*_RATES, *_DISCORDANCE)}
        if test := findings.tests.get(branch.name):
            rival = test.alternatives[0]
            votes = test.agreeing, rival.families, ", ".join(rival.species), test.disputed
            row |= zip(_TEST, votes, strict=True)
        if intervals:
            row |= zip(_DRAWN, intervals[branch.name].ravel().tolist(), strict=True)
        yield [row.get(column) for column in COLUMNS]
