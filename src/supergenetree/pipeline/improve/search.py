"""The third stage: each family's search."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import batched, starmap

from supergenetree.evolution.model import ForestModel
from supergenetree.inputs.tasks import LeftOut, Task
from supergenetree.joint.improving import Searched, search_family
from supergenetree.joint.result import Improved, NotImproved
from supergenetree.joint.sampling import draw_samples
from supergenetree.joint.settings import Improving
from supergenetree.pipeline.checkpoints import Answers
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.improve.finished import Finished
from supergenetree.pipeline.improve.run_model import RunModel
from supergenetree.pipeline.plan import Entry
from supergenetree.pipeline.workers import Failed, batches_of
from supergenetree.reporting.chunks import GENES_IN_A_CHUNK, size_in_chunk
from supergenetree.trees.species import SpeciesTree

_SEARCH, _SAMPLING = "improve", "sample"
_BATCH = 200  # families whose explored trees are in memory at a time


def _search(
    task: Task, species: SpeciesTree, model: ForestModel, settings: Improving, has_trees: bool
) -> Searched:
    if has_trees and not task.has_tree:  # among others that have one, it has no clade to keep
        settings = replace(settings, trust="nothing")
    return search_family(task, species, model, settings)


def _improved(searched: Callable[[], Searched], samples: Callable[[], tuple[str, ...]]) -> Improved:
    return replace(searched().improved, samples=samples())


def _samples(
    forest: Forest,
    learned: RunModel,
    settings: Improving,
    searched: Sequence[tuple[Entry, Callable[[], Searched]]],
) -> Iterator[Callable[[], tuple[str, ...]] | Failed]:
    for batch in batched(searched, _BATCH, strict=False):
        yield from forest.map(
            _SAMPLING,
            draw_samples,
            tuple[str, ...],
            [family for family, _ in batch],
            [read().explored for _, read in batch],
            species=learned.species,
            model=learned.saved.model,
            settings=settings,
        ).readers


def improve(
    forest: Forest, learned: RunModel, settings: Improving, families: Sequence[Entry]
) -> Answers[Improved]:
    """A search is given only what it needs of `learned`, as a change in that redoes them all."""
    answers = forest.map(
        _SEARCH,
        _search,
        Searched,
        families,
        orders=learned.collinearity.families,
        fits=learned.fits,
        species=learned.species,
        model=learned.saved.model,
        settings=replace(settings, samples=0),
        has_trees=forest.plan.has_trees,
    )
    pairs = zip(families, answers.readers, strict=True)
    done = [(family, read) for family, read in pairs if not isinstance(read, Failed)]
    drawn = _samples(forest, learned, settings, done)

    def reader(searched: Callable[[], Searched] | Failed) -> Callable[[], Improved] | Failed:
        if isinstance(searched, Failed):
            return searched
        samples = next(drawn) if settings.samples else tuple
        return samples if isinstance(samples, Failed) else partial(_improved, searched, samples)

    return Answers(list(map(reader, answers.readers)))


def improve_in_batches(
    forest: Forest,
    learned: RunModel,
    settings: Improving,
    failed: Mapping[int, Failed] | None = None,
) -> list[Iterator[Finished]]:
    """Every family of the input, in order. Those that have `failed`, by number, are not tried.

    A batch is read from the disk only as it is used, and fills one chunk of the report.
    """
    plan, failed, tags = forest.plan, failed or {}, forest.plan.tags
    tried = [family for family in plan.families if family.number not in failed]
    readers = dict(zip(tried, improve(forest, learned, settings, tried).readers, strict=True))
    for stage in (_SEARCH, _SAMPLING):
        forest.checkpoints.drop_unused(stage)

    def finished(number: int, family: Entry | LeftOut) -> Finished:
        if isinstance(family, LeftOut):
            return Finished(number, NotImproved(family.family, family.reason, family.skipped))
        if isinstance(read := failed.get(number) or readers[family], Failed):
            return Finished(number, NotImproved(family.name, read.reason), family)
        return Finished(number, read().with_tag(tags[family.name]), family)

    def size(numbered: tuple[int, Entry | LeftOut]) -> int:
        return size_in_chunk(family.genes if isinstance(family := numbered[1], Entry) else 0)

    batches = batches_of(enumerate(plan, 1), size, GENES_IN_A_CHUNK)
    return [starmap(finished, batch) for batch in batches]
