"""The last stage: testing a family's corrections, and choosing the tree to keep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from supergenetree import __version__
from supergenetree.inputs.tasks import Task
from supergenetree.likelihood import consel
from supergenetree.likelihood.choice import Candidate, Choice, Outcome, choose, with_known_lengths
from supergenetree.likelihood.verdicts import Judge, Verdict, choose_program
from supergenetree.likelihood.vetting import Scores, judged
from supergenetree.pipeline.experiment.records import Corrected, Failure, Scored, Stage, Vetted
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.settings import Experiment
from supergenetree.pipeline.workers import Failed


class _Tested(NamedTuple):
    candidates: list[Candidate]
    verdicts: dict[str, Verdict]


def _tested(_task: Task, own: tuple[list[Candidate], Scores], judge: Judge) -> _Tested:
    return _Tested(*judged(*own, judge))


def _vetted(scored: Scored, tested: _Tested | Failed, has_alignments: bool = True) -> Vetted:
    corrected, scores, original = scored.corrected, scored.scores, scored.corrected.family.original
    light = tuple(replace(topology, sites=b"") for topology in scores.topologies)
    scored = replace(scored, scores=replace(scores, topologies=light))
    if isinstance(tested, Failed):
        failure = scored.failure or Failure(Stage.AU, tested.reason)
        reason = "not tested: " * (failure.stage != Stage.CORRECT) + failure.reason
        return Vetted(scored, Choice(Outcome.FAILED, reason), original, failure=failure)
    candidates, verdicts = tested
    choice = choose(candidates, has_alignments)
    kept = corrected.history(choice.method)
    tree = with_known_lengths(kept.tree, choice, original.tree, scores.fitted(choice.method))
    return Vetted(scored, choice, replace(kept, tree=tree), verdicts)


def without_test(family: Corrected) -> Vetted:
    """For a run that has no alignments."""
    tested = Failed(family.failure.reason) if family.failure else _Tested(family.candidates(), {})
    return _vetted(Scored(family, failure=family.failure), tested, has_alignments=False)


def vet(forest: Forest, families: Sequence[Scored], settings: Experiment) -> Iterator[Vetted]:
    given = settings.vetting
    program = choose_program(given.au_program)
    version = consel.version() if program == "consel" else __version__
    judge = Judge(program, given.seed, given.au_replicates, given.alpha, given.tie_tolerance)
    to_test = [family for family in families if len(family.scores.topologies) > 1]
    stored = forest.map(
        Stage.AU,
        _tested,
        _Tested,
        [forest.plan.entry(one.corrected.family.number) for one in to_test],
        [(one.corrected.candidates(), one.scores) for one in to_test],
        judge=judge,
    )
    answers = iter(stored)
    for family in families:
        if len(family.scores.topologies) > 1:
            tested = next(answers)
        elif family.failure:
            tested = Failed(family.failure.reason)
        else:
            tested = _Tested(*judged(family.corrected.candidates(), family.scores, judge))
        yield replace(_vetted(family, tested), au_program=program, au_version=version)
