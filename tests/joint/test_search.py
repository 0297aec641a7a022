"""The penalty against its definition, and the search against enumeration."""

import math
from dataclasses import replace

import pytest
from oracles import nested
from oracles.penalty import clock_penalty, least_event_weight

from supergenetree import Improving
from supergenetree.formats.newick import parse
from supergenetree.joint.improving import improve_family
from supergenetree.joint.search import CLOCK_SPREAD, Reach, Search
from supergenetree.joint.start import set_up
from supergenetree.likelihood.builtin import BuiltinEngine
from supergenetree.trees.compare import branch_keys, unrooted_topology
from supergenetree.trees.edit import reroot
from supergenetree.trees.history import Event
from supergenetree.trees.reconcile import reconcile

either = pytest.mark.parametrize("transfers", [False, True])
BUSY = {"duplications": 1, "losses": 1, "transfers": 0.5, "fragments": 0.3, "sites": 80}


def begun(task, species, transfers, settings=None):
    settings = settings or Improving()
    start = set_up(task, species, settings)
    return start, Search(start, start.fitter, settings, transfers)


def penalties(tree, start, transfers):
    patterns, family = start.fitter.patterns, start.family
    sites = dict(zip(patterns.genes, patterns.residue_counts(), strict=True))
    weights = 3, 2, 4.5 if transfers else math.inf
    events = least_event_weight(tree, family.species_of, family.index, *weights)
    return events, clock_penalty(tree, sites, 2.5, CLOCK_SPREAD)


@either
def test_the_running_score_is_that_of_the_tree_after_every_pass(simulated, transfers):
    forest, moved = simulated(8, range(6, 18), **BUSY), 0
    for task in forest.tasks():
        start, search = begun(task, forest.species, transfers)
        for _ in range(2):
            moved += search.moves.regraft(Reach(8, 20, 8, 4, 4), True, 2**62)
            moved += search.moves.reroot()
            tree, _ = search.placed_tree()
            kept = search.moves.event_penalty, search.moves.clock_penalty
            assert kept == pytest.approx(penalties(tree, start, transfers), abs=1e-4)
            fresh = BuiltinEngine().evaluate(tree, task.sequences, start.model, start.fitter.rates)
            assert search.moves.lnl == pytest.approx(fresh.lnl, abs=1e-3)
    assert moved > 15


@either
def test_every_rooting_is_priced_right(simulated, transfers):
    forest = simulated(3, range(6, 12), **BUSY)
    for task in forest.tasks():
        start, search = begun(task, forest.species, transfers)
        tree, placed = search.placed_tree()
        now, rises = sum(penalties(tree, start, transfers)), search.moves.rootings()
        expected = [sum(penalties(reroot(tree, n), start, transfers)) for n in range(tree.root)]
        assert [now + rises[here.node] for here in placed[:-1]] == pytest.approx(expected, abs=1e-4)
        assert search.moves.lnl - search.begin() == pytest.approx(min(expected), abs=1e-4)


@either
def test_the_history_weighs_what_the_penalty_says(simulated, transfers):
    forest, seen = simulated(10, range(6, 20), **BUSY), set()
    for task in forest.tasks():
        result = improve_family(task, forest.species, Improving(clock_weight=0), transfers)
        after, index = result.after, forest.species.index(task.family.species_of.values())
        weight = 3 * after.duplications + 2 * after.losses + 4.5 * after.transfers
        assert after.lnl - after.score == pytest.approx(weight, abs=1e-3)
        assert len(after.history.transferred) == after.transfers
        seen |= set(after.history.events)
        if not transfers:
            plain = reconcile(after.history.tree, task.family.species_of, index)
            assert (after.duplications, after.losses) == (plain.duplications, plain.losses)
            assert list(after.history.species) == [index.tree.names[s] for s in plain.species]
    assert (Event.TRANSFER in seen) == transfers


def scores_of_all(task, species, transfers, settings):
    """Each unrooted topology with its score, at the rates of the start."""
    start, search = begun(task, species, transfers, settings)
    first, *others = start.fitter.patterns.genes
    for rest in nested.all_trees(tuple(others)):
        tree = parse(nested.newick((first, rest)))
        start.fitter.set_tree(tree)
        start.fitter.fit_lengths(0.01)
        search.moves.catch_up()
        yield tree, search.begin()


@either
def test_the_best_of_all_trees_is_found_and_supports_are_near_their_shares(simulated, transfers):
    forest, settings = simulated(10, range(6, 7), **BUSY | {"fragments": 0}), Improving()
    gaps = []
    for task in forest.tasks():
        scored = list(scores_of_all(task, forest.species, transfers, settings))
        assert len(scored) == 105
        best = max(score for _, score in scored)
        weights = {unrooted_topology(tree): math.exp(score - best) for tree, score in scored}
        tree = improve_family(task, forest.species, settings, transfers).tree
        assert weights[unrooted_topology(tree)] > 0.7
        for node, key in enumerate(branch_keys(tree)):
            if tree.supports[node]:
                share = sum(w for keys, w in weights.items() if key in keys) / sum(weights.values())
                gaps.append((abs(tree.support(node) - 100 * share), share))
    unsure = [gap for gap, share in gaps if share < 0.95]
    assert len(unsure) >= 5
    assert sum(unsure) / len(unsure) < 8
    assert max(gap for gap, share in gaps if share >= 0.95) < 5


@pytest.mark.parametrize("moves", ["regrafts", "solvers"])
def test_each_kind_of_move_helps_alone(simulated, moves):
    forest = simulated(6, range(15, 30), sites=100)
    results = [
        improve_family(t, forest.species, Improving(moves=moves), False) for t in forest.tasks()
    ]
    assert sum(r.after.cost for r in results) < 0.6 * sum(r.before.cost for r in results)


def test_two_duplications_become_one_where_no_single_regraft_gains(simulated):
    forest = simulated(1, range(4, 9))
    genes = {f"{copy}__{species}": "ACGT" * 20 for copy in "ab" for species in ("s1", "s2")}
    family = replace(
        forest.tasks()[0].family,
        tree=parse("((a__s1,b__s1),(a__s2,b__s2));"),
        species_of={gene: gene[-2:] for gene in genes},
    )
    task = replace(forest.tasks()[0], family=family, sequences=genes)
    result = improve_family(task, forest.species, Improving(moves="regrafts"), False)
    assert (result.before.cost, result.after.cost) == (2, 1)
