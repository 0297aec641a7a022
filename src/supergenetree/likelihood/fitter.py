"""A tree on an alignment in the compiled core, and the fitting of its lengths and rates."""

import math

from supergenetree.arrays import Floats
from supergenetree.errors import InputError
from supergenetree.likelihood import substitution
from supergenetree.likelihood.kernel.core import PATHS, Core
from supergenetree.likelihood.model import Frequencies, Model, Rates
from supergenetree.likelihood.newton import BoundedNewton, FisherScoring
from supergenetree.likelihood.parameters import Parameters
from supergenetree.likelihood.patterns import Patterns
from supergenetree.trees.tree import Tree

_MOST_ROUNDS = 200
_WORTH_APPROXIMATING = 6400  # patterns times states squared; below it, other work takes most time
_NEGLIGIBLE = 0.02  # the probability that a site is in its slowest or fastest categories
_MOST_KEPT = 0.8  # of the categories; sorting the patterns by them parts their gaps
_RATES_MOVED = 10  # log units


def memory_needed(genes: int, patterns: int, model: Model) -> int:
    """In bytes, at most: three messages a gene, the residues, and a matrix for each branch."""
    states = 20 if model.is_protein else 4
    message = patterns * model.rate_categories * (states + 1)
    return 4 * (genes + 1) * (3 * message + 3 * patterns + 2 * model.rate_categories * states**2)


