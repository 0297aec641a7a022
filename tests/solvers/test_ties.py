"""Which of the equally cheap trees is returned, against all of them."""

import random

import pytest
from oracles import nested as n
from oracles.recurrence import supertrees
from support import SPECIES

from supergenetree import Options, correct


def improvable_cases(sizes, seeds):
    """Each original and its species, its trusted subtrees, and all their cheapest supertrees."""
    for seed in range(seeds):
        rng = random.Random(seed)
        species = n.random_tree("abc", rng)
        parts = [
            n.random_tree(n.random_genes(size, species, rng, f"t{place}g"), rng)
            for place, size in enumerate(sizes)
        ]
        original = n.random_tree(parts, rng)
        species = n.restrict(species, n.species_in(n.leaves(original)))
        costs = {tree: sum(n.counts(tree, species)) for tree in supertrees(parts)}
        if (least := min(costs.values())) < sum(n.counts(original, species)):
            yield original, species, parts, [tree for tree in costs if costs[tree] == least]


def corrected(original, species, parts, method, ties):
    options = Options(trust="marked", ties=ties)
    text = n.newick(original, marked=parts)
    return n.from_tree(correct(text, n.newick(species), method, options=options).tree)


@pytest.mark.parametrize("method", ["sgt", "trs"])
def test_a_merge_keeps_as_many_clades_as_a_cheapest_tree_can(method):
    mattered = 0
    for original, species, parts, cheapest in improvable_cases((4, 3), 60):
        near, first = (
            corrected(original, species, parts, method, t) for t in ("original", "first")
        )
        kept = [len(n.clades(tree) & n.clades(original)) for tree in (near, first, *cheapest)]
        assert kept[0] == max(kept[2:])
        mattered += kept[1] < kept[0]
    assert mattered


def test_a_search_splits_genes_as_the_original_does_wherever_a_cheapest_tree_can():
    mattered = 0
    for original, species, parts, cheapest in improvable_cases((2, 2, 1), 60):
        near, first = (corrected(original, species, parts, "sgt", t) for t in ("original", "first"))
        mattered += n.clades(near) != n.clades(first)
        for node in n.inner(near):
            genes = n.leaves(node)
            halves = set(map(n.leaves, n.restrict(original, genes)))
            if any(n.clades(tree) >= {genes, *halves} for tree in cheapest):
                assert set(map(n.leaves, node)) == halves
    assert mattered


def test_a_polytomy_pairs_the_subtrees_that_the_original_had_nearest():
    # By their order alone b would pair with c, and d with e, at the same cost.
    text = "((a__human,z__mouse)m,(b__human,((c__mouse,d__human),e__mouse)));"
    result = correct(text, SPECIES, "polytomy", options=Options(trust="marked"))
    assert result.cost_after < result.cost_before
    assert {"c__mouse", "d__human"} in n.clades(n.from_tree(result.tree))
