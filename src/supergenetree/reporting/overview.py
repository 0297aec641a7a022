"""An improved forest in brief. Its families are seen one at a time, and none is kept."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from supergenetree.joint.result import Improved, NotImproved, TransferDecision
from supergenetree.joint.summary import ModelSummary
from supergenetree.reporting.branches import BranchRow, BranchTotals, tree_of
from supergenetree.reporting.routes import Route
from supergenetree.trees.compare import robinson_foulds
from supergenetree.trees.gene_order import CollinearBlock, Depth
from supergenetree.trees.lineages import BranchEvents, Lineages
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

OUTCOMES = ("changed", "rerooted", "unchanged", "skipped", "failed")
SURE = 95  # a support
_MOST_EXPANDED = 8  # families, on a branch
_MOST_ROUTES, _MOST_BLOCKS = 5000, 1500


def outcome_of(answer: Improved | NotImproved) -> str:
    if isinstance(answer, NotImproved):
        return "skipped" if answer.skipped else "failed"
    if answer.branches_changed:
        return "changed"
    moved = robinson_foulds(answer.before.history.tree, answer.after.history.tree)
    return "rerooted" if moved else "unchanged"


def concern_of(answer: Improved | NotImproved) -> str:
    """Why a family needs a look, if it does."""
    if isinstance(answer, NotImproved):
        return "" if answer.skipped else "failed"
    if answer.flagged:
        return "flagged"
    return "cut short" if answer.stopped_by else "masked" if answer.masked else ""


def lnl_change(improved: Improved) -> float:
    return round((improved.after.lnl or 0) - (improved.before.lnl or 0), 2)


def inner_supports(tree: Tree) -> list[int]:
    # Unrooted, the root's two branches are one, and no inner one if it leads to a leaf.
    top = [node for node in tree.children[tree.root] if tree.children[node]]
    inner = (node for node in range(tree.root) if tree.children[node] and node not in top[:1])
    return [round(support) for support in map(tree.support, inner) if support is not None]


@dataclass(frozen=True, slots=True)
class Trade:
    """The events that a new topology saves, and its change in log-likelihood, to two digits."""

    events_saved: float
    lnl_change: float
    flagged: bool


@dataclass(frozen=True, slots=True)
class Expansion:
    """`gained` is how many more genes a family has at a branch's end than it came with."""

    family: str
    gained: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Overview:
    """Its size does not grow with the forest's.

    before: the events of the trees as they came, of each kind, by branch.
    routes: the commonest first.
    expanded: by branch, the families that grew most on it.
    percents_changed: the families, by how many in a hundred of their inner branches changed.
    supports: the inner branches, by their support.
    dot_plots: for each doubling, the largest blocks between the two genomes that show it.
    """

    transfers: TransferDecision
    findings: ModelSummary
    outcomes: dict[str, int]  # families
    flagged: int
    cut_short: int
    masked: int
    first_failure: NotImproved | None
    branches: tuple[BranchRow, ...]
    polytomies: int
    before: dict[str, dict[str, int]]
    routes: tuple[Route, ...]
    expanded: dict[str, list[Expansion]]
    sorted_nodes: int
    unexplained_nodes: int
    inner_branches: int
    branches_changed: int
    lnl_change: float
    percents_changed: dict[int, int]
    trades: tuple[tuple[Trade, int], ...]
    supports: dict[int, int]
    dot_plots: tuple[tuple[CollinearBlock, ...], ...]

    @property
    def families(self) -> int:
        return sum(self.outcomes.values())

    @property
    def species(self) -> tuple[BranchRow, ...]:
        """The branches that end in a living species."""
        ancestors = {branch.parent for branch in self.branches}
        return tuple(branch for branch in self.branches if branch.name not in ancestors)

    @property
    def events(self) -> dict[str, tuple[int, int]]:
        """Of each kind, before and after."""
        return {
            kind: (sum(before.values()), sum(getattr(branch, kind) for branch in self.branches))
            for kind, before in self.before.items()
        }

    @property
    def sure_pct(self) -> float | None:
        sure = sum(count for support, count in self.supports.items() if support >= SURE)
        return 100 * sure / sum(self.supports.values()) if self.supports else None

    def species_tree(self) -> Tree:
        return tree_of(self.branches)


@dataclass(frozen=True, slots=True)
class Validation:
    """The test on unseen sites, in words."""

    verdict: str
    method: str


def _event_count(events: BranchEvents) -> int:
    return events.duplications.total() + events.losses.total() + events.transfers.total()


def _dot_plot(depth: Depth | None, blocks: Sequence[CollinearBlock]) -> tuple[CollinearBlock, ...]:
    pair = {depth.species, depth.reference} if depth else set()
    own = (block for block in blocks if {block.species_a, block.species_b} == pair)
    return tuple(sorted(own, key=lambda block: -block.genes)[:_MOST_BLOCKS])


