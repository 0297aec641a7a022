"""Testing a batch's corrections, and choosing the tree to keep."""

from dataclasses import replace
from pathlib import Path

from supergenetree import __version__
from supergenetree.errors import reason_for
from supergenetree.formats.stored import read_records, write_records
from supergenetree.likelihood import consel
from supergenetree.likelihood.choice import Choice, Outcome, choose, with_known_lengths
from supergenetree.likelihood.verdicts import Judge, Verdict, choose_program
from supergenetree.likelihood.vetting import judged
from supergenetree.stages.config import VetSettings
from supergenetree.stages.records import Corrected, Failure, Scored, Stage, Vetted


def vet(scored: Scored, judge: Judge | None) -> Vetted:
    """There is no judge in a run without alignments."""
    corrected, scores, failure = scored.corrected, scored.scores, scored.failure
    original, candidates = corrected.family.original, corrected.candidates()
    verdicts: dict[str, Verdict] = {}
    if judge and not failure:
        try:
            candidates, verdicts = judged(candidates, scores, judge)
        except Exception as error:
            failure = Failure(Stage.AU, reason_for(error))
    light = tuple(replace(topology, sites=b"") for topology in scores.topologies)
    scored = replace(scored, scores=replace(scores, topologies=light))
    if failure:
        reason = "not tested: " * (failure.stage != Stage.CORRECT) + failure.reason
        return Vetted(scored, Choice(Outcome.FAILED, reason), original, failure=failure)
    choice = choose(candidates, has_alignments=judge is not None)
    kept = corrected.history(choice.method)
    tree = with_known_lengths(kept.tree, choice, original.tree, scores.fitted(choice.method))
    return Vetted(scored, choice, replace(kept, tree=tree), verdicts)


def vet_batch(batch: Path, likelihoods: Path | None, settings: VetSettings, output: Path) -> None:
    if likelihoods is None:
        unscored = (Scored(one, failure=one.failure) for one in read_records(Corrected, batch))
        write_records(output, (vet(scored, None) for scored in unscored))
        return
    program = choose_program(settings.au_program)
    version = consel.version() if program == "consel" else __version__
    judge = Judge(
        program, settings.seed, settings.au_replicates, settings.alpha, settings.tie_tolerance
    )
    vetted = (vet(scored, judge) for scored in read_records(Scored, likelihoods))
    write_records(output, (replace(one, au_program=program, au_version=version) for one in vetted))
