"""Whether improving helps on real families, whose true trees nobody knows.

A better tree predicts unseen sites better. So each alignment is dealt into two halves. A
maximum-likelihood tree is inferred from one half and improved on that same half, and both trees are
then fitted on the other. The user's own trees saw every column, so they play no part.
"""

import hashlib
import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import TypeVar

import numpy as np

from supergenetree.errors import InputError, located
from supergenetree.evolution.model import default_model
from supergenetree.inputs.tasks import Task
from supergenetree.joint.improving import improve_family
from supergenetree.joint.result import NotImproved, TransferDecision
from supergenetree.joint.settings import Improving
from supergenetree.likelihood.engine import Engine
from supergenetree.likelihood.fitting import fit_family
from supergenetree.likelihood.iqtree_search import searched_tree
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.sequences import choose_model, clean
from supergenetree.trees.compare import unrooted_robinson_foulds
from supergenetree.trees.family import Family
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

FEWEST_GENES = 4  # fewer have only one unrooted tree
_BLOCK = 10  # codons or amino acids
_TIE = 0.01  # log units

Item = TypeVar("Item")


def sample(families: Iterable[tuple[str, Item]], count: int, seed: int) -> list[Item]:
    """At random, by their names and the seed alone. No more than `count` are held at a time."""

    def draw(family: tuple[str, Item]) -> bytes:
        return hashlib.sha256(f"{seed} {family[0]}".encode(errors="replace")).digest()

    return [item for _, item in heapq.nsmallest(count, families, key=draw)]


@dataclass(frozen=True, slots=True)
class Halves:
    """A family's cleaned half alignments. `seen` has no tree, and none of the input's notes."""

    seen: Task
    unseen: Mapping[str, str]
    model: Model

    def from_tree(self, tree: Tree) -> Task:
        """The seen half, with just the unrooted shape of a tree to start from."""
        bare = Tree()
        for name, children in zip(tree.names, tree.children, strict=True):
            bare.add(children, "" if children else name)
        return replace(self.seen, family=replace(self.seen.family, tree=bare), has_tree=True)


def _half(sequences: Mapping[str, str], block: int, first: int) -> dict[str, str]:
    return {
        gene: "".join(row[at : at + block] for at in range(first, len(row), 2 * block))
        for gene, row in sequences.items()
    }


def halves(task: Task, model_setting: str) -> Halves:
    """Alternate blocks of columns. A gene with only gaps in the seen half is left out of both."""
    sequences = {gene: "".join(task.sequences[gene].split()) for gene in task.family.species_of}
    with located(task.place):
        model, _ = choose_model(model_setting, sequences, task.family.model)
        clean(sequences, model)  # so that a fault is told by its place in the whole alignment
        block = _BLOCK * (1 if model.is_protein else 3)
        seen = clean(_half(sequences, block, 0), model)
        unseen = seen and clean(_half({g: sequences[g] for g in seen}, block, block), model)
        if len(unseen) < FEWEST_GENES:
            raise InputError(f"fewer than {FEWEST_GENES} genes have residues in both halves")
    star = Tree()
    star.add(tuple(star.add((), gene) for gene in seen))
    species_of = {gene: task.family.species_of[gene] for gene in seen}
    family = Family(task.family.name, star, species_of, rooted=False, model=task.family.model)
    return Halves(Task(family, seen, task.place, has_tree=False), unseen, model)


def without_penalty(settings: Improving) -> Improving:
    """A search by likelihood alone. The solvers' moves would bring the species tree back in."""
    free = replace(settings, duplication_weight=0, loss_weight=0, transfer_weight=0, clock_weight=0)
    return replace(free, transfers="no", moves="regrafts")


def builtin_tree(family: Halves, species: SpeciesTree, settings: Improving) -> Tree:
    """The built-in search's maximum-likelihood tree of the seen half."""
    found = improve_family(
        family.seen, species, default_model(species.tree), without_penalty(settings)
    )
    return found.after.history.tree


def iqtree_tree(family: Halves, seed: int, seconds: float) -> Tree:
    """IQ-TREE's maximum-likelihood tree of the seen half."""
    return searched_tree(family.seen.sequences, family.model, seed, seconds)


@dataclass(frozen=True, slots=True)
class Trial:
    """Both trees' log-likelihoods on the unseen half, from one engine."""

    family: str
    genes: int
    unseen_sites: int
    branches_changed: int
    lnl_baseline: float
    lnl_improved: float
    engine: str
    notes: str = ""

    @property
    def gain(self) -> float:
        return round(self.lnl_improved - self.lnl_baseline, 4)


def trial(
    family: Halves, baseline: Tree, improved: Tree, engine: Engine, memory_mb: float
) -> Trial:
    fitted = fit_family(engine, [baseline, improved], family.unseen, family.model, memory_mb)
    before, after = (round(fitted.fits[place].lnl, 4) for place in fitted.topology_of)
    return Trial(
        family=family.seen.family.name,
        genes=len(family.seen.sequences),
        unseen_sites=len(next(iter(family.unseen.values()))),
        branches_changed=unrooted_robinson_foulds(baseline, improved) // 2,
        lnl_baseline=before,
        lnl_improved=after,
        engine=fitted.engine,
        notes=fitted.fallback,
    )


@dataclass(frozen=True, slots=True)
class Validated:
    results: tuple[Trial | NotImproved, ...]  # one for each family, in order
    transfers: TransferDecision

    @property
    def trials(self) -> list[Trial]:
        return [result for result in self.results if isinstance(result, Trial)]


def students_t(freedom: int) -> float:
    """The two-sided 95% point. atan(t / √freedom) has the density cos ** (freedom - 1)."""
    edges = np.linspace(0, math.pi / 2, 20_001)
    mass = np.cumsum(np.cos((edges[:-1] + edges[1:]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(float(np.interp(0.95 * mass[-1], mass, edges[1:])))


@dataclass(frozen=True, slots=True)
class Gain:
    """The mean gain in log-likelihood for a family. Its 95% interval is Student's."""

    families: int
    mean: float
    interval: tuple[float, float] | None  # none for fewer than two families
    better: int
    worse: int

    @classmethod
    def of(cls, gains: Sequence[float]) -> "Gain":
        count, mean, interval = len(gains), fmean(gains) if gains else 0.0, None
        if count > 1:
            reach = students_t(count - 1) * stdev(gains) / math.sqrt(count)
            interval = mean - reach, mean + reach
        better, worse = sum(gain > _TIE for gain in gains), sum(gain < -_TIE for gain in gains)
        return cls(count, mean, interval, better, worse)

    def verdict(self) -> str:
        if self.interval is None:
            return "Too few families could be tested to tell whether improving helps on these data."
        low, high = self.interval
        finding = "It is not clear whether improving helps on these data"
        if not self.better and not self.worse:
            finding = "Improving makes no difference on these data"
        elif low > 0 or high < 0:
            finding = f"Improving {'helps' if low > 0 else 'does harm'} on these data"
        return (
            f"{finding}: on unseen sites the log-likelihood changes by {self.mean:+.1f} a family "
            f"(95% interval {low:+.1f} to {high:+.1f}); of {self.families} families, "
            f"{self.better} are better and {self.worse} worse."
        )
