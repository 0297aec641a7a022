"""What the local searches promise beyond a valid tree, and the check on every answer."""

import math
import random

import pytest
from oracles import nested as n

from supergenetree import Options, Weights, build, correct
from supergenetree.formats.newick import parse
from supergenetree.solvers import refine
from supergenetree.solvers.anytime import Remerging
from supergenetree.solvers.clades import Clades
from supergenetree.solvers.kernel.forest import LABEL_FREE
from supergenetree.solvers.limits import Allowance
from supergenetree.solvers.overlap import OverlapSearch
from supergenetree.solvers.problem import Problem
from supergenetree.solvers.result import checked_tree
from supergenetree.solvers.tables import Neighbourhoods
from supergenetree.trees.reconcile import reconcile
from supergenetree.trees.species import SpeciesTree

SPECIES = ((("a", "b"), ("c", "d")), ("e", "f"))
INDEX = SpeciesTree(parse(n.newick(SPECIES))).index()


def case(seed, subtrees, size):
    """A problem, its family as text, and each gene's species."""
    rng = random.Random(seed)
    parts = [
        n.random_tree(n.random_genes(size, SPECIES, rng, f"t{i}g"), rng) for i in range(subtrees)
    ]
    text = n.newick(n.random_tree(parts, rng), marked=parts)
    tree = parse(text)
    species_of = {gene: gene[-1] for gene in tree.leaf_names()}
    roots = [node for node, name in enumerate(tree.names) if name == "m"]
    events = reconcile(tree, species_of, INDEX)
    return Problem(tree, events, roots, INDEX, Weights(), False), text, species_of


def refined_costs(memory, steps, size):
    problem, *_ = case(0, 6, size)
    refinement = refine.Refinement(problem.forest, problem.roots, problem.original, memory)
    costs = [problem.forest.cost(refinement.best)]
    for _ in range(steps):
        refinement.step()
        refinement.offer(problem.original)
        costs.append(problem.forest.cost(refinement.best))
    assert costs == sorted(costs, reverse=True)
    return costs


def test_refinement_improves_and_keeps_its_best_tree_when_it_frees_nodes(monkeypatch):
    costs = refined_costs(2**30, 300, 8)
    assert costs[-1] < costs[0]
    monkeypatch.setattr(refine, "_SPARE_NODES", 0)
    assert refined_costs(2**30, 300, 8) == costs


def test_refinement_grafts_where_no_merge_fits(monkeypatch):
    monkeypatch.setattr("supergenetree.solvers.trs._NEGLIGIBLE", 0)
    monkeypatch.delattr(refine, "merge")
    costs = refined_costs(0, 60, 2)
    assert costs[-1] < costs[0]


def test_neighbourhoods_start_from_the_labelled_optimum_and_get_below_it():
    gains = []
    for seed in range(8):
        problem, text, _ = case(seed, 3, 6)
        options = Options(trust="marked", prune_species_tree=False)
        labelled = correct(text, n.newick(SPECIES), "lsgt", options=options).cost_after
        nearby = Neighbourhoods(problem, Allowance(2**60, math.inf, 2**30))
        costs = [problem.forest.cost(nearby.next_tree(2**60)) for _ in range(8)]
        assert costs[0] <= labelled
        gains.append(costs[0] - min(costs))
    assert any(gains)


def test_remerging_keeps_the_cheaper_of_its_tree_and_an_offer():
    clades = Clades({gene: gene for gene in "abc"}, INDEX, Weights())
    good, bad, *inputs = (
        clades.add(tree := parse(text), [LABEL_FREE] * len(tree))
        for text in ("((a,b),c);", "((a,c),b);", "(a,b);", "(b,c);")
    )
    for start, offered in ((good, bad), (bad, good)):
        remerging = Remerging(clades, inputs, start)
        remerging.offer(offered)
        assert remerging.best == good


def test_a_build_starts_from_the_sum_of_its_inputs_costs():
    trees = [(("x__a", "y__c"), "z__b"), (("x__a", "y__c"), "w__a")]
    options = Options(prune_species_tree=False)
    result = build(list(map(n.newick, trees)), n.newick(SPECIES), options=options)
    assert result.cost_before == sum(sum(n.counts(tree, SPECIES)) for tree in trees) > 0


def test_an_answer_that_lost_a_gene_or_miscounts_never_leaves():
    problem, _, species_of = case(0, 3, 4)
    genes = {leaf: problem.tree.names[leaf] for leaf in problem.tree.leaves()}
    with pytest.raises(AssertionError, match="lost or repeated"):
        checked_tree(problem.forest, problem.roots[0], genes, species_of, INDEX, Weights())
    with pytest.raises(AssertionError, match="miscounted"):
        checked_tree(problem.forest, problem.original, genes, species_of, INDEX, Weights(2, 1))


def test_the_search_of_overlapping_trees_pauses_when_its_own_parts_fill_the_memory():
    clades = Clades({gene: gene for gene in "abc"}, INDEX, Weights())
    roots = [clades.add(parse(text), [LABEL_FREE] * 3) for text in ("(a,b);", "(b,c);")]
    search = OverlapSearch(clades, roots)
    assert search.run(Allowance(2**60, math.inf, 1000)) == "memory"
    assert (search.run(Allowance(2**60, math.inf, 2**20)), search.is_solved()) == ("", True)
