"""The paper's recurrence for MinSGT and MinLSGT, with no shortcut at all."""

import math
from functools import cache
from itertools import product

from oracles.nested import event, leaves


def _placements(tree):
    """A tree goes whole to one side, or its two children go to different sides."""
    if tree is None:
        return [(None, None)]
    whole = [(tree, None), (None, tree)]
    return whole if isinstance(tree, str) else [*whole, tree, tree[::-1]]


def _genes(trees):
    return frozenset().union(*(leaves(tree) for tree in trees if tree))


def optimum(inputs, species_tree, labels=None, weights=(1, 1)):
    """The least cost of a supertree of trees that may share genes; infinite if there is none."""

    @cache
    def best(trees):
        if len(_genes(trees)) == 1:
            return 0
        costs = [math.inf]
        for split in product(*map(_placements, trees)):
            left, right = zip(*split, strict=True)
            if not _genes(left) or not _genes(right) or _genes(left) & _genes(right):
                continue
            wanted = {
                labels[place][leaves(trees[place])]
                for place, sides in enumerate(split)
                if labels and all(sides)
            }
            duplication, losses = event(species_tree, _genes(left), _genes(right), "D" in wanted)
            if not (duplication and "S" in wanted):
                here = weights[0] * duplication + weights[1] * losses
                costs.append(here + best(left) + best(right))
        return min(costs)

    return best(tuple(inputs))


def supertrees(inputs):
    """Every supertree of trees that share no gene, once."""
    inputs = [tree for tree in inputs if tree]
    if len(inputs) == 1:
        return inputs
    found = []
    for split in product(*map(_placements, inputs)):
        left, right = zip(*split, strict=True)
        if any(right) and min(_genes(inputs)) in _genes(left):
            found += product(supertrees(left), supertrees(right))
    return found
