"""Improving one family."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from supergenetree.annotation.setting_aside import without
from supergenetree.arrays import Floats
from supergenetree.evolution.histories import Reconciler, drawn_counts, with_supports
from supergenetree.evolution.kernel.probability import Amalgamation
from supergenetree.evolution.model import ForestModel
from supergenetree.evolution.process import Process
from supergenetree.inputs.tasks import Task
from supergenetree.joint.descent import Descent, descend
from supergenetree.joint.memo import remembering_last
from supergenetree.joint.result import Assessed, Improved, Stretch
from supergenetree.joint.sampling import Explored
from supergenetree.joint.scoring import as_asked, processes_for
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import TOLERANCE, Fitted, Sequences, Start, check_root, set_up
from supergenetree.joint.topology_search import TopologySearch
from supergenetree.likelihood.fitter import Fitter
from supergenetree.likelihood.saddlepoint import au_of_the_worse
from supergenetree.likelihood.sequences import kept_sites
from supergenetree.likelihood.settings import TIE_TOLERANCE
from supergenetree.likelihood.verdicts import Judge
from supergenetree.trees.annotations import with_annotations_of
from supergenetree.trees.compare import unrooted_robinson_foulds
from supergenetree.trees.cut import support_notes
from supergenetree.trees.edit import subtree
from supergenetree.trees.history import History
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.suspects import Suspect
from supergenetree.trees.tree import Tree

INPUT_SUPPORT_TAG = "INPUT_B"
_REPLICATES = (1000, 10_000)  # the first will do for an AU value that is far from rejection
_FAR_FROM_REJECTION = 0.12
_MOST_NOTES = 5  # on suspect genes, which have a table of their own
_lineages = remembering_last(Lineages)


class Searched(NamedTuple):
    improved: Improved
    explored: Explored | None = None


def _annotated(tree: Tree, given: Tree) -> Tree:
    lengths = [length and round(length, 8) for length in tree.lengths]
    return with_annotations_of(replace(tree, lengths=lengths), given)


def _assessed(history: History, lineages: Lineages, sites: Floats | None, score: float) -> Assessed:
    lnl = None if sites is None else round(float(sites.sum()), 4)
    return Assessed(history, len(lineages.losses(history)), lnl, round(score, 4))


def _on_whole_alignment(start: Start, descent: Descent) -> Fitter:
    """Lengths and likelihoods are reported for all sites, masked or not."""
    if not descent.stretches:
        return descent.search.fitter
    fitter = start.sequences.fitter(Fitted.of(descent.search.fitter))
    fitter.fit(TOLERANCE)
    return fitter


def _as_given(stretches: Sequence[Stretch], task: Task, cleaned: Sequences) -> tuple[Stretch, ...]:
    """With the columns that hold only gaps counted again."""
    if not stretches:
        return ()
    sites = kept_sites({g: task.sequences[g] for g in task.family.species_of}, cleaned.model)
    return tuple(Stretch(s.genes, sites[s.start], sites[s.end - 1] + 1) for s in stretches)


def _supported(
    tree: Tree,
    sums: Amalgamation,
    genes: Sequence[str],
    reconciler: Reconciler,
    settings: Improving,
) -> History:
    for node, support in enumerate(tree.supports):
        if support:
            tree.tag(node, **{INPUT_SUPPORT_TAG: support})
    reported, seed = reconciler.reconcile(tree), settings.seed
    history = with_supports(reported, sums, genes, seed)
    if not settings.ignores_species:
        return history
    events = with_supports(reported, reconciler.amalgamation(tree), tree.leaf_names(), seed)
    return replace(events, tree=history.tree)


def _au(before: Floats, after: Floats, seed: int) -> float | None:
    if after.sum() >= before.sum():
        return None
    is_tie = before.sum() - after.sum() < TIE_TOLERANCE
    if not is_tie and (au := au_of_the_worse(after - before)) is not None:
        return round(au, 6)
    matrix = np.array([before, after])
    for replicates in _REPLICATES:
        au = Judge("builtin", seed, replicates).pairs(matrix)(0, 1).au_after
        if au is None or au > _FAR_FROM_REJECTION:
            break
    return au


def _one_gene(
    task: Task, species: SpeciesTree, reconciler: Reconciler, settings: Improving
) -> Improved:
    family, sequences = task.family, Sequences.of(task, settings) if task.sequences else None
    alone = Assessed(reconciler.reconcile(family.tree).history)
    sums = reconciler.amalgamation(family.tree)
    return Improved(
        family=family.name,
        before=alone,
        after=alone,
        model=str(sequences.model) if sequences else "",
        notes="; ".join(family.notes + task.notes + (sequences.notes if sequences else ())),
        drawn=drawn_counts(sums, reconciler.process, species.tree, settings.seed),
    )


def _without_alignment(
    task: Task, species: SpeciesTree, scoring: Process, reporting: Process, settings: Improving
) -> Searched:
    started, family = time.perf_counter(), task.family
    check_root(family.rooted, settings)
    search = TopologySearch(family, scoring, settings)
    stopped, lineages = search.finish(), _lineages(species)
    is_binary = len(family.tree) == 2 * len(family.species_of) - 1
    first = _annotated(family.tree if family.rooted and is_binary else search.first, family.tree)
    reconciler = Reconciler(reporting, family.species_of, search.factors)
    last, sums = _annotated(search.best, family.tree), search.amalgamation()
    after = _supported(last, sums, search.genes, reconciler, settings)
    after = replace(after, tree=search.with_kept_supports(after.tree))
    before = reconciler.reconcile(subtree(first, first.root)).history
    notes = family.notes + ("rooted by the model",) * (not family.rooted) + task.notes
    if not any(family.tree.supports) and len(family.species_of) > 3:
        notes += ("it has no supports, so every branch with a length is kept",)
    improved = Improved(
        family=family.name,
        before=_assessed(before, lineages, None, search.score(search.first)),
        after=_assessed(after, lineages, None, search.score(search.best)),
        model="",
        branches_changed=unrooted_robinson_foulds(first, last) // 2,
        seconds=round(time.perf_counter() - started, 4),
        stopped_by="work" if stopped else "",
        notes="; ".join(notes),
        drawn=drawn_counts(search.amalgamation(reporting), reporting, species.tree, settings.seed),
    )
    return Searched(improved, Explored(search.graph(), tuple(search.genes), tuple(search.factors)))


def _shown(assessed: Assessed, suspects: tuple[Suspect, ...]) -> Assessed:
    return replace(assessed, history=replace(assessed.history, set_aside=suspects))


def search_family(
    task: Task, species: SpeciesTree, model: ForestModel, settings: Improving
) -> Searched:
    """Trees are scored under `model`, and their events are reported on `species`.

    Where there are transfers, a foreign gene may be a recent one, so it stays in the search.
    """
    has_transfers = as_asked(model, settings).has_transfers
    aside = settings.set_aside(task.suspects, has_transfers)
    found, explored = _searched(without(task, aside), species, model, settings)
    notes = (f"suspect: {one.gene} beside {one.other}, as {one.evidence}" for one in task.suspects)
    found = replace(
        found,
        before=_shown(found.before, settings.shown(aside)),
        after=_shown(found.after, settings.shown(aside)),
        notes="; ".join(filter(None, (found.notes, *islice(notes, _MOST_NOTES)))),
        suspects=task.suspects,
    )
    return Searched(found, explored)


def _searched(
    task: Task, species: SpeciesTree, model: ForestModel, settings: Improving
) -> Searched:
    started, family = time.perf_counter(), task.family
    scoring, reporting = processes_for(family.species_of.values(), species, model, settings)
    if len(family.species_of) == 1:
        return Searched(
            _one_gene(task, species, Reconciler(reporting, family.species_of), settings)
        )
    if not task.sequences:
        return _without_alignment(task, species, scoring, reporting, settings)
    start = set_up(task, scoring, settings)
    fitter = start.sequences.fitter(start.fitted)
    sites_before = fitter.sites()
    descent = descend(start, family.species_of, scoring, settings, fitter)
    stopped = descent.search.finish()
    fitter = _on_whole_alignment(start, descent)
    first = _annotated(start.fitted.tree if start.rooted else descent.first, start.given)
    last = _annotated(fitter.tree_and_nodes()[0], start.given)
    reconciler = Reconciler(reporting, family.species_of, descent.search.factors, task.order)
    lineages = _lineages(species)
    before = reconciler.reconcile(first).history
    explored = descent.search.to_draw_from()
    sums, genes = scoring.amalgamation(explored.graph, descent.search.factors), explored.genes
    after, sites_after = _supported(last, sums, genes, reconciler, settings), fitter.sites()
    if reporting is not scoring:
        sums = reporting.amalgamation(explored.graph, descent.search.factors)
    changed = unrooted_robinson_foulds(first, last) // 2
    masked = _as_given(descent.stretches, task, start.sequences)
    notes = start.notes + tuple(map(str, masked))
    if settings.trust == "support":
        notes += support_notes(start.given, settings.min_support)
    improved = Improved(
        family=family.name,
        before=_assessed(before, lineages, sites_before, descent.first_score),
        after=_assessed(after, lineages, sites_after, descent.search.best.score),
        model=str(start.sequences.model),
        branches_changed=changed,
        au=_au(sites_before, sites_after, settings.seed) if changed else None,
        seconds=round(time.perf_counter() - started, 4),
        stopped_by="work" if stopped else "",
        notes="; ".join(notes),
        masked=masked,
        drawn=drawn_counts(sums, reporting, species.tree, settings.seed),
        order=task.order,
    )
    return Searched(improved, explored)
