"""Histories as tags, and their events by species branch."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from oracles import nested as n
from oracles.histories import evolved, random_species
from support import SPECIES

from supergenetree import InputError
from supergenetree.formats.newick import parse, to_newick
from supergenetree.trees.history import Event, history_from_tags, history_of, tagged_tree
from supergenetree.trees.lineages import BranchEvents, Lineages
from supergenetree.trees.reconcile import reconcile
from supergenetree.trees.species import SpeciesTree

TRANSFER = (
    "((a[&&NHX:S=human:G=kept],b[&&NHX:S=rat])90[&&NHX:S=rat:D=N:H=Y@rat@human:CONF=87.5],"
    "c[&&NHX:S=rat])[&&NHX:S=rat:D=Y:CONF=0];"
)


def test_tags_are_read_and_written_as_generax_places_them():
    history = history_from_tags(parse(TRANSFER))
    assert history.events[2::2] == (Event.TRANSFER, Event.DUPLICATION)
    assert (history.transferred, history.confidences[2::2]) == ({0}, (87.5, 0))
    assert to_newick(tagged_tree(history), tags=True) == TRANSFER


def test_stale_event_tags_are_dropped():
    history = history_from_tags(parse(TRANSFER.replace("D=Y", "DD=Y")))
    events = tuple(Event.SPECIATION if event != Event.LEAF else event for event in history.events)
    tree = tagged_tree(replace(history, events=events, transferred=frozenset(), confidences=()))
    assert tree.tags[2::2] == [{"S": "rat", "D": "N"}] * 2


@pytest.mark.parametrize(("old", "new"), [("@human", "@mouse"), ("S=human:", "")])
def test_tags_that_make_no_history_are_refused(old, new):
    with pytest.raises(InputError, match=r"leaf a|joins a and b"):
        history_from_tags(parse(TRANSFER.replace(old, new)))


@pytest.mark.parametrize("seed", range(30))
def test_events_and_losses_are_those_that_happened(seed):
    species = random_species(7, seed)
    history, losses = evolved(species, seed)
    again = history_from_tags(tagged_tree(history))
    assert replace(again, tree=history.tree) == history

    found = Lineages(species).count(history, prune_species_tree=False)
    places, parents = history.species, history.tree.parents()
    doubled = [at for at, e in zip(places, history.events, strict=True) if e == Event.DUPLICATION]
    moved = [(places[parents[child]], places[child]) for child in history.transferred]
    assert found == BranchEvents(Counter(doubled), losses, Counter(moved))
    twice = BranchEvents(Counter(doubled * 2), losses + losses, Counter(moved * 2))
    assert BranchEvents.summed([found, found]) == twice


@pytest.mark.parametrize("pruned", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_totals_are_those_of_the_reconciliation(seed, pruned):
    rng, species = random.Random(seed), random_species(9, seed)
    whole = n.from_tree(species.tree)
    genes = n.random_tree(n.random_genes(6, whole, rng), rng)
    tree, own = parse(n.newick(genes)), n.species_in(n.leaves(genes))
    index = species.index(own if pruned else None)
    species_of = {gene: gene.split("__")[1] for gene in tree.leaf_names()}
    history = history_of(tree, reconcile(tree, species_of, index), index)
    found = Lineages(species).count(history, pruned)
    expected = n.counts(genes, n.restrict(whole, own) if pruned else whole)
    assert (found.duplications.total(), found.losses.total()) == expected


@pytest.mark.parametrize("top", ["S=rat:D=N", "S=mouse:D=Y", "S=yeti:D=Y"])
def test_a_history_that_defies_the_species_tree_is_refused(top):
    history = history_from_tags(parse(TRANSFER.replace("S=rat:D=Y", top)))
    with pytest.raises(InputError, match="species tree"):
        Lineages(SpeciesTree(parse(SPECIES))).count(history)


def test_the_fixed_resolution_of_a_polytomy_invents_no_event():
    species = SpeciesTree(parse("((a,b,c,(d,f)Q)P,e)R;"))
    text = "(((a[a],c[c])[P],(b[b],d[d])[P])[P],(e[e],f[f])[R])[R:D=Y];".replace("[", "[&&NHX:S=")
    found = Lineages(species).count(history_from_tags(parse(text)))
    assert found == BranchEvents(Counter(R=1), Counter(e=1, f=1, d=1))
