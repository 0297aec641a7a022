"""Histories as tags, and their events by species branch."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from oracles import nested as n
from oracles.histories import evolved_with_truth, history_from, random_species
from support import SPECIES

from supergenetree import InputError
from supergenetree.formats.newick import parse, to_newick
from supergenetree.trees.history import Event, history_from_tags, history_of, tagged_tree
from supergenetree.trees.lineages import Lineages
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


@pytest.mark.parametrize("sorting", [0, 0.6])
def test_events_losses_and_copies_are_those_that_happened(sorting):
    sorted_nodes = 0
    for seed in range(100):
        species = random_species(7, seed)
        history, truth = evolved_with_truth(species, seed, sorting=sorting)
        assert replace(history_from_tags(tagged_tree(history)), tree=history.tree) == history
        assert Lineages(species).count(history) == truth
        sorted_nodes += len(history.sorted_nodes)
    assert (sorted_nodes > 100) == bool(sorting)


@pytest.mark.parametrize("seed", range(15))
def test_totals_are_those_of_the_reconciliation(seed):
    rng, species = random.Random(seed), random_species(9, seed)
    whole = n.from_tree(species.tree)
    genes = n.random_tree(n.random_genes(6, whole, rng), rng)
    tree, index = parse(n.newick(genes)), species.index()
    species_of = {gene: gene.split("__")[1] for gene in tree.leaf_names()}
    found = Lineages(species).count(history_of(tree, reconcile(tree, species_of, index), index))
    assert (found.duplications.total(), found.losses.total()) == n.counts(genes, whole)


APES = SpeciesTree(parse("((H,C)HC,G)R;"))


@pytest.mark.parametrize("copies", ["h[H],g[G]", "g[G],h[H]"])
def test_a_duplication_in_a_sorted_lineage_is_counted_alike_in_either_order(copies):
    history = history_from(f"(({copies})[R:D=Y],c[C])[R:ILS=Y];")
    found = Lineages(APES).count(history)
    assert (found.losses, found.genes) == (Counter(G=1, HC=1), Counter(R=2, HC=1, H=1, C=1, G=1))
    hung = {history.tree.names[loss.node]: loss.branch for loss in Lineages(APES).losses(history)}
    assert hung["g"] == "HC"


@pytest.mark.parametrize(
    "text",
    [
        "((h[H],g[G])[R],c[C])[R];",
        "((h[H],c[C])[HC],g[G])[R:ILS=Y];",
        "((h[H],g[G])[R],h2[H])[R:ILS=Y];",
        "(h[H],c[C])[R];",
        "(h[HC],g[G])[R];",
    ],
)
def test_a_speciation_that_sorting_does_not_explain_is_refused(text):
    with pytest.raises(InputError, match="defies"):
        Lineages(APES).count(history_from(text))


@pytest.mark.parametrize("top", ["S=rat:D=N", "S=mouse:D=Y", "S=yeti:D=Y"])
def test_a_history_that_defies_the_species_tree_is_refused(top):
    history = history_from_tags(parse(TRANSFER.replace("S=rat:D=Y", top)))
    with pytest.raises(InputError, match="species tree"):
        Lineages(SpeciesTree(parse(SPECIES))).count(history)


def test_a_history_on_the_resolution_of_a_polytomy_keeps_its_places():
    species = SpeciesTree(parse("((a,b,c)P,e)R;"))
    assert to_newick(species.tree) == "(((a,b)P.1,c)P,e)R;"
    history = history_from("(((a1[a],a2[a])[P:D=Y],c[c])[P:ILS=Y],b[b])[P:ILS=Y];")
    assert Lineages(species).count(history).duplications == {"P": 1}
