"""Site likelihoods for a batch, once per distinct unrooted topology of a family."""

import logging
from pathlib import Path

from supergenetree.errors import reason_for
from supergenetree.formats.stored import read_records, write_records
from supergenetree.likelihood.fitting import make_engine
from supergenetree.likelihood.vetting import score_trees
from supergenetree.stages.config import LikelihoodSettings
from supergenetree.stages.records import Corrected, Failure, Scored, Stage
from supergenetree.stages.split_alignments import read_matches

_log = logging.getLogger(__name__)


def score_batch(batch: Path, alignments: Path, settings: LikelihoodSettings, output: Path) -> None:
    memory = settings.memory_limit
    engine = make_engine(settings.engine, settings.seed, settings.likelihood_time_limit, memory)
    programs = {engine.name: engine.version()}
    matches = read_matches(alignments)

    def scored(corrected: Corrected) -> Scored:
        family = corrected.family
        cheaper = {method: history.tree for method, history in corrected.cheaper.items()}
        own = matches.pop(family.number, [])
        try:
            scores = score_trees(
                family.original.tree, cheaper, own, engine, settings.model, memory, family.model
            )
        except Exception as error:
            failure = Failure(Stage.LIKELIHOOD, reason_for(error))
            _log.info("family %s: %s", family.name, failure.reason)
            return Scored(corrected, failure=failure, programs=programs)
        _log.info("family %s: %d topologies", family.name, len(scores.topologies))
        stand_in = {scores.engine: make_engine(scores.engine).version()} if scores.fell_back else {}
        return Scored(corrected, scores, corrected.failure, programs | stand_in)

    write_records(output, map(scored, read_records(Corrected, batch)))
