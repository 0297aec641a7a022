"""Site likelihoods for a batch, once per distinct unrooted topology of a family."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from supergenetree.errors import InputError, located, some
from supergenetree.likelihood.engine import Engine
from supergenetree.likelihood.fitting import make_engine
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.programs import ProgramError
from supergenetree.likelihood.sequences import clean
from supergenetree.stages.config import Config
from supergenetree.stages.entries import (
    Entry,
    read_entries,
    read_json_lines,
    tree_from,
    write_json_lines,
)
from supergenetree.stages.matching import Match, best_match, read_matches
from supergenetree.trees.compare import unrooted_topology
from supergenetree.trees.tree import Tree

_log = logging.getLogger(__name__)
_FEWEST_GENES = 4  # fewer have a single unrooted topology


@dataclass(slots=True)
class Scores:
    """Topology 0 is the original's. With too few genes to differ, there are no `sites`."""

    engine: str
    version: str
    topology_of: dict[str, int] = field(default_factory=dict)  # by method, if it changed the tree
    sites: list[list[float]] = field(default_factory=list)
    fitted: list[Tree] = field(default_factory=list)
    note: str = ""
    error: str = ""


def _score(
    entry: Entry, matches: Sequence[Match], engine: Engine, model: Model, scores: Scores
) -> None:
    scores.topology_of = dict.fromkeys(entry.corrected, 0)
    if not entry.corrected or len(entry.original.leaves()) < _FEWEST_GENES:
        return
    match = best_match(entry, matches)
    with located(match.place):
        alignment = clean(match.sequences, model)
        if not alignment:
            raise InputError("the alignment holds only gaps")
    if empty := sorted(set(match.sequences) - set(alignment)):
        scores.note = f"only gaps, so left out of the likelihood: {some(empty)}"
    if len(alignment) < _FEWEST_GENES:
        return
    known: dict[frozenset[int], int] = {}
    for method in ("original", *entry.corrected):
        tree = entry.tree_of(method)
        topology = unrooted_topology(tree, alignment)
        if topology not in known:
            known[topology] = len(known)
            fit = engine.fit(tree, alignment, model)
            scores.sites.append(fit.sites.round(8).tolist())
            scores.fitted.append(fit.tree)
        scores.topology_of[method] = known[topology]


def score_batch(batch: Path, alignments: Path, config: Config, output: Path) -> None:
    model = Model.parse(config["model"])
    engine = make_engine(config["engine"], config["seed"], config["likelihood_time_limit"])
    version = engine.version()
    matches = read_matches(alignments)

    def scored(entry: Entry) -> Scores:
        scores = Scores(engine.name, version)
        try:
            _score(entry, matches.pop(entry.number, []), engine, model, scores)
        except (InputError, ProgramError) as error:
            scores = Scores(engine.name, version, error=str(error))
        _log.info("family %s: %s", entry.name, scores.error or f"{len(scores.sites)} topologies")
        return scores

    write_json_lines(output, map(scored, read_entries(batch)))


def read_scores(path: Path) -> Iterator[Scores]:
    for data in read_json_lines(path):
        data["fitted"] = list(map(tree_from, data["fitted"]))
        yield Scores(**data)
