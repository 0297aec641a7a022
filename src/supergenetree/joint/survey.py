"""A short search of one sampled family, which gives the evidence for learning the model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from supergenetree.annotation.setting_aside import without
from supergenetree.evolution.evidence import CLOCK_SPREADS, FamilyEvidence
from supergenetree.evolution.histories import likeliest_tree
from supergenetree.evolution.model import ForestModel
from supergenetree.evolution.process import Process, UniformTreePrior
from supergenetree.inputs.tasks import Task
from supergenetree.joint.descent import descend_approximately
from supergenetree.joint.memo import remembering_last
from supergenetree.joint.misfit import Misfit, misfit_of
from supergenetree.joint.result import Stretch
from supergenetree.joint.search import JointSearch
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import Fitted, Sequences, set_up
from supergenetree.joint.topology_search import TopologySearch
from supergenetree.species.evidence import SpeciesEvidence
from supergenetree.species.quartets import (
    FINDING_SUPPORT,
    TESTING_SUPPORT,
    single_copy_parts,
)
from supergenetree.trees.input_fit import InputFit

_USUAL_SITES = 300  # of a gene whose alignment is not known


@dataclass(frozen=True, slots=True)
class Progress:
    """Where a family's search ended, so that the next round can go on from there."""

    fitted: Fitted
    stretches: tuple[Stretch, ...]
    misfit: Misfit


@dataclass(frozen=True, slots=True)
class Surveyed:
    progress: Progress | None  # none without an alignment
    evidence: FamilyEvidence
    species_evidence: SpeciesEvidence | None  # only a family's first search, or a blind one, has it
    input_fit: InputFit | None = None


def _species_tree_evidence(
    search: JointSearch,
    species_of: Mapping[str, str],
    uniform: UniformTreePrior,
    settings: Improving,
    blind: bool,
) -> SpeciesEvidence:
    clockless = replace(search.explored(with_clock=False)[0], links=b"")
    sequence_only_tree = likeliest_tree(
        uniform.amalgamation(clockless, np.ones(3)), clockless.species
    )
    parts = single_copy_parts(sequence_only_tree, FINDING_SUPPORT if blind else TESTING_SUPPORT)
    rootings = JointSearch(search.fitter, species_of, uniform, settings).rootings()
    return SpeciesEvidence(clockless, rootings, parts)


def _without_alignment(
    task: Task, process: Process, uniform: UniformTreePrior, settings: Improving, blind: bool
) -> Surveyed:
    search, species_of = TopologySearch(task.family, process, settings), task.family.species_of
    search.finish()
    graph, best = search.graph(), search.best
    as_given = likeliest_tree(uniform.amalgamation(graph, np.ones(3)), graph.species)
    parts = single_copy_parts(as_given, FINDING_SUPPORT if blind else TESTING_SUPPORT)
    evidence = FamilyEvidence(
        best=replace(best, names=[species_of.get(name, "") for name in best.names]),
        trees=graph,
        clock_penalties=(0.0,) * len(CLOCK_SPREADS),
        sites=_USUAL_SITES,
        is_protein=True,  # for the stricter bound on lineage sorting, as the unit is not known
    )
    return Surveyed(None, evidence, SpeciesEvidence(graph, search.graph(best), parts))


@remembering_last
def _processes(
    model: ForestModel, settings: Improving, blind: bool
) -> tuple[UniformTreePrior, Process]:
    uniform = UniformTreePrior(model)
    return uniform, uniform if blind else Process(model, settings.event_weights)


def survey(
    task: Task, earlier: Progress | None, model: ForestModel, settings: Improving, blind: bool
) -> Surveyed:
    """A short search under the model or, if `blind`, by the sequences and the clock alone.

    A family's first search has one rate for each site. Later ones, from which the model takes its
    last figures, have the mixture of rates.
    """
    settings = replace(settings, trust="nothing", moves="regrafts")
    task = without(task, settings.set_aside(task.suspects, settings.transfers == "yes"))
    species_of, (uniform, process) = task.family.species_of, _processes(model, settings, blind)
    if not task.sequences:
        return _without_alignment(task, process, uniform, settings, blind)
    if earlier:
        fitter = Sequences.of(task, settings).fitter(earlier.fitted, earlier.stretches)
        fitter.drop_unlikely_rates()
        search = JointSearch(fitter, species_of, process, settings, task.order)
        stretches, input_fit = earlier.stretches, None
        search.begin()
    else:
        start = set_up(task, process, settings)
        descent = descend_approximately(start, species_of, process, settings)
        search, stretches, input_fit = descent.search, descent.stretches, start.input_fit
    search.survey()
    fitter, (graph, _) = search.fitter, search.explored()
    if not earlier:  # one rate a site distorts the lengths, from which the clock is learned
        search.end_descent()
    fitted = Fitted.of(fitter)
    misfit = earlier.misfit if earlier else misfit_of(fitter, settings.seed)
    species_evidence = None
    if blind or not earlier:
        species_evidence = _species_tree_evidence(search, species_of, uniform, settings, blind)
    return Surveyed(
        Progress(fitted, stretches, misfit),
        FamilyEvidence(
            best=replace(fitted.tree, names=[species_of.get(n, "") for n in fitted.tree.names]),
            trees=graph,
            clock_penalties=tuple(map(search.clock_penalty, CLOCK_SPREADS)),
            sites=float(np.median(fitter.patterns.residue_counts())),
            is_protein=fitter.model.is_protein,
        ),
        species_evidence,
        input_fit,
    )
