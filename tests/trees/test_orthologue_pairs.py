"""Typed orthologues against a look at every pair of genes."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from oracles.histories import evolved, meetings, meets_without_transfer, random_species

from supergenetree.formats.newick import parse
from supergenetree.trees.history import history_from_tags
from supergenetree.trees.orthology import orthologue_pairs


def listed(history, least_support=0):
    pairs = orthologue_pairs(history, least_support)
    return sorted((*sorted((p.gene_a, p.gene_b)), p.type, p.support) for p in pairs)


@pytest.mark.parametrize("least_support", [0, 70, 100])
@pytest.mark.parametrize("seed", range(24))
def test_pairs_are_those_that_meet_at_a_speciation_with_no_transfer(seed, least_support):
    history, _ = evolved(random_species(5, seed), seed, sorting=0.4)
    tree, expected, rng = history.tree, [], random.Random(seed)
    leaves = tree.leaves()
    own = {(a, b): rng.choice([100, 70, 3]) for b in leaves for a in leaves if a < b and seed % 2}
    history = replace(history, pair_supports=bytes(own.values()))
    pairs = [
        (first, second, node)
        for first, second, node in meetings(history)
        if history.events[node] == "speciation"
        and meets_without_transfer(history, first, second, node)
    ]
    for first, second, node in pairs:
        genes = {gene for *pair, where in pairs if where == node for gene in pair}
        copies = Counter(history.species[gene] for gene in genes)
        counts = sorted(copies[history.species[gene]] for gene in (first, second))
        kind = "-to-".join("one" if count == 1 else "many" for count in counts)
        support = own.get((first, second), history.confidences[node])
        if support >= least_support:
            expected.append((*sorted((tree.names[first], tree.names[second])), kind, support))
    assert listed(history, least_support) == sorted(expected)


def test_a_transfer_back_into_a_species_is_no_orthologue():
    history = history_from_tags(
        parse(
            "(h1[&&NHX:S=human],(m[&&NHX:S=mouse],h2[&&NHX:S=human])"
            "[&&NHX:S=mouse:H=Y@mouse@human])[&&NHX:S=top:D=N:CONF=80];"
        )
    )
    assert listed(history) == [("h1", "m", "one-to-one", 80)]
    unknown = replace(history, confidences=())
    assert (listed(unknown), listed(unknown, 1)) == ([("h1", "m", "one-to-one", None)], [])
