"""From a family and its sequences to a search that is ready to run."""

from dataclasses import dataclass, replace

from supergenetree.errors import InputError, located, some
from supergenetree.inputs.tasks import Task
from supergenetree.joint.joining import neighbour_joining
from supergenetree.joint.settings import Improving
from supergenetree.likelihood.fitter import Fitter
from supergenetree.likelihood.local_optima import leave_local_optima
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.patterns import Patterns
from supergenetree.likelihood.sequences import choose_model, clean
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import Prepared, prepare
from supergenetree.trees.edit import reroot
from supergenetree.trees.species import SpeciesTree

_TOLERANCE, _ROUGH_TOLERANCE = 0.1, 10.0  # of the first fit, in log units


@dataclass(frozen=True, slots=True)
class Start:
    """A search's first tree, rooted and binary. `fitter` holds it, unless it is one gene."""

    family: Prepared
    model: Model
    fitter: Fitter | None
    inside: frozenset[int]  # the fitter's nodes that lie within a clade to be kept whole
    notes: tuple[str, ...]


def _patterns(task: Task, settings: Improving) -> tuple[Patterns, Model, tuple[str, ...]]:
    """A gene with only gaps keeps its row, so that it stays in the tree."""
    sequences = {gene: task.sequences[gene] for gene in task.family.species_of}
    with located(task.place):
        model, note = choose_model(settings.model, sequences, task.family.model)
        if not (alignment := clean(sequences, model)):
            raise InputError("the alignment holds only gaps")
    empty = sorted(sequences.keys() - alignment.keys())
    alignment |= dict.fromkeys(empty, "-" * len(next(iter(alignment.values()))))
    notes = (f"only gaps, so placed by the species tree alone: {some(empty)}",) if empty else ()
    return Patterns.of(alignment, model), model, (*notes, note) if note else notes


def set_up(task: Task, species: SpeciesTree, settings: Improving, roughly: bool = False) -> Start:
    """If `roughly`, the start is only to be searched from, and not to be reported."""
    patterns, model, notes = _patterns(task, settings)
    if roughly:  # one rate for all sites is four times faster
        model = replace(model, rate_categories=1, invariant_sites=False)
    family, keeps = task.family, settings.trust != "nothing"
    if not task.has_tree:
        if keeps:
            raise InputError("clades were to be kept whole, but no tree was given")
        joined = neighbour_joining(patterns, settings.memory_mb, settings.work_limit)
        family = replace(family, tree=joined, rooted=len(patterns.genes) == 1)
        notes += ("started from neighbour joining",)
    fitter = Fitter(patterns, model, settings.memory_mb) if len(patterns.genes) > 1 else None
    if roughly and not family.rooted and settings.root:  # the search finds a root of its own
        first = min(family.tree.leaves(), key=family.tree.names.__getitem__)
        family = replace(family, tree=reroot(family.tree, first), rooted=True)
    trust = settings.trust if keeps else "speciations"
    prepared = prepare(
        family,
        species,
        Options(
            root=settings.root or not task.has_tree, trust=trust, min_support=settings.min_support
        ),
    )
    inside: frozenset[int] = frozenset()
    if fitter:
        nodes, tree = fitter.set_tree(prepared.tree), prepared.tree
        fitter.fit(_ROUGH_TOLERANCE if roughly else _TOLERANCE)
        if not roughly:
            leave_local_optima(fitter, _TOLERANCE, thoroughly=False)
        if keeps:
            inside = frozenset(nodes[n] for top in prepared.roots for n in tree.postorder(top)[:-1])
    return Start(prepared, model, fitter, inside, prepared.notes + task.notes + notes)
