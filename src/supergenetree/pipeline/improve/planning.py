"""The first stage: each family is read and matched once, and its needs are estimated."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from supergenetree.annotation.screening import Screened, Screening
from supergenetree.errors import InputError, located
from supergenetree.formats.output import writing_bytes
from supergenetree.formats.record import Record, star_of
from supergenetree.formats.stored import to_gzip_member
from supergenetree.inputs.completeness import read_completeness
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.gene_order import ForestGenes, read_gene_order
from supergenetree.inputs.repeated import each_gene_once
from supergenetree.inputs.sources import Source
from supergenetree.inputs.species_discovery import species_in
from supergenetree.inputs.tasks import LeftOut, Task, read_tasks
from supergenetree.inputs.tree_files import read_records, read_species_tree
from supergenetree.inputs.unaligned import check_kind
from supergenetree.joint.joining import joining_bytes
from supergenetree.likelihood.fitter import memory_needed
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.sequences import check_model, choose_model
from supergenetree.pipeline.align import aligned_tasks
from supergenetree.pipeline.checkpoints import Checkpoints
from supergenetree.pipeline.folder import PLAN, TASKS
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.improve.doublings import named_clades
from supergenetree.pipeline.plan import PackedTask, Planner
from supergenetree.pipeline.saved_model import SavedModel, read_model
from supergenetree.pipeline.settings import Inputs, Settings
from supergenetree.pipeline.workers import answers_in_order, batches_of, in_order
from supergenetree.species.edits import outgroup_in
from supergenetree.synteny.genomes import Genome
from supergenetree.trees.species import SpeciesTree, warn_of_doubtful_root

_FROM_TREES = (
    "there are no alignments, so only weakly supported branches are rearranged; the others keep "
    "their supports, and all other supports hold only if those branches are right"
)
_FROM_SAMPLES = (
    "there are no alignments, so the frequencies of clades in each family's sample of trees stand "
    "in for them; a support is too high where the sample missed the alternatives"
)
_SECONDS = 2e-6  # times genes ** _GROWTH, times sites; for nucleotides without transfers
_GROWTH = 1.2
_PROTEINS = 12  # how many times longer they take
_TREE_ALONE = 300  # a family with no alignment takes as long as one with so many sites
_BYTES_A_RESIDUE = 20  # in copies of the alignment
_LETTERS_IN_A_BATCH = 8_000_000  # starting its process costs little beside examining them


def _seconds_and_megabytes(task: Task, model: Model, settings: Settings) -> tuple[float, float]:
    genes, sites = len(task.family.species_of), task.sites
    start = 0 if task.has_tree else joining_bytes(genes, sites)
    search = max(start, memory_needed(genes, sites, model)) / 2**20
    return (
        _SECONDS * genes**_GROWTH * (sites or _TREE_ALONE) * (_PROTEINS if model.is_protein else 1),
        min(search, settings.improving.memory_mb) + _BYTES_A_RESIDUE * genes * sites / 2**20,
    )


@dataclass(frozen=True, slots=True)
class _Examined:
    """What can be found of a family without the others."""

    packed: PackedTask
    seconds: float
    megabytes: float
    screened: Screened


def _examined(
    task: Task | LeftOut, species: SpeciesTree, screening: Screening, settings: Settings
) -> _Examined | LeftOut:
    if isinstance(task, LeftOut):
        return task
    family = task.family
    try:
        species.require_placed(sorted(set(family.species_of.values())))
        model, _ = choose_model(settings.improving.model, task.sequences, family.model)
        screened = screening.screen(family.species_of, task.sequences, model.is_protein)
        return _Examined(
            PackedTask.of(task), *_seconds_and_megabytes(task, model, settings), screened
        )
    except Exception as error:
        return LeftOut.of(family.name, error, task.place)


def _letters_in(task: Task | LeftOut) -> int:
    if isinstance(task, LeftOut):
        return _TREE_ALONE
    return len(task.family.species_of) * max(task.sites, _TREE_ALONE)


def plan_tasks(
    tasks: Iterable[Task | LeftOut],
    species: SpeciesTree,
    settings: Settings,
    checkpoints: Checkpoints,
    has_trees: bool = True,
    gene_order: Path | None = None,
) -> Forest:
    genes, genomes, warnings = ForestGenes(), None, tuple[str, ...]()
    screening = Screening(species.tree.leaf_names(), settings.improving.memory_mb)
    positions: tuple[Genome, ...] = ()
    batches = in_order(
        lambda batch: [_examined(task, species, screening, settings) for task in batch],
        batches_of(tasks, _letters_in, _LETTERS_IN_A_BATCH),
        checkpoints.workers,
    )
    with writing_bytes(checkpoints.folder / TASKS) as file, closing(batches):
        planner = Planner(file)
        pairs = (pair for batch in batches for pair in zip(*batch, strict=True))
        for number, (task, found) in enumerate(pairs, 1):
            if isinstance(found, LeftOut):
                planner.left_out[number] = found
                continue
            assert isinstance(task, Task)
            planner.add(number, task, found.seconds, found.megabytes, found.packed)
            screening.add(number, found.screened)
            if gene_order:
                genes.add(task.family.name, task.family.species_of)
        if gene_order:
            order = read_gene_order(gene_order, genes, species, settings.reading.encoding)
            genomes = file.tell(), file.write(to_gzip_member(order.genomes))
            warnings, positions = order.warnings, order.genomes
        (checkpoints.folder / PLAN).unlink(missing_ok=True)  # the index of the file that goes
    made = replace(
        planner.plan(TASKS, species, has_trees),
        genomes=genomes,
        warnings=(*warnings, *screening.warnings()),
        suspects=screening.suspects(positions),
    )
    return Forest(made, checkpoints)


def _readable_twice(inputs: Inputs, settings: Settings) -> Inputs:
    trees = inputs.trees
    if isinstance(trees, Path) and not (trees.is_file() or trees.is_dir()):
        trees = read_records(trees, settings.reading.encoding)
    return replace(inputs, trees=trees if trees is None or isinstance(trees, Path) else list(trees))


def _species(inputs: Inputs, saved: SavedModel | None, settings: Settings) -> SpeciesTree:
    """The user's tree, or the model's; with neither, a star of the genes' species."""
    species = inputs.species_tree
    if isinstance(species, Path):
        species = read_species_tree(species, settings.reading.encoding, allow_unrooted=True)
    if species and not settings.improving.outgroup:
        warn_of_doubtful_root(species)
    if saved:
        species = species or saved.settled.species
        with located(str(inputs.forest_model)):
            saved.require_tree(species, settings.improving.outgroup)
    if species:
        return species
    paths = inputs.paths
    source = Source(
        paths.get("trees"), alignments=paths.get("alignments") or paths.get("sequences")
    )
    in_memory = inputs.trees if isinstance(inputs.trees, list) else []
    if inputs.trees is None and isinstance(inputs.residues, Mapping):
        in_memory = [Record("1", partial(star_of, inputs.residues), named=False)]
    _check_kind(inputs, None, settings)
    return species_in(source, settings.reading, in_memory)


