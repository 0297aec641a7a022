"""Typed orthologues against a look at every pair of genes."""

from collections import Counter
from dataclasses import replace

import pytest
from oracles.histories import evolved, meetings, random_species

from supergenetree.formats.newick import parse
from supergenetree.trees.history import history_from_tags
from supergenetree.trees.orthology import orthologue_pairs


def listed(history, least_support=0):
    pairs = orthologue_pairs(history, least_support)
    return sorted((*sorted((p.gene_a, p.gene_b)), p.type, p.support) for p in pairs)


@pytest.mark.parametrize("least_support", [0, 70, 100])
@pytest.mark.parametrize("seed", range(25))
def test_pairs_are_those_that_meet_at_a_speciation(seed, least_support):
    history, _ = evolved(random_species(5, seed), seed)
    tree, expected = history.tree, []
    for first, second, node in meetings(history):
        own = history.species[first], history.species[second]
        support = history.confidences[node]
        if history.events[node] == "speciation" and own[0] != own[1] and support >= least_support:
            copies = Counter(gene.split("__")[1] for gene in tree.leaf_names_below(node))
            kind = "-to-".join("one" if n == 1 else "many" for n in sorted(map(copies.get, own)))
            expected.append((*sorted((tree.names[first], tree.names[second])), kind, support))
    assert listed(history, least_support) == sorted(expected)


def test_a_transfer_back_into_a_species_makes_its_genes_many():
    history = history_from_tags(
        parse(
            "(h1[&&NHX:S=human],(m[&&NHX:S=mouse],h2[&&NHX:S=human])"
            "[&&NHX:S=mouse:H=Y@mouse@human])[&&NHX:S=top:D=N:CONF=80];"
        )
    )
    assert listed(history) == [("h1", "m", "one-to-many", 80)]
    unknown = replace(history, confidences=())
    assert (listed(unknown), listed(unknown, 1)) == ([("h1", "m", "one-to-many", None)], [])