class Census:
    def __init__(self, species: SpeciesTree) -> None:
        self._species, self._lineages = species, Lineages(species)
        self._before, self._after = BranchEvents(), BranchTotals(species)
        self._outcomes = dict.fromkeys(OUTCOMES, 0)
        self._first_failure: NotImproved | None = None
        self._flagged = self._cut_short = self._sorted_nodes = self._unexplained_nodes = 0
        self._masked = self._inner_branches = self._branches_changed = 0
        self._lnl_change = 0.0
        self._percents_changed: Counter[int] = Counter()
        self._trades: Counter[Trade] = Counter()
        self._supports: Counter[int] = Counter()
        self._expanded: dict[str, list[Expansion]] = defaultdict(list)

    def add(self, answer: Improved | NotImproved) -> None:
        self._outcomes[outcome_of(answer)] += 1
        if isinstance(answer, NotImproved):
            self._first_failure = self._first_failure or (None if answer.skipped else answer)
            return
        history = answer.after.history
        self._before.add(before := self._lineages.count(answer.before.history))
        after = self._after.add(history)
        self._flagged += answer.flagged
        self._cut_short += bool(answer.stopped_by)
        self._masked += bool(answer.masked)
        self._sorted_nodes += len(history.sorted_nodes)
        self._unexplained_nodes += len(history.unexplained_nodes)
        self._supports.update(inner_supports(history.tree))
        self._count_change(answer, _event_count(before) - _event_count(after))
        self._rank(answer.family, after)

    def _count_change(self, improved: Improved, events_saved: int) -> None:
        inner = max(len(improved.after.history.tree.leaves()) - 3, 0)
        self._inner_branches += inner
        self._lnl_change += lnl_change(improved)
        if changed := improved.branches_changed:
            self._branches_changed += changed
            self._percents_changed[100 * changed // inner] += 1
            saved, gain = (float(f"{value:.2g}") for value in (events_saved, lnl_change(improved)))
            self._trades[Trade(saved, gain, improved.flagged)] += 1

    def _rank(self, family: str, events: BranchEvents) -> None:
        growth = events.duplications + events.transfers_in() - events.losses  # the positive ones
        for branch, gained in growth.items():
            self._keep_most_expanded(branch, [Expansion(family, gained)])

    def _keep_most_expanded(self, branch: str, others: Sequence[Expansion]) -> None:
        ranked = sorted((*self._expanded[branch], *others), key=lambda one: -one.gained)
        self._expanded[branch] = ranked[:_MOST_EXPANDED]

    def merge(self, later: Census) -> None:
        self._before.add(later._before)
        self._after.merge(later._after)
        for outcome, families in later._outcomes.items():
            self._outcomes[outcome] += families
        self._first_failure = self._first_failure or later._first_failure
        self._flagged += later._flagged
        self._cut_short += later._cut_short
        self._masked += later._masked
        self._sorted_nodes += later._sorted_nodes
        self._unexplained_nodes += later._unexplained_nodes
        self._inner_branches += later._inner_branches
        self._branches_changed += later._branches_changed
        self._lnl_change += later._lnl_change
        self._percents_changed.update(later._percents_changed)
        self._trades.update(later._trades)
        self._supports.update(later._supports)
        for branch, most in later._expanded.items():
            self._keep_most_expanded(branch, most)

    def overview(
        self,
        transfers: TransferDecision,
        findings: ModelSummary | None = None,
        blocks: Sequence[CollinearBlock] = (),
    ) -> Overview:
        findings = findings or ModelSummary()
        return Overview(
            transfers=transfers,
            findings=findings,
            outcomes=self._outcomes,
            flagged=self._flagged,
            cut_short=self._cut_short,
            masked=self._masked,
            first_failure=self._first_failure,
            branches=self._after.branches(),
            polytomies=len(self._species.polytomies),
            before={
                "duplications": dict(self._before.duplications),
                "losses": dict(self._before.losses),
                "transfers_in": dict(self._before.transfers_in()),
                "transfers_out": dict(self._before.transfers_out()),
            },
            routes=self._after.routes()[:_MOST_ROUTES],
            expanded=dict(self._expanded),
            sorted_nodes=self._sorted_nodes,
            unexplained_nodes=self._unexplained_nodes,
            inner_branches=self._inner_branches,
            branches_changed=self._branches_changed,
            lnl_change=self._lnl_change,
            percents_changed=dict(self._percents_changed),
            trades=tuple(self._trades.items()),
            supports=dict(self._supports),
            dot_plots=tuple(_dot_plot(one.depth, blocks) for one in findings.doublings),
        )
