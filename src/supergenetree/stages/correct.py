"""Running every method on a batch."""

import logging
from pathlib import Path

from supergenetree.errors import InputError, reason_for
from supergenetree.formats.stored import read_records, write_records
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.likelihood.choice import Change
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.options import METHODS, Options
from supergenetree.solvers.prepare import Prepared
from supergenetree.solvers.result import Result
from supergenetree.solvers.species_polytomies import index_for
from supergenetree.stages.config import CorrectSettings
from supergenetree.stages.records import Corrected, Correction, Failure, Reconciled, Stage
from supergenetree.trees.history import Event, history_from_tags
from supergenetree.trees.reconcile import reconcile
from supergenetree.trees.species import SpeciesTree

_log = logging.getLogger(__name__)


def _prepared(family: Reconciled, species: SpeciesTree, options: Options) -> Prepared:
    history, tree = family.original, family.original.tree
    species_of = {tree.names[leaf]: history.species[leaf] for leaf in tree.leaves()}
    index = index_for([tree], species_of, species, options)
    duplications = {node for node, event in enumerate(history.events) if event == Event.DUPLICATION}
    events = reconcile(tree, species_of, index, duplications)
    return Prepared(family.name, tree, species_of, index, events, list(family.roots), family.notes)


def _correction(family: Reconciled, result: Result) -> Correction:
    modified = result.cost_after < result.cost_before
    return Correction(
        method=result.method,
        cheaper=history_from_tags(result.tree) if modified else None,
        change=Change.to_cheaper(family.original.tree, result.tree) if modified else Change.NONE,
        cost_before=result.cost_before,
        cost_after=result.cost_after,
        duplications=result.duplications,
        losses=result.losses,
        lower_bound=result.lower_bound,
        optimal=result.optimal,
        seconds=result.seconds,
        stopped_by=result.stopped_by,
        notes=result.notes,
    )


def correct(family: Reconciled, species: SpeciesTree, settings: CorrectSettings) -> Corrected:
    options, corrections, refusals = settings.solving(), {}, []
    try:
        ready = _prepared(family, species, options)
        for method in (method for method in METHODS if method in settings.methods):
            try:
                corrections[method] = _correction(family, correct_family(ready, method, options))
            except InputError as error:  # too large for this method
                refusals.append(f"{METHODS[method]} gave no tree: {error}")
        if not corrections:
            raise InputError(refusals[0])
    except Exception as error:
        return Corrected(family, {}, failure=Failure(Stage.CORRECT, reason_for(error)))
    for refusal in refusals:
        _log.warning("family %s: %s", family.name, refusal)
    _log.info("family %s is corrected", family.name)
    return Corrected(family, corrections, tuple(refusals))


def correct_batch(batch: Path, species_file: Path, settings: CorrectSettings, output: Path) -> None:
    species = read_species_tree(species_file, settings.encoding)
    families = read_records(Reconciled, batch)
    write_records(output, (correct(family, species, settings) for family in families))
