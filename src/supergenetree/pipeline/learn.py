"""The second stage: what holds for the whole forest, from a sample of its families."""

import logging
from dataclasses import dataclass, field

from supergenetree.evolution.findings import Findings
from supergenetree.joint import transfers
from supergenetree.joint.result import TransferDecision
from supergenetree.joint.settings import Improving
from supergenetree.pipeline.forest import Forest
from supergenetree.trees.species import SpeciesTree

_log = logging.getLogger(__name__)
_STAGE = "learn"


@dataclass(frozen=True, slots=True)
class Learned:
    """`species` is the tree that events are reported on. Later stages use no other."""

    species: SpeciesTree
    transfers: TransferDecision
    findings: Findings = field(default_factory=Findings)


def _transfer_trial(forest: Forest, settings: Improving) -> TransferDecision:
    sample = transfers.sample((one, one.name, one.genes) for one in forest.plan.families)
    given = {"species": forest.plan.species, "settings": settings}
    seen = forest.map(_STAGE, transfers.survey, transfers.Sighting, sample, None, **given)
    return transfers.decide(one for one in seen if isinstance(one, transfers.Sighting))


def learn(forest: Forest, settings: Improving) -> Learned:
    decision = transfers.as_asked(settings) or _transfer_trial(forest, settings)
    forest.drop_unused(_STAGE)
    learned = Learned(forest.plan.species, decision)
    for line in (learned.transfers, *learned.findings.lines):
        _log.info("%s", line)
    return learned
