"""Proposing and testing doublings of the genome: the user's, gene order's and the trees'."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from supergenetree.errors import InputError
from supergenetree.evolution.doubling_test import copies_made, duplicated_again, p_value
from supergenetree.evolution.evidence import FamilyEvidence
from supergenetree.evolution.fitting import ModelFit, Sample
from supergenetree.evolution.histories import Reconciler
from supergenetree.evolution.model import Doubling, ForestModel
from supergenetree.evolution.process import Process
from supergenetree.joint.settings import NO_DOUBLING, Improving
from supergenetree.reporting.branches import BranchTotals, parent_names
from supergenetree.reporting.bursts import is_spill
from supergenetree.synteny.ploidy import Ploidies
from supergenetree.trees.compare import clade_keys
from supergenetree.trees.gene_order import Depth
from supergenetree.trees.lineages import Lineages, following_each_history_once
from supergenetree.trees.species import SpeciesIndex, SpeciesTree
from supergenetree.trees.tree import Tree

_ALPHA_FOR_A_BURST = 0.01
_ALPHA_FOR_MORE = 0.001  # for a third copy or a second doubling
_STEPS = 4
_TRIPLICATION = ":3"


def _species_named(text: str, species: SpeciesTree) -> list[str]:
    tree = species.tree
    if (ancestor := species.ancestor(text) or text) in tree.names:
        return tree.leaf_names_below(tree.names.index(ancestor))
    names = [text] if species.find(text) else [name.strip() for name in text.split(",")]
    for name in names:
        if not species.find(name):
            raise InputError(
                f"--doubling: the species tree has no species or ancestor {name}"
                + species.suggest(name)
            )
    return [species.find(name) or "" for name in names]


def named_clades(species: SpeciesTree, settings: Improving) -> Iterator[tuple[list[str], int]]:
    """For each doubling that the user names, species that it is the ancestor of, and its copies."""
    for text in (one.strip() for one in settings.doubling if one != NO_DOUBLING):
        is_triple = text.endswith(_TRIPLICATION) and not species.find(text)
        name = text.removesuffix(_TRIPLICATION * is_triple)
        yield _species_named(name, species), 2 + is_triple


@dataclass(frozen=True, slots=True)
class Proposals:
    """Doublings on a `tree`.

    others: for each, the branches that gene order cannot tell from its own.
    judged: the branches on which gene order would have shown one.
    """

    tree: Tree
    doublings: tuple[Doubling, ...]
    others: tuple[tuple[int, ...], ...]
    judged: frozenset[int]


def proposals(tree: Tree, given: SpeciesTree, ploidies: Ploidies, settings: Improving) -> Proposals:
    """The user's and those of gene order, on a `tree` of the species that have genes."""
    index, named = SpeciesIndex(tree), []
    for species, copies in named_clades(given, settings):
        if not (leaves := [index.leaf[name] for name in species if name in index.leaf]):
            raise InputError(f"--doubling: {species[0]} has no gene in any family")
        named.append(Doubling(reduce(index.lca, leaves), copies, named=True))
    found: list[tuple[Doubling, tuple[int, ...]]] = []
    for one in ploidies.multiplications if settings.seeks_doublings else ():
        depth = Depth(one.coverage.species, one.coverage.reference, one.coverage.genes[1:])
        if same := next((own for own in named if own.branch in one.branches), None):
            named.remove(same)
            found.append((replace(same, depth=depth), ()))
        else:
            found.append((Doubling(one.branches[0], one.copies, depth=depth), one.branches[1:]))
    found += ((one, ()) for one in named)
    return Proposals(tree, tuple(f[0] for f in found), tuple(f[1] for f in found), ploidies.judged)


