"""The third stage: site likelihoods, once for each distinct unrooted topology of a family."""

from collections.abc import Iterator, Sequence

from supergenetree.inputs.tasks import Task
from supergenetree.likelihood.engine import Engine
from supergenetree.likelihood.fitting import make_engine
from supergenetree.likelihood.settings import Vetting
from supergenetree.likelihood.vetting import Scores, score_trees
from supergenetree.pipeline.experiment.records import Corrected, Failure, Scored, Stage
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.settings import Experiment
from supergenetree.pipeline.workers import Failed
from supergenetree.trees.tree import Tree

_Trees = tuple[Tree, dict[str, Tree]]  # the original, and the cheaper ones by method


def engine_of(vetting: Vetting, memory_mb: float) -> Engine:
    return make_engine(vetting.engine, vetting.seed, vetting.likelihood_time_limit, memory_mb)


def _scores(task: Task, trees: _Trees, vetting: Vetting, memory_mb: float, _version: str) -> Scores:
    """The engine's version is given so that the checkpoints depend on it."""
    return score_trees(*trees, task, engine_of(vetting, memory_mb), vetting.model, memory_mb)


def _trees(corrected: Corrected) -> _Trees:
    cheaper = {method: result.tree for method, result in corrected.cheaper.items()}
    return corrected.family.original.tree, cheaper


def score(forest: Forest, families: Sequence[Corrected], settings: Experiment) -> Iterator[Scored]:
    """`forest` has their alignments. A family that no method changed needs no likelihood."""
    given, memory_mb = settings.vetting, settings.options.limits.memory_mb
    programs = {given.engine: engine_of(given, memory_mb).version()}
    changed = [family for family in families if family.cheaper]
    stored = forest.map(
        Stage.LIKELIHOOD,
        _scores,
        Scores,
        [forest.plan.entry(one.family.number) for one in changed],
        list(map(_trees, changed)),
        vetting=Vetting(  # without the AU test's settings, so that a change in them refits nothing
            engine=given.engine,
            model=given.model,
            seed=given.seed,
            likelihood_time_limit=given.likelihood_time_limit,
        ),
        memory_mb=memory_mb,
        _version=programs[given.engine],
    )
    answers = iter(stored)
    for family in families:
        scores = next(answers) if family.cheaper else Scores()
        if isinstance(scores, Failed):
            yield Scored(family, Scores(), Failure(Stage.LIKELIHOOD, scores.reason), programs)
        else:
            other = (
                {scores.engine: make_engine(scores.engine).version()} if scores.fell_back else {}
            )
            yield Scored(family, scores, family.failure, programs | other)
