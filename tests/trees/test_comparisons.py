"""Comparing reconciled trees, against definitions and other readers."""

import random
from itertools import combinations

import pytest
from oracles import nested as n

from supergenetree.formats.newick import parse
from supergenetree.trees.compare import robinson_foulds, unrooted_topology
from supergenetree.trees.orthology import changed_pairs


def random_pair(seed):
    rng = random.Random(seed)
    species = n.random_tree("abcdef", rng)
    genes = n.random_genes(7, species, rng)
    return species, n.random_tree(genes, rng), n.random_tree(genes, rng)


def orthologues(tree, species):
    labels = n.lca_labels(tree, species)
    pairs = combinations(sorted(n.leaves(tree)), 2)
    return {pair for pair in pairs if labels[n.leaves(n.lca(tree, set(pair)))] == "S"}


@pytest.mark.parametrize("seed", range(20))
def test_comparisons_against_the_definitions_and_ete3(seed):
    import ete3

    species, *trees = random_pair(seed)
    first, second = (parse(n.newick(tree, n.lca_labels(tree, species))) for tree in trees)
    old, new = (orthologues(tree, species) for tree in trees)
    assert set(changed_pairs(first, second)) == {(*pair, pair in new) for pair in old ^ new}
    theirs = [ete3.Tree(n.newick(tree)) for tree in trees]
    assert robinson_foulds(first, second) == theirs[0].robinson_foulds(theirs[1])[0]
    theirs[0].set_outgroup(theirs[0].get_leaves()[seed % 7])
    assert unrooted_topology(parse(theirs[0].write())) == unrooted_topology(first)
    assert unrooted_topology(second) != unrooted_topology(first)
