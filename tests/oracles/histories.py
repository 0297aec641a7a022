"""Families that evolve forwards in a species tree, so that their events and losses are known."""

import random
from itertools import combinations

from oracles import nested as n
from supergenetree.formats.newick import parse
from supergenetree.trees.history import Event, History, history_from_tags
from supergenetree.trees.lineages import BranchEvents
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree


def random_species(count, seed=0):
    names = [f"s{number}" for number in range(count)]
    return SpeciesTree(parse(n.newick(n.random_tree(names, random.Random(seed)))))


def history_from(text):
    """From NHX in brief: `[R:D=Y]` for `[&&NHX:S=R:D=Y]`."""
    return history_from_tags(parse(text.replace("[", "[&&NHX:S=")))


def evolved(species, seed, **rates):
    """A history, and its losses by branch."""
    history, truth = evolved_with_truth(species, seed, **rates)
    return history, truth.losses


def evolved_with_truth(species, seed, duplication=0.15, loss=0.2, transfer=0.1, sorting=0):
    """A history, and what happened. No loss hides an event or moves a transfer's end.

    With the chance `sorting`, the lineages of a speciation stay apart up to the one above it,
    where all join in a random order.
    """
    rng, branches = random.Random(seed), species.tree
    tree, places, events, transferred, truth = Tree(), [], [], set(), BranchEvents()
    clades = [set(branches.postorder(branch)) for branch in range(len(branches))]

    def add(branch, event, *children):
        places.append(branch)
        events.append(event)
        if children:
            return tree.add(children, support=str(rng.choice([100, 100, 97, 80, 45])))
        return tree.add(name=f"g{len(tree)}__{branches.names[branch]}")

    def joined(lineages):
        while len(lineages) > 1:
            pair = [lineages.pop(rng.randrange(len(lineages)) if sorting else 0) for _ in "ab"]
            above = next(b for b, own in enumerate(clades) if own >= {places[n] for n in pair})
            lineages.append(add(above, Event.SPECIATION, *pair))
        return lineages[0]

    def grow(branch, may_lose=True):
        """The lineages that leave the top of the branch."""
        apart = [b for b in range(len(branches)) if not clades[b] & clades[branch]]
        below, name = branches.children[branch], branches.names[branch]
        if rng.random() < duplication:
            truth.duplications[name] += 1
            return [add(branch, Event.DUPLICATION, joined(grow(branch)), joined(grow(branch)))]
        if apart and rng.random() < transfer:
            recipient = rng.choice(apart)
            truth.transfers[name, branches.names[recipient]] += 1
            children = [joined(grow(recipient, may_lose=False)), joined(grow(branch))]
            transferred.add(children[0])
            return [add(branch, Event.TRANSFER, *rng.sample(children, 2))]
        truth.genes[name] += 1
        if not below:
            return [add(branch, Event.LEAF)]
        if may_lose and rng.random() < loss:
            kept, lost = rng.sample(below, 2)
            truth.losses[branches.names[lost]] += 1
            return grow(kept)
        lineages = [lineage for child in below for lineage in grow(child)]
        return lineages if sorting and rng.random() < sorting else [joined(lineages)]

    truth.originations[branches.names[-1]] += 1
    joined(grow(branches.root, may_lose=False))
    sure = tuple(rng.choice([100, 99.5, 70, 20]) if below else None for below in tree.children)
    sorted_nodes = frozenset(
        node
        for node, children in enumerate(tree.children)
        if events[node] == Event.SPECIATION and places[node] in [places[c] for c in children]
    )
    names = tuple(branches.names[place] for place in places)
    return History(tree, names, tuple(events), frozenset(transferred), sure, sorted_nodes), truth


def meets_without_transfer(history, first, second, node):
    cut_off = [history.tree.postorder(top) for top in history.transferred]
    return not any(node not in clade and (first in clade or second in clade) for clade in cut_off)


def meetings(history):
    """Every pair of leaves, with the lowest node that has both below it."""
    tree = history.tree
    below = [set(tree.postorder(node)) for node in range(len(tree))]
    for pair in combinations(tree.leaves(), 2):
        yield *pair, next(node for node in range(len(tree)) if below[node].issuperset(pair))
