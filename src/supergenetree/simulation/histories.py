"""Gene trees that grow by duplication, loss and transfer along a dated species tree.

AsymmeTree has such a process too, but it cannot give up a family that has grown too large, and its
rates of events are the same on every branch of the species tree.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

from supergenetree.errors import InputError
from supergenetree.simulation.scenario import Scenario
from supergenetree.trees.edit import restrict
from supergenetree.trees.history import Event, History
from supergenetree.trees.tree import Tree

_TRIES = 10_000
_SURPLUS = 1.15  # a family that is asked for by size may grow this much more, and miss the rest


@dataclass(frozen=True, slots=True)
class DatedSpecies:
    """A species tree of height 1. Its nodes, all named, are in order of age.

    For the branch above each: its substitution rate, and factors for the rates of duplication,
    loss and transfer.
    """

    tree: Tree
    ages: Sequence[float]
    paces: Sequence[float]
    factors: Sequence[Sequence[float]]


def _lognormal(rng: Random, spread: float) -> float:
    """With a mean of 1."""
    return rng.lognormvariate(-(spread**2) / 2, spread)


def dated_species(scenario: Scenario, rng: Random) -> DatedSpecies:
    tree = Tree()
    tops = [tree.add(name=f"s{number}") for number in range(1, scenario.species + 1)]
    ages, age = [0.0] * len(tops), 0.0
    while len(tops) > 1:
        age += rng.expovariate(len(tops) ** scenario.crowding)
        pair = tops.pop(rng.randrange(len(tops))), tops.pop(rng.randrange(len(tops)))
        tops.append(tree.add(pair, f"n{len(tops) + 1}"))
        ages.append(age)
    ages = [value / age for value in ages]
    paces = [1.0] * len(tree)
    for node in range(tree.root, -1, -1):
        for child in tree.children[node]:
            time = ages[node] - ages[child]
            tree.lengths[child] = round(time, 8)
            paces[child] = paces[node] * _lognormal(rng, scenario.species_spread * math.sqrt(time))
    factors = [[_lognormal(rng, scenario.event_spread) for _ in range(3)] for _ in ages]
    return DatedSpecies(tree, ages, paces, factors)


@dataclass(slots=True)
class _Gene:
    """A branch of the gene tree, which lies within one branch of the species tree."""

    species: int
    born: float
    speed: float
    ended: float = 0.0
    event: Event | None = Event.LEAF  # None if it was lost
    children: tuple[int, ...] = ()  # of a transfer, the one that moves is second


class _Growth:
    """One family's growth forwards in time, event by event (Gillespie's method)."""

    def __init__(self, scenario: Scenario, species: DatedSpecies, origin: int, rng: Random) -> None:
        self.scenario, self.species, self.rng = scenario, species, rng
        self.now = species.ages[origin] + scenario.stem
        self.parents = species.tree.parents()
        if origin != species.tree.root:
            self.now = min(self.now, species.ages[self.parents[origin]])
        self.genes: list[_Gene] = []
        self.living: dict[int, list[int]] = defaultdict(list)
        self.count = 0
        self._begin(origin, 1.0)
        self.rates = [
            [scenario.duplications * dup, scenario.losses * loss, scenario.transfers * transfer]
            for dup, loss, transfer in species.factors
        ]
        for leaf in species.tree.leaves():
            self.rates[leaf][0] *= scenario.recent_duplications
        self.totals = list(map(sum, self.rates))

    def _begin(self, species: int, speed: float) -> int:
        self.living[species].append(len(self.genes))
        self.genes.append(_Gene(species, self.now, speed))
        self.count += 1
        return len(self.genes) - 1

    def _end_any(self, species: int, event: Event | None) -> _Gene:
        here = self.living[species]
        gene = self.genes[here.pop(self.rng.randrange(len(here)))]
        gene.ended, gene.event = self.now, event
        self.count -= 1
        return gene

    def _duplicate(self, species: int) -> None:
        gene = self._end_any(species, Event.DUPLICATION)
        speed = gene.speed
        if self.rng.random() < self.scenario.fast_copies:
            speed = max(speed, self.rng.uniform(*self.scenario.speedup))
        gene.children = self._begin(species, gene.speed), self._begin(species, speed)

    def _transfer(self, donor: int) -> None:
        ages = self.species.ages
        others = [
            branch
            for branch, parent in enumerate(self.parents[:-1])
            if ages[branch] < self.now < ages[parent] and branch != donor
        ]
        if others:
            recipient = self.rng.choice(others)
            if self.living[recipient] and self.rng.random() < self.scenario.replacing:
                self._end_any(recipient, None)
            gene = self._end_any(donor, Event.TRANSFER)
            gene.children = self._begin(donor, gene.speed), self._begin(recipient, gene.speed)

    def _run_until(self, age: float, most: int) -> None:
        while 0 < self.count <= most:
            weights = [len(genes) * self.totals[branch] for branch, genes in self.living.items()]
            total = sum(weights)
            self.now -= self.rng.expovariate(total) if total else math.inf
            if self.now <= age:
                self.now = age
                return
            [branch] = self.rng.choices(list(self.living), weights)
            duplication, loss, _ = self.rates[branch]
            drawn = self.rng.random() * self.totals[branch]
            if drawn < duplication:
                self._duplicate(branch)
            elif drawn < duplication + loss:
                self._end_any(branch, None)
            else:
                self._transfer(branch)

    def survivors(self, most: int) -> list[int]:
        """The genes that live today; none if there were ever more than `most`."""
        tree, ages = self.species.tree, self.species.ages
        for node in range(tree.root, -1, -1):
            if ages[node] <= self.now:
                self._run_until(ages[node], most)
            if not 0 < self.count <= most:
                return []
            if not tree.children[node]:
                break
            while self.living[node]:
                gene = self._end_any(node, Event.SPECIATION)
                gene.children = tuple(self._begin(at, gene.speed) for at in tree.children[node])
            del self.living[node]
        return [gene for genes in self.living.values() for gene in genes]

    def history(self, family: str, seen: list[int]) -> History:
        """What is left of the tree on the genes `seen`. Their ids say nothing of its shape."""
        scenario, rng, species = self.scenario, self.rng, self.species
        digits = len(str(len(seen) - 1))
        ids = {gene: number for number, gene in enumerate(rng.sample(seen, len(seen)))}
        rate = scenario.divergence * rng.lognormvariate(0, scenario.family_spread)
        last = len(self.genes) - 1
        full = Tree()
        for number in range(last, -1, -1):
            gene = self.genes[number]
            where = species.tree.names[gene.species]
            pace = gene.speed * species.paces[gene.species] * _lognormal(rng, scenario.gene_spread)
            full.add(
                tuple(last - child for child in gene.children),
                f"{family}g{ids[number]:0{digits}}__{where}" if number in ids else "",
                (gene.born - gene.ended) * rate * pace,
                tags={"S": where, "event": gene.event or ""},
            )
        tree = restrict(full, set(full.names) - {""})
        events = tuple(Event(tags["event"]) for tags in tree.tags)
        moved = (tree.children[node][1] for node, e in enumerate(events) if e is Event.TRANSFER)
        lengths = [round(length or 0.0, 8) for length in tree.lengths[:-1]]
        plain = replace(tree, lengths=[*lengths, None], tags=[{}] * len(tree))
        return History(plain, tuple(tags["S"] for tags in tree.tags), events, frozenset(moved))


def _grown(
    scenario: Scenario, species: DatedSpecies, origin: int, sizes: range, rng: Random
) -> tuple[_Growth, list[int]]:
    # A family with twice too many genes is given up, though it might yet have shrunk.
    most = math.ceil(2 * sizes.stop / (1 - scenario.missing))
    for _ in range(_TRIES):
        growth = _Growth(scenario, species, origin, rng)
        seen = [gene for gene in growth.survivors(most) if rng.random() >= scenario.missing]
        if len(seen) in sizes:
            return growth, seen
    raise InputError(
        f"simulation: these rates hardly ever give a family of {sizes[0]} to {sizes[-1]} genes"
    )


def history_within(
    family: str, scenario: Scenario, species: DatedSpecies, sizes: range, rng: Random
) -> History:
    """A family as old as the species, under the scenario's rates, with a size in `sizes`."""
    growth, seen = _grown(scenario, species, species.tree.root, sizes, rng)
    return growth.history(family, seen)


def history_of_size(
    family: str, scenario: Scenario, species: DatedSpecies, size: int, rng: Random
) -> History:
    """A family of just `size` genes.

    A small one arises within a clade of few species. The duplication rate is the one at which
    that size is expected, whatever the scenario's.
    """
    tree = species.tree
    tips: list[int] = []
    for children in tree.children:
        tips.append(sum(tips[child] for child in children) or 1)
    clades = [
        node
        for node, parent in enumerate(tree.parents())
        if tips[node] <= size and (parent < 0 or tips[parent] > size)
    ]
    [origin] = rng.choices(clades, [tips[node] ** 3 for node in clades])
    growth_rate = math.log(size / tips[origin] / (1 - scenario.missing)) / (
        species.ages[origin] + scenario.stem
    )
    rate = max(0.0, growth_rate + scenario.losses - scenario.transfers)
    fitted = replace(scenario, duplications=rate, recent_duplications=1)
    growth, seen = _grown(fitted, species, origin, range(size, int(size * _SURPLUS) + 2), rng)
    return growth.history(family, rng.sample(seen, size))
