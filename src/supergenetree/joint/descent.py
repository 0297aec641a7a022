"""The first part of a family's search, which also decides what stretches to mask."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from supergenetree.evolution.process import Process
from supergenetree.joint.result import Stretch
from supergenetree.joint.search import JointSearch
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import TOLERANCE, Fitted, Start
from supergenetree.joint.stretches import masked, odd_stretch
from supergenetree.joint.substitutions import BranchSubstitutions
from supergenetree.joint.trust import trusted_clades
from supergenetree.likelihood.fitter import Fitter
from supergenetree.trees.tree import Tree

_MOST_STRETCHES = 4


@dataclass(frozen=True, slots=True)
class Descent:
    """The search works on the alignment less the `stretches`.

    first, first_score: the start at its best root.
    """

    search: JointSearch
    stretches: tuple[Stretch, ...]
    first: Tree
    first_score: float


def _begun(
    start: Start,
    fitter: Fitter,
    stretches: tuple[Stretch, ...],
    species_of: Mapping[str, str],
    process: Process,
    settings: Improving,
) -> Descent:
    search = JointSearch(fitter, species_of, process, settings, start.order)
    if settings.trust != "nothing":
        if not start.rooted:  # it vouches for its branches, and for no root
            search.begin()
        tree, nodes = fitter.tree_and_nodes()
        tops = trusted_clades(tree, start.given, settings)
        search.trust({nodes[node] for top in tops for node in tree.postorder(top)[:-1]})
    search.begin()
    return Descent(search, stretches, search.tree(), search.best.score)


def _odd_stretches(start: Start, fitter: Fitter, known: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
    """Those on the fitter's tree, after the `known`. Parsimony finds them, so nothing is fitted."""
    tree, patterns = fitter.tree_and_nodes()[0], fitter.patterns
    while len(known) < _MOST_STRETCHES:
        if not (stretch := odd_stretch(BranchSubstitutions.of(tree, patterns))):
            break
        known, patterns = (*known, stretch), masked(patterns, [stretch], start.sequences.model)
    return known


def descend_approximately(
    start: Start,
    species_of: Mapping[str, str],
    process: Process,
    settings: Improving,
    fitter: Fitter | None = None,
) -> Descent:
    """If the tree that is reached rests on odd stretches, go on from there without them.

    A `fitter` that holds the start is taken over.
    """
    fitter = fitter or start.sequences.fitter(start.fitted)
    descent = _begun(start, fitter, (), species_of, process, settings)
    descent.search.descend(is_fitted=True)
    while settings.masks:
        stretches = _odd_stretches(start, descent.search.fitter, descent.stretches)
        if stretches == descent.stretches:
            break
        reached = start.sequences.fitter(Fitted.of(descent.search.fitter), stretches)
        descent = _begun(start, reached, stretches, species_of, process, settings)
        descent.search.descend(is_fitted=False)
    return descent


def descend(
    start: Start,
    species_of: Mapping[str, str],
    process: Process,
    settings: Improving,
    fitter: Fitter | None = None,
) -> Descent:
    """The same, with scores of the start and the end that compare, on the same sites."""
    descent = descend_approximately(start, species_of, process, settings, fitter)
    descent.search.end_descent()
    descent.search.rescore()
    if not descent.stretches:
        return descent
    fitter = start.sequences.fitter(start.fitted, descent.stretches)
    fitter.fit(TOLERANCE)
    again = _begun(start, fitter, descent.stretches, species_of, process, settings)
    if again.first_score <= descent.search.best.score:
        return replace(again, search=descent.search)
    again.search.descend(is_fitted=True)
    again.search.end_descent()
    again.search.rescore()
    return again
