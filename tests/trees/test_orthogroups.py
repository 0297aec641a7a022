"""Orthogroups and single-copy sets, against the pairs and against what happened."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from oracles.histories import (
    evolved,
    evolved_with_truth,
    history_from,
    meetings,
    meets_without_transfer,
    random_species,
)

from supergenetree.formats.newick import parse
from supergenetree.trees.orthogroups import Level, single_copy_sets
from supergenetree.trees.orthology import orthologue_pairs


@pytest.mark.parametrize("seed", range(20))
def test_an_orthogroup_is_what_descends_from_one_gene_of_the_ancestor(seed):
    species = random_species(6, seed)
    history, truth = evolved_with_truth(species, seed, sorting=0.5)
    met = [meeting for meeting in meetings(history) if meets_without_transfer(history, *meeting)]
    for ancestor in set(range(len(species.tree))) - set(species.tree.leaves()):
        *below, name = (species.tree.names[node] for node in species.tree.postorder(ancestor))
        genes = [leaf for leaf in history.tree.leaves() if history.species[leaf] in below]
        groups = Level(species.tree, ancestor).orthogroups(history)
        assert sorted(gene for group in groups for gene in group) == genes
        assert {pair for group in groups for pair in combinations(sorted(group), 2)} == {
            (first, second)
            for first, second, node in met
            if first in genes and second in genes
            if history.events[node] == "speciation" or history.species[node] in below
        }
        arrivals = truth.transfers_in()
        assert len(groups) == truth.genes[name] + sum(arrivals[branch] for branch in below)


def test_copies_within_a_sorted_lineage_stay_with_their_common_orthologue():
    history = history_from("(((h1[H],g1[G])[R],(h2[H],g2[G])[R])[R:D=Y],c[C])[R:ILS=Y];")
    [group] = Level(parse("((H,C)HC,G)R;"), 2).orthogroups(history)
    assert sorted(history.tree.names[leaf] for leaf in group) == ["c", "h1", "h2"]


@pytest.mark.parametrize("least_support", [0, 70])
@pytest.mark.parametrize("own_supports", [False, True])
def test_single_copy_sets_are_of_listed_one_to_one_pairs(own_supports, least_support):
    sizes = Counter()
    for seed in range(40):
        history, _ = evolved(random_species(7, seed), seed, sorting=0.4)
        names, rng = history.tree.names, random.Random(seed)
        if own_supports:
            pairs = combinations(history.tree.leaves(), 2)
            supports = bytes(rng.choice([100, 100, 100, 90, 70, 69]) for _ in pairs)
            history = replace(history, pair_supports=supports)
        listed = {frozenset((p.gene_a, p.gene_b)): p for p in orthologue_pairs(history)}
        sets = list(single_copy_sets(history, least_support, 3))
        for found in sets:
            pairs = [
                listed[frozenset((names[a], names[b]))] for a, b in combinations(found.leaves, 2)
            ]
            assert {pair.type for pair in pairs} == {"one-to-one"}
            assert found.support == min(pair.support for pair in pairs) >= least_support
        leaves = [leaf for found in sets for leaf in found.leaves]
        assert len(leaves) == len(set(leaves))
        sizes.update(len(found.leaves) for found in sets)
    assert min(sizes) == 3
    assert sizes.total() > 15


def test_a_duplication_or_a_doubtful_gene_costs_a_set_only_those_species():
    history = history_from(
        "((((a[A],b[B])[AB:CONF=99],(c1[C],c2[C])[C:D=Y])[ABC:CONF=10],d[D])[ABCD:CONF=95],e[E])"
        "[R:CONF=40];"
    )

    def sets(*limits):
        found = single_copy_sets(history, *limits)
        return [("".join(history.tree.names[n] for n in s.leaves), s.support) for s in found]

    assert (sets(0, 1), sets(90, 3), sets(90, 4)) == ([("abde", 40)], [("abd", 95)], [])
