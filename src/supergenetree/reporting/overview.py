"""An improved forest in brief. Its families are seen one at a time, and few are kept."""

from collections import Counter
from dataclasses import dataclass

from supergenetree.joint.result import Improved, NotImproved, TransferDecision
from supergenetree.trees.compare import robinson_foulds
from supergenetree.trees.lineages import BranchEvents, Lineages
from supergenetree.trees.species import SpeciesTree

OUTCOMES = ("changed", "rerooted", "unchanged", "skipped", "failed")
SURE = 95  # a support
_MOST_LISTED = 50  # flagged families
_PICTURES = {False: 4, True: 2}  # of those that are not flagged, and of those that are
_MOST_DRAWN = 250  # genes


def outcome_of(answer: Improved | NotImproved) -> str:
    if isinstance(answer, NotImproved):
        return "skipped" if answer.skipped else "failed"
    if answer.branches_changed:
        return "changed"
    moved = robinson_foulds(answer.before.history.tree, answer.after.history.tree)
    return "rerooted" if moved else "unchanged"


@dataclass(frozen=True, slots=True)
class Change:
    """What improving did to a family."""

    family: str
    genes: int
    branches_changed: int
    lnl_change: float
    events_before: int
    events_after: int
    au: float | None
    flagged: bool

    @classmethod
    def of(cls, improved: Improved) -> "Change":
        before, after = improved.before, improved.after
        return cls(
            family=improved.family,
            genes=len(after.history.tree.leaves()),
            branches_changed=improved.branches_changed,
            lnl_change=round((after.lnl or 0) - (before.lnl or 0), 2),
            events_before=before.cost,
            events_after=after.cost,
            au=improved.au,
            flagged=improved.flagged,
        )

    @property
    def branches(self) -> int:
        """The inner ones, unrooted."""
        return max(self.genes - 3, 0)

    @property
    def events_saved(self) -> int:
        return self.events_before - self.events_after


@dataclass(frozen=True, slots=True)
class Drawn:
    change: Change
    improved: Improved


@dataclass(frozen=True, slots=True, kw_only=True)
class Overview:
    """Its size does not grow with the forest's."""

    transfers: TransferDecision
    outcomes: dict[str, int]  # families
    flagged: int
    cut_short: int
    first_failure: NotImproved | None
    branches: int
    branches_changed: int
    sure_pct: float | None  # of the supports
    lnl_change: float
    events: dict[str, tuple[int, int]]  # of each kind, before and after
    most_flagged: tuple[Change, ...]
    drawn: tuple[Drawn, ...]

    @property
    def families(self) -> int:
        return sum(self.outcomes.values())


@dataclass(frozen=True, slots=True)
class Validation:
    """The test on unseen sites, in words."""

    verdict: str
    method: str


class Census:
    def __init__(self, species: SpeciesTree) -> None:
        self.species, self._lineages = species, Lineages(species)
        self.changes: list[Change] = []
        self.supports: Counter[int] = Counter()
        self.before, self.after = BranchEvents(), BranchEvents()
        self._outcomes = dict.fromkeys(OUTCOMES, 0)
        self._events = dict.fromkeys(("duplications", "losses", "transfers"), (0, 0))
        self._cut_short = 0
        self._first_failure: NotImproved | None = None
        self._drawn: dict[bool, list[Drawn]] = {flagged: [] for flagged in _PICTURES}

    def add(self, answer: Improved | NotImproved) -> None:
        self._outcomes[outcome_of(answer)] += 1
        if isinstance(answer, NotImproved):
            self._first_failure = self._first_failure or (None if answer.skipped else answer)
            return
        self.changes.append(change := Change.of(answer))
        self._cut_short += bool(answer.stopped_by)
        self._count_events(answer)
        self._count_supports(answer)
        if change.branches_changed and change.genes <= _MOST_DRAWN:
            drawn = self._drawn[change.flagged]
            drawn.append(Drawn(change, answer))
            drawn.sort(key=lambda one: -one.change.events_saved / one.change.genes**0.5)
            del drawn[_PICTURES[change.flagged] :]

    def _count_events(self, improved: Improved) -> None:
        for kind, (before, after) in self._events.items():
            own = getattr(improved.before, kind), getattr(improved.after, kind)
            self._events[kind] = before + own[0], after + own[1]
        for total, tree in ((self.before, improved.before), (self.after, improved.after)):
            events = self._lineages.count(tree.history)
            total.duplications.update(events.duplications)
            total.losses.update(events.losses)
            total.transfers.update(events.transfers)

    def _count_supports(self, improved: Improved) -> None:
        tree = improved.after.history.tree
        # Unrooted, the root's two branches are one, and no inner one if it leads to a leaf.
        top = [node for node in tree.children[tree.root] if tree.children[node]]
        inner = (node for node in range(tree.root) if tree.children[node] and node not in top[:1])
        supports = map(tree.support, inner)
        self.supports.update(round(support) for support in supports if support is not None)

    def overview(self, transfers: TransferDecision) -> Overview:
        flagged = [change for change in self.changes if change.flagged]
        flagged.sort(key=lambda change: change.lnl_change)
        sure = sum(count for support, count in self.supports.items() if support >= SURE)
        return Overview(
            transfers=transfers,
            outcomes=self._outcomes,
            flagged=len(flagged),
            cut_short=self._cut_short,
            first_failure=self._first_failure,
            branches=sum(change.branches for change in self.changes),
            branches_changed=sum(change.branches_changed for change in self.changes),
            sure_pct=100 * sure / self.supports.total() if self.supports else None,
            lnl_change=sum(change.lnl_change for change in self.changes),
            events=self._events,
            most_flagged=tuple(flagged[:_MOST_LISTED]),
            drawn=tuple(one for drawn in self._drawn.values() for one in drawn),
        )