class Fitter:
    """Holds a rooted binary tree, whose root makes no difference to the likelihood."""

    def __init__(
        self,
        patterns: Patterns,
        model: Model,
        memory_mb: float,
        path: str = PATHS[0],
        quick: bool = False,
    ) -> None:
        """A `quick` one fits the usual models' rates in a third of the evaluations."""
        genes, count = patterns.residues.shape
        if (needed := memory_needed(genes, count, model) / 2**20) > memory_mb:
            raise InputError(
                f"the likelihood of {genes} genes and {count} site patterns needs "
                f"{math.ceil(needed)} MB, and the memory limit is {memory_mb:g}"
            )
        self.patterns, self.model = patterns, model
        states = len(patterns.states)
        self.core = Core(patterns.residues, patterns.weights, states, model.rate_categories, path)
        self._frequencies = substitution.frequencies(model, patterns)
        self._parameters = Parameters(model, self._frequencies)
        self._has_many = model.has_free_rates or model.frequencies == Frequencies.FITTED
        self._is_quick, bounds = quick and not self._has_many, self._parameters.bounds()
        self._newton = BoundedNewton(*bounds)
        self._scoring = FisherScoring(*bounds, patterns.weights.astype(float), self._is_quick)
        self.set_rates(substitution.first_guess(model))

    def set_rates(self, rates: Rates) -> None:
        self.rates = rates
        self.core.set_model(
            substitution.exchanges(self.model, rates),
            rates.frequencies or self._frequencies,
            rates.shape,
            rates.invariant,
            rates.category_rates,
            rates.category_shares,
        )

    def set_tree(self, tree: Tree, *, with_lengths: bool = False) -> list[int]:
        """Take a rooted binary tree on the genes, and return the core's number for each node.

        Lengths that it lacks are guessed.
        """
        tip_of = {gene: tip for tip, gene in enumerate(self.patterns.genes)}
        nodes: list[int] = []
        forks: list[tuple[int, int, int]] = []
        for name, children in zip(tree.names, tree.children, strict=True):
            nodes.append(len(tip_of) + len(forks) if children else tip_of[name])
            if children:
                left, right = children
                forks.append((nodes[-1], nodes[left], nodes[right]))
        if len(set(nodes)) != len(nodes) or len(forks) != len(tip_of) - 1:
            raise ValueError("the tree and the alignment have different genes")
        self.core.rewire(forks, nodes[-1])
        if not with_lengths or None in tree.lengths[:-1]:
            self.core.guess_lengths()
        if with_lengths:
            lengths = self.core.lengths
            for node, length in zip(nodes, tree.lengths, strict=True):
                lengths[node] = lengths[node] if length is None else length
            self.core.set_lengths(lengths)
        return nodes

    def tree_and_nodes(self) -> tuple[Tree, list[int]]:
        """The tree with its lengths, and the core's number for each of its nodes."""
        children = {node: (left, right) for node, left, right in self.core.forks}
        order, stack = [], [self.core.root]
        while stack:
            order.append(stack.pop())
            stack += children.get(order[-1], ())
        order.reverse()
        place = {node: number for number, node in enumerate(order)}
        lengths, genes = self.core.lengths, self.patterns.genes
        tree = Tree()
        for node in order:
            below = tuple(place[child] for child in children.get(node, ()))
            tree.add(below, "" if below else genes[node], lengths[node])
        tree.lengths[-1] = None
        return tree, order

    @property
    def is_worth_approximating(self) -> bool:
        return len(self.patterns.weights) * len(self.patterns.states) ** 2 >= _WORTH_APPROXIMATING

    def drop_unlikely_rates(self) -> None:
        """Until `core.mix_rates`. Trees near this one then score nearly as they would exactly."""
        if self.is_worth_approximating and not self.model.has_free_rates:  # which have no order
            self.core.drop_unlikely_rates(_NEGLIGIBLE, _MOST_KEPT)

    def sites(self) -> Floats:
        if not self.core.is_exact:
            raise ValueError("the sites lack some of their rates")
        return self.core.pattern_values()[self.patterns.pattern_of_site]

    def _move_to(self, point: Floats, lengths: list[float]) -> None:
        rates, scale = self._parameters.rates_and_scale(point)
        self.set_rates(rates)
        self.core.set_lengths(lengths, scale)

    def step_rates(self, tolerance: float) -> float:
        """Improve the rates, and return the gain. The tree's scale goes with them.

        The gamma shape and the lengths pull on each other, so apart they would creep.
        """
        lengths = self.core.lengths

        def total(point: Floats) -> float:
            self._move_to(point, lengths)
            return self.core.total_once()

        def pattern_values(point: Floats) -> Floats:
            self._move_to(point, lengths)
            return self.core.pattern_values(once=True)

        point = self._parameters.point(self.rates)
        if self._has_many or self._is_quick:
            values = self.core.pattern_values() if self._is_quick else pattern_values(point)
            point, gain = self._scoring.step(pattern_values, point, values, tolerance)
        else:
            before = self.core.total()
            point, after = self._newton.step(total, point, before, tolerance)
            gain = after - before
        self._move_to(point, lengths)
        return gain

    def fit_lengths(self, tolerance: float) -> float:
        """Go round the branches until a round gains less than `tolerance`. Returns the gain.

        Most settle at once, so later rounds go only to those that did more than their share.
        """
        branches, closely = 2 * len(self.patterns.genes), max(tolerance, 0.01)
        gains = [self.core.sweep(closely)]
        while gains[-1] >= tolerance and len(gains) < _MOST_ROUNDS:
            gains.append(self.core.sweep(closely, 3 * gains[-1] / branches))
        return sum(gains)

    def fit(self, tolerance: float) -> None:
        """Fit rates and lengths in turn, until the next round promises less than `tolerance`."""
        self.core.sweep(1.0)
        before, may_drop = 0.0, self._is_quick and self.core.is_exact
        for turn in range(_MOST_ROUNDS):
            gain = self.step_rates(tolerance / 4)
            if may_drop and (not turn or gain > _RATES_MOVED):
                self.drop_unlikely_rates()
                may_drop = not self.core.is_exact
            gain += self.fit_lengths(max(tolerance / 2, gain / 50))
            if gain < tolerance or (gain < 10 * tolerance and 30 * gain < before):
                break
            before = gain
        if may_drop:
            self.core.mix_rates()
