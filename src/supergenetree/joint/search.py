"""The search of one family: rounds of moves and refits, keeping the best tree seen."""

import math
from dataclasses import dataclass

from supergenetree.joint.kernel.moves import Moves
from supergenetree.joint.rebuilding import Rebuilder
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import Start
from supergenetree.likelihood.fitter import Fitter
from supergenetree.likelihood.model import Rates
from supergenetree.trees.history import Event
from supergenetree.trees.tree import Tree
from supergenetree.trees.weights import Weights

CLOCK_SPREAD = 0.4
_EVENTS = (Event.SPECIATION, Event.DUPLICATION, Event.TRANSFER, Event.LEAF)  # as in events.hpp
_STEPS_PER_BRANCH = 4  # what fitting a branch takes of the core's steps
_ROUGHLY, _CLOSELY = 1.0, 0.1  # tolerances of a fit, in log units


@dataclass(frozen=True, slots=True)
class Reach:
    """How widely a pass of regrafts looks; search.hpp explains each number."""

    radius: int
    fall: float
    margin: float
    refits: int
    closely: float


_NARROW = Reach(radius=8, fall=12, margin=4, refits=3, closely=2)
_WIDE = Reach(radius=8, fall=17, margin=8, refits=6, closely=5)


@dataclass(frozen=True, slots=True)
class Placed:
    """A node in the cheapest history. `losses` and `transferred` are of the branch above it."""

    node: int  # in the core
    species: int
    event: Event
    losses: int
    transferred: bool


@dataclass(frozen=True, slots=True)
class _State:
    score: float
    forks: list[tuple[int, int, int]]
    root: int
    lengths: list[float]
    rates: Rates


class Search:
    """Searches from the fitter's tree, and leaves the best tree in it."""

    def __init__(self, start: Start, fitter: Fitter, settings: Improving, transfers: bool) -> None:
        species_of, index, inside = start.family.species_of, start.family.index, start.inside
        self.fitter, self._settings = fitter, settings
        genes, core = fitter.patterns.genes, fitter.core
        nodes = 2 * len(genes) - 1
        events = settings.duplication_weight, settings.loss_weight
        self.moves = Moves(
            core,
            index.parents,
            [index.leaf[species_of[gene]] for gene in genes],
            fitter.patterns.residue_counts(),
            (*events, settings.transfer_weight if transfers else None),
            (settings.clock_weight, CLOCK_SPREAD),
            [node in inside for node in range(nodes)],
        )
        costs = Weights(*(max(round(weight, 3), 0.001) for weight in events))
        whole = {node for node, left, _ in core.forks if left in inside}
        self._rebuilder = Rebuilder(species_of, index, costs, whole)
        rounds = math.inf if settings.work_limit is None else settings.work_limit
        self._last_step = int(min(core.steps + rounds * _STEPS_PER_BRANCH * nodes, 2**62))
        self.moves.catch_up()
        self._sees_all = not inside and settings.moves != "solvers"
        self._surrounded: list[tuple[int, int, int]] = []  # the tree whose rivals are all known
        self._first = self._best = self._state()

    def begin(self) -> float:
        """Go to the cheapest root, and return the score that the search starts from."""
        self.moves.reroot()
        self._best = self._state()
        return self._best.score

    def placed_tree(self) -> tuple[Tree, list[Placed]]:
        """The tree as it stands, and each of its nodes in the cheapest history."""
        tree, nodes = self.fitter.tree_and_nodes()
        history = self.moves.history()
        return tree, [
            Placed(node, species, _EVENTS[event], losses, transferred)
            for node in nodes
            for species, event, losses, transferred, _ in [history[node]]
        ]

    def _state(self) -> _State:
        core = self.fitter.core
        return _State(self.moves.score, core.forks, core.root, core.lengths, self.fitter.rates)

    def _restore(self, state: _State) -> None:
        self.fitter.core.rewire(state.forks, state.root)
        self.fitter.core.set_lengths(state.lengths)
        self.fitter.set_rates(state.rates)
        self.moves.catch_up()

    def go_back(self) -> None:
        """Leave the fitter as it was found."""
        self._restore(self._first)

    def pause(self) -> float:
        """Note the tree as it stands, for `resume`, and return its score."""
        self._best = self._state()
        return self._best.score

    def resume(self) -> None:
        self._restore(self._best)

    def _settle(self) -> None:
        self.fitter.fit_lengths(_ROUGHLY)
        self.moves.catch_up()
        self.moves.reroot()
        if self.moves.score > self._best.score:
            self._best = self._state()

    def _regraft(self, reach: Reach) -> int:
        if self._settings.moves == "solvers":
            return 0
        return self.moves.regraft(reach, True, self._last_step)

    def _rebuild(self) -> int:
        if self._settings.moves == "regrafts":
            return 0
        return self._rebuilder.rebuild(self.fitter, self.moves, self._last_step)

    def descend(self) -> None:
        """The quick part of the search, which makes most of its moves."""
        while self._regraft(_NARROW):
            self._settle()

    def run(self) -> bool:
        """Search to the end, and return False; or to the work limit, and return True."""
        start = self._best
        self.descend()
        if self._best is not start:
            self.fitter.fit(_ROUGHLY)
            self._settle()
        self.moves.stir_all()
        rounds = 0
        while self._rebuild() + self._regraft(_WIDE):
            self._settle()
            rounds += 1
        stopped = self.fitter.core.steps >= self._last_step
        if self._sees_all and not rounds and not stopped:
            self._surrounded = self.fitter.core.forks
        self._restore(self._best)
        if self._best is not start:
            self.fitter.fit(_CLOSELY)
            self.moves.catch_up()
            self.moves.reroot()
            if self.moves.score < start.score:  # lengths that fit better can suit the clock worse
                self._restore(self._best)
        return stopped

    def note_rivals(self) -> None:
        """Score the trees one move away, for the supports, whatever the limit or the trust."""
        if self.fitter.core.forks != self._surrounded:
            self.moves.free_all()
            self.moves.stir_all()
            self.moves.regraft(_WIDE, False, 2**62)
