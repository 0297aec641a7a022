"""Improving one family."""

import time
from dataclasses import replace

import numpy as np

from supergenetree.formats.sitelh import Floats
from supergenetree.inputs.tasks import Task
from supergenetree.joint.resolving import by_the_sequences
from supergenetree.joint.result import Assessed, Improved
from supergenetree.joint.search import Search
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import Start, set_up
from supergenetree.joint.supports import sureness
from supergenetree.likelihood.verdicts import Judge
from supergenetree.trees.annotations import with_annotations_of
from supergenetree.trees.compare import unrooted_robinson_foulds
from supergenetree.trees.history import History, history_of
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

INPUT_SUPPORT_TAG = "INPUT_B"
_REPLICATES = (1000, 10_000)  # the first will do for an AU value that is far from rejection
_FAR_FROM_REJECTION = 0.12


def _assessed(search: Search, start: Start) -> tuple[Assessed, list[int]]:
    """The search's tree as it stands, and the core's number for each of its nodes."""
    tree, placed = search.placed_tree()
    tree.lengths = [length and round(length, 8) for length in tree.lengths]
    history = History(
        with_annotations_of(tree, start.family.tree),
        tuple(start.family.index.tree.names[here.species] for here in placed),
        tuple(here.event for here in placed),
        frozenset(node for node, here in enumerate(placed) if here.transferred),
    )
    losses = sum(here.losses for here in placed)
    lnl, score = round(search.moves.lnl, 4), round(search.moves.score, 4)
    return Assessed(history, losses, lnl, score), [here.node for here in placed]


def _with_supports(history: History, search: Search, nodes: list[int]) -> History:
    search.note_rivals()
    sure = sureness(search.moves, search.fitter.core.forks, nodes)
    tree: Tree = history.tree.copy()
    confidences: list[float | None] = []
    for place, (node, children) in enumerate(zip(nodes, tree.children, strict=True)):
        confidences.append(round(100 * sure.events[node]) if children else None)
        if tree.supports[place]:
            tree.tag(place, **{INPUT_SUPPORT_TAG: tree.supports[place]})
        inner = children and place != tree.root
        tree.supports[place] = str(round(100 * sure.branches[node])) if inner else ""
    return replace(history, tree=tree, confidences=tuple(confidences))


def _au(before: Floats, after: Floats, seed: int) -> float | None:
    if after.sum() >= before.sum():
        return None
    matrix = np.array([before, after])
    for replicates in _REPLICATES:
        au = Judge("builtin", seed, replicates).pairs(matrix)(0, 1).au_after
        if au is None or au > _FAR_FROM_REJECTION:
            break
    return au


def improve_family(
    task: Task, species: SpeciesTree, settings: Improving, transfers: bool
) -> Improved:
    """The result depends on nothing but these arguments. `settings.transfers` is not read."""
    started = time.perf_counter()
    start = set_up(task, species, settings)
    family, notes = start.family, "; ".join(start.notes)
    if start.fitter is None:
        alone = Assessed(history_of(family.tree, family.events, family.index))
        return Improved(
            family=family.name, before=alone, after=alone, model=str(start.model), notes=notes
        )
    search = Search(start, start.fitter, settings, transfers)
    before, _ = _assessed(search, start)
    sites_before = start.fitter.sites()
    before = replace(before, score=round(search.begin(), 4))
    stopped = search.run()
    if family.index.resolved:
        score = search.pause()
        if other := by_the_sequences(start, search, species, settings):
            second = Search(other, start.fitter, settings, transfers)
            second.begin()
            stopped |= second.run()
            if second.pause() > score:
                start, search = other, second
        search.resume()
    after, nodes = _assessed(search, start)
    changed = unrooted_robinson_foulds(before.history.tree, after.history.tree) // 2
    au = _au(sites_before, search.fitter.sites(), settings.seed) if changed else None
    return Improved(
        family=family.name,
        before=before,
        after=replace(after, history=_with_supports(after.history, search, nodes)),
        model=str(start.model),
        branches_changed=changed,
        au=au,
        seconds=round(time.perf_counter() - started, 4),
        stopped_by="work" if stopped else "",
        notes=notes,
    )
