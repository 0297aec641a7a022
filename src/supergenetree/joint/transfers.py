"""Whether a forest has transfers.

Allow transfers, and a search finds some in any forest: they also stand in for a duplication with
its losses, for lineage sorting and for error. But those part two genes no later than their species
parted, whereas a true transfer parts them later. So a sample of families is searched with
transfers, and the forest has them if those that are clearly too young outnumber the others.
"""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import TypeVar

from supergenetree.joint.result import TransferDecision
from supergenetree.joint.search import Search
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import set_up
from supergenetree.joint.tasks import Task
from supergenetree.trees.history import Event
from supergenetree.trees.species import SpeciesTree

_SIZES = range(12, 151)  # smaller families say little, and larger ones take long
_SAMPLE_GENES = 1000
_YOUNG = 0.6  # of the age of the two species' ancestor
_STANDARD_ERRORS = 2
_LEAST_LEAD, _LEAST_LEAD_A_GENE = 3, 0.005

Key = TypeVar("Key")


@dataclass(frozen=True, slots=True)
class Sighting:
    """What the search of one family found."""

    genes: int
    transfers: int
    young: int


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
    index = start.family.index
    search = Search(start, start.fitter, Improving(), transfers=True)
    search.begin()
    search.descend()
    tree, placed = search.placed_tree()
    heights: list[float] = []
    speciations = defaultdict(list)
    for children, here in zip(tree.children, placed, strict=True):
        heights.append(sum(heights[c] + (tree.lengths[c] or 0) for c in children) / 2)
        if here.event is Event.SPECIATION:
            speciations[here.species].append(heights[-1])
    ages: list[float] = []
    for node, children in enumerate(index.children):
        at_least = max((ages[child] for child in children), default=0)
        ages.append(median(speciations[node] or [at_least]))
    sites = fmean(start.fitter.patterns.residue_counts())
    young = []
    for node, parent in enumerate(tree.parents()):
        if placed[node].transferred:
            age = ages[index.lca(placed[node].species, placed[parent].species)]
            error = math.sqrt((age + heights[parent] + 1 / sites) / sites)
            young.append(heights[parent] < min(_YOUNG * age, age - _STANDARD_ERRORS * error))
    return Sighting(len(tree.leaves()), len(young), sum(young))


def as_asked(settings: Improving) -> TransferDecision | None:
    """None if the forest is to decide."""
    return (
        None
        if settings.transfers == "auto"
        else TransferDecision(settings.transfers == "yes", "as asked")
    )


def decide(sightings: Iterable[Sighting]) -> TransferDecision:
    seen = list(sightings)
    genes, young = sum(one.genes for one in seen), sum(one.young for one in seen)
    others = sum(one.transfers for one in seen) - young
    needed = others + max(_LEAST_LEAD, math.ceil(_LEAST_LEAD_A_GENE * genes))
    return TransferDecision(
        young >= needed,
        f"a trial on {len(seen)} families of {genes} genes found {young + others} transfers; "
        f"{young} are clearly younger than the split of their species, and yes needs {needed}",
    )
