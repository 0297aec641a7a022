"""Lineage sorting: gene lineages coalesce within the locus tree (Rasmussen and Kellis 2012).

A new locus, whether copied or transferred, starts from one chromosome, so all its lineages must
have coalesced by its birth. Drawing until they have can take for ever. So the number of lineages at
each end of each branch is drawn first, given that, and then the times.
"""

import math
from collections.abc import Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from supergenetree.simulation.loci import Locus
from supergenetree.trees.history import Event
from supergenetree.trees.tree import Tree

Chances = NDArray[np.float64]  # of each number of lineages, from 0


def _transitions(most: int, span: float) -> Chances:
    """The chance that i lineages are j after `span` coalescent units."""
    pairs = np.array([math.comb(count, 2) for count in range(most + 1)])
    return np.asarray(expm(span * (np.diag(pairs[1:], -1) - np.diag(pairs))).clip(0))


def _draw(weights: Chances, rng: Random) -> int:
    return rng.choices(range(len(weights)), weights.tolist())[0]


def _lineage_counts(loci: Sequence[Locus], spans: Sequence[float], rng: Random) -> list[int]:
    """How many lineages leave the top of each branch. The first has no top, so there it is one."""
    copies = (Event.DUPLICATION, Event.TRANSFER)
    new = {locus.children[1] for locus in loci if locus.event in copies}
    joint: dict[int, Chances] = {}  # of the numbers at the bottom and at the top
    tops: dict[int, Chances] = {}
    for place, locus in reversed(list(enumerate(loci))):
        bottom = np.array([0.0, 1.0] if locus.name else [1.0])
        for child in locus.children:
            bottom = np.convolve(bottom, tops[child])
        steps = _transitions(len(bottom) - 1, spans[place]) if place else np.array([0.0, 1.0])
        joint[place] = bottom[:, None] * steps
        tops[place] = joint[place].sum(axis=0)
        if place in new and len(bottom) > 1:
            tops[place] = np.array([0.0, 1.0])
    counts = [1] * len(loci)
    for place, locus in enumerate(loci):
        if locus.children:
            total = _draw(joint[place][:, counts[place]], rng)
            first, second = (
                np.pad(tops[child], (0, total))[: total + 1] for child in locus.children
            )
            share = _draw(first * second[::-1], rng)
            counts[locus.children[0]], counts[locus.children[1]] = share, total - share
    return counts


def _waits(start: int, end: int, span: float, rng: Random) -> list[float]:
    """The times between the coalescences that make `end` lineages of `start` within `span`."""
    rates = [math.comb(count, 2) - math.comb(end, 2) for count in range(start, end, -1)]
    while True:
        waits = [-math.log1p(rng.random() * math.expm1(-rate * span)) / rate for rate in rates]
        if sum(waits) <= span:
            return waits


def gene_tree(loci: Sequence[Locus], coalescence_times: Sequence[float], rng: Random) -> Tree:
    """The tree of the genes that are seen. `coalescence_times` are by species branch."""
    spans = [(locus.born - locus.ended) / coalescence_times[locus.species] for locus in loci]
    counts = _lineage_counts(loci, spans, rng)
    spans[0] = math.inf
    tree = Tree()
    lengths: dict[int, float] = {}
    leaving: dict[int, list[int]] = {}
    for place, locus in reversed(list(enumerate(loci))):
        lineages = [node for child in locus.children for node in leaving.pop(child)]
        if locus.name:
            lineages.append(tree.add(name=locus.name))
        pace = locus.speed * coalescence_times[locus.species]
        waits = _waits(len(lineages), counts[place], spans[place], rng)
        for step, wait in enumerate([*waits, spans[place] - sum(waits)]):
            for node in lineages:
                lengths[node] = lengths.get(node, 0.0) + wait * pace
            if step < len(waits):
                pair = tuple(lineages.pop(rng.randrange(len(lineages))) for _ in range(2))
                lineages.append(tree.add(pair))
        leaving[place] = lineages
    tree.lengths = [*(round(lengths[node], 8) for node in range(tree.root)), None]
    return tree