class _Events:
    """Of the sample's best trees, by branch of the model's species tree."""

    def __init__(
        self, model: ForestModel, families: Sequence[FamilyEvidence], settings: Improving
    ) -> None:
        tree, process = model.species, Process(model, settings.event_weights)
        species, node_of = SpeciesTree.as_it_is(tree), {n: at for at, n in enumerate(tree.names)}
        reconciler = Reconciler(process, {name: name for name in tree.leaf_names()})
        totals, lineages = BranchTotals(species), Lineages(species)
        self.copies = [Counter[int]() for _ in tree.names]
        self._again, parents = Counter[int](), parent_names(species)
        for family in families:
            history = reconciler.reconcile(family.best).history
            with following_each_history_once():
                totals.add(history)
                made = copies_made(history, lineages)
            for name, genes in duplicated_again(history, parents).items():
                self._again[node_of[name]] += genes
            for name, counts in made.items():
                self.copies[node_of[name]].update(counts)
        self.bursts = [node_of[one.name] for one in totals.branches() if one.burst]

    def is_spill(self, branch: int, parent: int) -> bool:
        """By genes, since a wide family may have one locus duplicated on each branch."""
        duplicating = sum(genes for copies, genes in self.copies[branch].items() if copies > 1)
        leaving = {copies: copies * genes for copies, genes in self.copies[parent].items()}
        genes = sum(leaving.values())
        return is_spill(duplicating, genes - leaving.get(1, 0), self._again[branch], genes)


def _with_doublings(model: ForestModel, doublings: Sequence[Doubling]) -> ForestModel:
    """A new doubling takes over its branch's duplications."""
    odds = model.by_branch("duplication")
    for branch in {one.branch for one in doublings} - {one.branch for one in model.doublings}:
        odds[branch] = min(odds[branch], np.median(odds))
    return model.with_each(duplication=odds).with_doublings(doublings)


def _placed(
    model: ForestModel, sample: Sample, own: Sequence[int], branches: Sequence[int]
) -> ForestModel:
    """With the doublings of these numbers on the likeliest of the `branches`."""

    def on(branch: int) -> ForestModel:
        moved = (
            replace(d, branch=branch) if at in own else d for at, d in enumerate(model.doublings)
        )
        return _with_doublings(model, list(moved))

    options = list(map(on, branches))
    return (
        max(options, key=lambda one: ModelFit(one, sample).improved(_STEPS).total)
        if branches[1:]
        else options[0]
    )


def _shown_by(counts: Counter[int]) -> tuple[int, ...]:
    """The copies of each doubling that a branch with a burst has, by these counts."""
    if p_value(counts, [2]) >= _ALPHA_FOR_A_BURST:
        return ()
    more = min((3,), (2, 2), key=lambda copies: p_value(counts, copies, [2]))
    return more if p_value(counts, more, [2]) < _ALPHA_FOR_MORE else (2,)


def tested(
    model: ForestModel, families: Sequence[FamilyEvidence], proposed: Proposals, settings: Improving
) -> ForestModel:
    """The model with its doublings placed and tested, and with those that the trees alone show.

    It has the `proposed` ones, on a tree that may have been mended since. Where gene order could
    have shown a doubling, it has the last word.
    """
    if not families or not (model.doublings or settings.seeks_doublings):
        return model
    sample = Sample([family.trees for family in families], settings.event_weights)
    node_of = {key: node for node, key in enumerate(clade_keys(model.species))}
    nodes = [node_of.get(key) for key in clade_keys(proposed.tree)]
    for place, others in enumerate(proposed.others):
        if branches := [node for other in others if (node := nodes[other]) is not None]:
            model = _placed(model, sample, [place], [model.doublings[place].branch, *branches])
    events, parents = _Events(model, families, settings), model.species.parents()
    doublings = list(model.doublings)
    for place, one in enumerate(doublings):
        copies = [other.copies for other in doublings if other.branch == one.branch]
        doublings[place] = replace(
            one, p_value=_rounded(p_value(events.copies[one.branch], copies))
        )
    model, judged = replace(model, doublings=tuple(doublings)), {nodes[b] for b in proposed.judged}
    for burst in events.bursts if settings.seeks_doublings else ():
        taken, parent = {one.branch for one in model.doublings}, parents[burst]
        if burst in judged | taken or (parent in taken and events.is_spill(burst, parent)):
            continue
        if shown := _shown_by(events.copies[burst]):
            p, first = _rounded(p_value(events.copies[burst], shown)), len(model.doublings)
            model = _with_doublings(
                model, [*model.doublings, *(Doubling(burst, n, p_value=p) for n in shown)]
            )
            # Losses move duplications a branch down.
            branches = [burst, *{parent} - judged - taken - {model.species.root}]
            model = _placed(model, sample, range(first, first + len(shown)), branches)
    return replace(model, doublings=tuple(sorted(model.doublings, key=lambda one: -one.branch)))


def _rounded(p: float) -> float:
    return float(f"{p:.2g}")
