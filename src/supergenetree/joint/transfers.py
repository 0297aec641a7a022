"""Whether a forest has transfers.

Allow transfers, and a search finds some in any forest, for they also stand in for lineage sorting
and for error. But there they buy likelihood, and the history gets no simpler. True transfers each
replace a duplication and its trail of losses. So a sample of families is searched both ways, and
the forest has transfers if they take a good part off the weight of its events.
"""

import math
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from supergenetree.inputs.tasks import Task
from supergenetree.joint.result import TransferDecision
from supergenetree.joint.search import Search
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import set_up
from supergenetree.trees.species import SpeciesTree

_SIZES = range(12, 151)  # smaller families say little, and larger ones take long
_SAMPLE_GENES = 1000
_LEAST_SHARE = 0.1
_LEAST_SAVING = 45  # in log units: lineage sorting alone can save less in a small forest

Key = TypeVar("Key")


@dataclass(frozen=True, slots=True)
class Sighting:
    """The weight of a family's events after a search without transfers, and after one with."""

    genes: int
    without: float
    with_transfers: float


def sample(families: Iterable[tuple[Key, str, int]]) -> list[Key]:
    """Of families given as a key, a name and a number of genes, the keys of those to search.

    The choice does not depend on their order.
    """

    def rank(family: tuple[Key, str, int]) -> tuple[float, int, str]:
        _, name, genes = family
        misfit = max(_SIZES.start / genes, genes / _SIZES[-1], 1)
        return misfit, zlib.crc32(name.encode(errors="replace")), name

    chosen: list[Key] = []
    total = 0
    for key, _, genes in sorted(families, key=rank):
        if genes >= 3 and total < _SAMPLE_GENES and (genes < _SAMPLE_GENES or not chosen):
            chosen.append(key)
            total += genes
    return chosen


def survey(task: Task, species: SpeciesTree, settings: Improving) -> Sighting:
    """The weights are the defaults, since the thresholds were chosen for those."""
    start = set_up(task, species, replace(settings, trust="nothing"), roughly=True)
    if start.fitter is None:
        return Sighting(1, 0, 0)
    weights = []
    for transfers in (False, True):
        search = Search(start, start.fitter, Improving(), transfers)
        search.begin()
        search.descend()
        weights.append(round(search.moves.event_penalty, 3))
        search.go_back()
    return Sighting(len(start.family.species_of), *weights)


def as_asked(settings: Improving) -> TransferDecision | None:
    """None if the forest is to decide."""
    return (
        None
        if settings.transfers == "auto"
        else TransferDecision(settings.transfers == "yes", "as asked")
    )


def decide(sightings: Iterable[Sighting]) -> TransferDecision:
    seen = list(sightings)
    without = math.fsum(one.without for one in seen)
    with_transfers = math.fsum(one.with_transfers for one in seen)
    families = "1 family" if len(seen) == 1 else f"{len(seen)} families"
    needed = max(_LEAST_SHARE * without, _LEAST_SAVING)
    return TransferDecision(
        without - with_transfers >= needed,
        f"in a trial on {families} of {sum(one.genes for one in seen)} genes the events "
        f"weigh {without:g} without transfers and {with_transfers:g} with them; "
        f"yes needs a fall of {needed:.1f}",
    )
