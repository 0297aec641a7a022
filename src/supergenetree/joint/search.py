"""The search of one family: rounds of moves and refits, keeping the best tree seen."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np

from supergenetree.arrays import Floats
from supergenetree.evolution.graphs import CladeGraph, packed_links
from supergenetree.evolution.process import Process, log_prior
from supergenetree.joint.kernel.moves import Moves
from supergenetree.joint.rebuilding import Rebuilder
from supergenetree.joint.sampling import Explored
from supergenetree.joint.settings import Improving
from supergenetree.likelihood.fitter import Fitter
from supergenetree.likelihood.model import Rates
from supergenetree.trees.gene_order import FamilyOrder
from supergenetree.trees.species import SpeciesIndex
from supergenetree.trees.tree import Tree

# Each tree is scored at its own best lengths and rates, which overstates the differences between
# trees. In simulations, supports are as often true as they claim at this power of the score.
DRAWING_POWER = 0.7
_STEPS_PER_BRANCH = 4  # what fitting a branch takes of the core's steps
_ROUGHLY, _CLOSELY = 1.0, 0.1  # tolerances of a fit, in log units
_NO_LIMIT = 2**62
_FEW_ROOTS, _MANY_ROOTS = 12, 48
_LAG_FACTORS = (1, 0.7, 1.4, 0.5, 2, 0.3, 3, 0.1, 5)
_MOST_EXPLORATIONS, _WORTH_EXPLORING = 3, 1.0  # each after a gain of so many log units
_MOST_VISITS = 30  # drawn trees whose neighbours are scored...
_EXPLORING_ROUNDS, _EXPLORING_STEPS = 4, 1200  # ...within the sum of these two amounts of work


@dataclass(frozen=True, slots=True)
class Neighbourhood:
    """How widely a pass of regrafts looks; search.hpp explains each number."""

    radius: int
    cutoff: float
    margin: float
    refits: int
    refine: float


_NARROW = Neighbourhood(radius=8, cutoff=5, margin=4, refits=3, refine=2)
_WIDE = Neighbourhood(radius=8, cutoff=9, margin=8, refits=6, refine=5)
_AROUND_A_DRAW = Neighbourhood(radius=4, cutoff=4, margin=4, refits=4, refine=3)


@dataclass(frozen=True, slots=True, eq=False)
class _Factors:
    """What the family multiplies the forest's odds of `events` by, and the species' `lags`."""

    events: Floats
    lags: float = 1


@dataclass(frozen=True, slots=True)
class _State:
    score: float
    lnl: float
    forks: list[tuple[int, int, int]]
    root: int
    lengths: list[float]
    rates: Rates
    factors: _Factors


class JointSearch:
    """Searches from the fitter's tree, and leaves the best tree in it."""

    def __init__(
        self,
        fitter: Fitter,
        species_of: Mapping[str, str],
        process: Process,
        settings: Improving,
        order: FamilyOrder | None = None,
    ) -> None:
        self.fitter, self._species_of, self._settings = fitter, species_of, settings
        self._links = packed_links(order, fitter.patterns.genes)
        self._process, model = process, process.model
        self._species = tuple(species_of[gene] for gene in fitter.patterns.genes)
        self._branches = [process.branch_of[name] for name in self._species]
        self.moves = Moves(
            fitter.core,
            self._branches,
            fitter.patterns.residue_counts(),
            (settings.clock_weight, model.clock_spread, not settings.ignores_species),
            model.sequence_weight,
            settings.seed,
        )
        self._nodes = 2 * len(self._species) - 1
        self._trusted: Container[int] = ()
        self._has_site_rates = False
        self._has_fitted_rates = True  # not if they are of other sites, or of a far worse tree
        rounds = math.inf if settings.work_limit is None else settings.work_limit
        self._last_step = int(min(self._after_rounds(rounds), _NO_LIMIT))
        branch_of = dict(zip(model.species.names, model.branches, strict=True))
        self._lags = np.array([branch_of[name].lag for name in self._species])
        self._set_factors(_Factors(np.ones(3)))
        self._start = self.best = self._state()

    def _after_rounds(self, rounds: float) -> float:
        return self.fitter.core.steps + rounds * _STEPS_PER_BRANCH * self._nodes

    @property
    def factors(self) -> Floats:
        """The family's own, on the odds of events."""
        return self._factors.events

    def tree(self) -> Tree:
        return self.fitter.tree_and_nodes()[0]

    def trust(self, inside: Container[int]) -> None:
        """Move nothing into, out of or among these nodes of the fitter."""
        self._trusted = inside
        self.moves.fix([node in inside for node in range(self._nodes)])

    def _state(self) -> _State:
        core, score = self.fitter.core, self.moves.score + log_prior(self._factors.events)
        tree = core.forks, core.root, core.lengths
        return _State(score, self.moves.lnl, *tree, self.fitter.rates, self._factors)

    def _set_factors(self, factors: _Factors) -> None:
        self._factors = factors
        self.moves.set_lags((factors.lags * self._lags).tolist())
        self.moves.set_process(self._process.compiled(self._branches, factors.events, self._links))
        self.moves.refresh()

    def clock_penalty(self, spread: float) -> float:
        return self.moves.clock_penalty(spread, (self._factors.lags * self._lags).tolist())

    def _fit_factors(self) -> None:
        def penalty(factor: float) -> float:
            spread, lags = self._process.model.clock_spread, (factor * self._lags).tolist()
            return self.moves.clock_penalty(spread, lags) + math.log(factor) ** 2

        graph = CladeGraph(self._species, self.moves.divisions().tobytes(), self._links)
        self._set_factors(
            _Factors(self._process.fit_factors(graph), min(_LAG_FACTORS, key=penalty))
        )

    def _restore(self, state: _State) -> None:
        if state == self._state():
            return
        self.fitter.core.rewire(state.forks, state.root)
        self.fitter.core.set_lengths(state.lengths)
        if state.rates != self.fitter.rates:
            self.fitter.set_rates(state.rates)
        self._set_factors(state.factors)

    def _note_best(self) -> None:
        if self.moves.score + log_prior(self._factors.events) > self.best.score:
            self.best = self._state()

    def _settle(self) -> None:
        self.fitter.fit_lengths(_ROUGHLY)
        self.moves.refresh(is_rewired=False)
        self.moves.reroot(anywhere=False)
        self._note_best()

    def _refit(self, tolerance: float) -> None:
        self.fitter.fit(tolerance)
        self._fit_factors()
        self.moves.reroot()
        self._note_best()

    def begin(self) -> None:
        """Go to the best root, from which the search then starts."""
        self.moves.reroot()
        self._fit_factors()
        self._start = self.best = self._state()

    def _regraft(self, near: Neighbourhood) -> int:
        if self._settings.moves == "solvers":
            return 0
        return self.moves.regraft(near, True, self._last_step)

    def end_descent(self) -> None:
        """Go back to the mixture of rates, and fit what the descent has distorted or left alone."""
        self.fitter.core.mix_rates()
        if self._has_site_rates:
            self.moves.forget_scores()
        if not self._has_fitted_rates:
            self.fitter.fit(_ROUGHLY)
        self.fitter.drop_unlikely_rates()
        is_distorted = self._has_site_rates and self.best.lengths != self._start.lengths
        if self._has_fitted_rates and is_distorted:
            self.fitter.fit_lengths(_ROUGHLY)
        self._has_site_rates, self._has_fitted_rates = False, True

    def rescore(self) -> None:
        """Go on from the tree as it now scores, or from the start if that is no worse."""
        self.moves.refresh()
        self.best = self._state()
        if self.best.score <= self._start.score:
            self.best = self._start
            self._restore(self.best)

    def descend(self, is_fitted: bool) -> None:
        """The quick part of the search, which makes most of its moves.

        A long alignment gets one rate for each site, and scores then compare only with each other.
        """
        if self.fitter.is_worth_approximating:
            self.fitter.core.fix_site_rates()
            self.moves.forget_scores()
            self._has_site_rates = True
        if not is_fitted:
            self.fitter.fit_lengths(_ROUGHLY)
        # Reset the family's rates: a bad starting tree inflates them.
        self._set_factors(replace(self._factors, events=np.ones(3)))
        first = self.best = self._state()
        while self._regraft(_NARROW):
            self._settle()
        self._has_fitted_rates = is_fitted and self.best.lnl <= first.lnl + self._nodes
        self._fit_factors()
        self._note_best()
        self._restore(self.best)

    def climb(self) -> None:
        """The thorough part, which notes each tree that it scores."""
        rebuilder = None
        if self._settings.moves != "regrafts":
            whole = {node for node, left, _ in self.best.forks if left in self._trusted}
            index = SpeciesIndex(self._process.model.species)
            rebuilder = Rebuilder(self._species_of, index, self._settings.event_weights, whole)
        self.moves.start_noting()
        self.moves.schedule_all()
        while self._regraft(_WIDE) or (
            rebuilder and rebuilder.rebuild(self.fitter, self.moves, self._last_step)
        ):
            self._settle()
        self._restore(self.best)

    def explore(self) -> bool:
        """Score the trees that come near the best. Returns whether one proved much better."""
        free = not self._trusted and self._settings.moves != "solvers" and not self.stopped
        if not free:
            self.moves.fix([False] * self._nodes)
            self.moves.schedule_all()
            self.moves.regraft(_WIDE, False, _NO_LIMIT)
        steps = int(self._after_rounds(_EXPLORING_ROUNDS)) + _EXPLORING_STEPS
        self.moves.explore(_AROUND_A_DRAW, _MOST_VISITS, steps)
        self._restore(self.best)
        if not (free and self.moves.go_to_likeliest()):
            return False
        before = self.best.score
        self._note_best()
        while self._regraft(_NARROW):
            self._settle()
        self._restore(self.best)
        return self.best.score > before + _WORTH_EXPLORING

    @property
    def stopped(self) -> bool:
        return self.fitter.core.steps >= self._last_step

    def survey(self) -> None:
        """Climb, and note the other roots, but look no further."""
        self.climb()
        self.moves.note_roots(_WIDE.margin, _FEW_ROOTS)

    def rootings(self) -> CladeGraph:
        """The tree under its likelier roots. Nothing else may have been noted."""
        self.moves.start_noting()
        self.moves.note_roots(math.inf, _MANY_ROOTS)
        return self.explored()[0]

    def finish(self) -> bool:
        """Search to the end, and return False; or to the work limit, and return True."""
        self.climb()
        stopped = self.stopped
        for _ in range(_MOST_EXPLORATIONS):
            if not self.explore():
                break
        if self.best is not self._start:
            self._refit(_CLOSELY)
            self._restore(self.best)  # lengths that fit better can suit the clock worse
        if not self.fitter.core.is_exact:
            self.fitter.core.mix_rates()
            self.rescore()
        return stopped

    def to_draw_from(self) -> Explored:
        """The trees that were scored, and those that combine them."""
        (graph, lengths), genes = self.explored(), tuple(self.fitter.patterns.genes)
        factors = tuple(self.factors.tolist())
        return Explored(graph.raised_to(DRAWING_POWER), genes, factors, lengths.round(8).tobytes())

    def explored(self, with_clock: bool = True) -> tuple[CladeGraph, Floats]:
        """All that was scored, and the lengths of the two branches below each division."""
        divisions, lengths = self.moves.explored(with_clock)
        return CladeGraph(self._species, divisions.tobytes(), self._links), lengths