def _check_kind(inputs: Inputs, species: SpeciesTree | None, settings: Settings) -> None:
    if isinstance(path := inputs.residues, Path):
        check_kind(path, inputs.sequences is None, species, settings.reading.encoding)


def _about_supports(tasks: Iterable[Task | LeftOut], said: set[str]) -> Iterator[Task | LeftOut]:
    for task in tasks:
        if isinstance(task, Task) and not task.sequences:
            said.add(_FROM_SAMPLES if task.family.sample else _FROM_TREES)
        yield task


def plan_forest(
    inputs: Inputs,
    settings: Settings,
    checkpoints: Checkpoints,
    unwanted: Mapping[int, LeftOut] | None = None,
) -> Forest:
    """`unwanted` are trees to leave out, by their number."""
    check_model(settings.improving.model)
    if inputs.residues is None and inputs.gene_order:
        raise InputError("--gene-order needs --alignments or --sequences, to date the copies by")
    saved = read_model(inputs.forest_model) if inputs.forest_model else None
    if not (inputs.species_tree or saved):
        inputs = _readable_twice(inputs, settings)
    species = _species(inputs, saved, settings)
    _check_kind(inputs, species, settings)
    if settings.improving.outgroup:
        outgroup_in(species, settings.improving.outgroup)
    named = list(named_clades(species, settings.improving))
    if saved and named:
        raise InputError("--doubling does not go with --forest-model, which has its own doublings")
    completeness = {}
    if inputs.completeness:
        completeness = read_completeness(inputs.completeness, species, settings.reading.encoding)
    reader = FamilyReader(species, settings.reading, marks=settings.improving.trust == "marked")
    scratch = (checkpoints.folder / TASKS).parent
    share = partial(answers_in_order, count=checkpoints.workers)
    tasks = read_tasks(inputs.trees, inputs.residues, reader, unwanted, scratch, share)
    if inputs.sequences is not None:
        tasks = aligned_tasks(tasks, settings.reading.aligner, checkpoints)
    tasks = _about_supports(each_gene_once(tasks), said := set[str]())
    has_trees = inputs.trees is not None
    made = plan_tasks(tasks, species, settings, checkpoints, has_trees, inputs.gene_order).plan
    warnings = (*made.warnings, *sorted(said))
    made = replace(made, saved=saved, completeness=completeness, warnings=warnings)
    return Forest(made, checkpoints)
