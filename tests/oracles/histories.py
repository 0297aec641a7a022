"""Families that evolve forwards in a species tree, so that their events and losses are known."""

import random
from collections import Counter
from itertools import combinations

from oracles import nested as n
from supergenetree.formats.newick import parse
from supergenetree.trees.history import Event, History
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree


def random_species(count, seed=0):
    names = [f"s{number}" for number in range(count)]
    return SpeciesTree(parse(n.newick(n.random_tree(names, random.Random(seed)))))


def evolved(species, seed, duplication=0.15, loss=0.2, transfer=0.1):
    """A history, and its losses by branch. No loss hides an event or moves a transfer's end."""
    rng, branches = random.Random(seed), species.tree
    tree, places, events, transferred, losses = Tree(), [], [], set(), Counter()
    clades = [set(branches.postorder(branch)) for branch in range(len(branches))]

    def add(branch, event, *children):
        places.append(branches.names[branch])
        events.append(event)
        if children:
            return tree.add(children, support=str(rng.choice([100, 100, 97, 80, 45])))
        return tree.add(name=f"g{len(tree)}__{places[-1]}")

    def grow(branch, may_lose=True):
        apart = [b for b in range(len(branches)) if not clades[b] & clades[branch]]
        below = branches.children[branch]
        if rng.random() < duplication:
            return add(branch, Event.DUPLICATION, grow(branch), grow(branch))
        if apart and rng.random() < transfer:
            children = [grow(rng.choice(apart), may_lose=False), grow(branch)]
            transferred.add(children[0])
            return add(branch, Event.TRANSFER, *rng.sample(children, 2))
        if not below:
            return add(branch, Event.LEAF)
        if may_lose and rng.random() < loss:
            kept, lost = rng.sample(below, 2)
            losses[branches.names[lost]] += 1
            return grow(kept)
        return add(branch, Event.SPECIATION, *map(grow, below))

    grow(branches.root, may_lose=False)
    sure = tuple(rng.choice([100, 99.5, 70, 20]) if below else None for below in tree.children)
    return History(tree, tuple(places), tuple(events), frozenset(transferred), sure), losses


def meetings(history):
    """Every pair of leaves, with the lowest node that has both below it."""
    tree = history.tree
    below = [set(tree.postorder(node)) for node in range(len(tree))]
    for pair in combinations(tree.leaves(), 2):
        yield *pair, next(node for node in range(len(tree)) if below[node].issuperset(pair))
