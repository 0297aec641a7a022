"""The start tree, against the trees that the sequences evolved on."""

import random
import tracemalloc

import pytest
from oracles import nested
from support import evolve

from supergenetree import InputError
from supergenetree.formats.newick import parse
from supergenetree.joint import joining
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.patterns import Patterns
from supergenetree.trees.compare import normalised_distance


def family(genes, sites, rate=0.06):
    rng, clades = random.Random(1), [f"g{number}" for number in range(genes)]
    while clades[1:]:
        clades.append(tuple(clades.pop(rng.randrange(len(clades))) for _ in range(2)))
    sequences = evolve(clades[0], sites, rate=rate)
    return parse(nested.newick(clades[0])), Patterns.of(sequences, Model.parse("JC"))


@pytest.mark.parametrize("most_exact", [500, 10])
def test_long_sequences_give_the_true_tree(monkeypatch, most_exact):
    monkeypatch.setattr(joining, "_MOST_EXACT", most_exact)
    truth, patterns = family(150, 2000, 0.03)
    assert normalised_distance(joining.neighbour_joining(patterns), truth, rooted=False) == 0


@pytest.mark.parametrize("rate", [0, 0.06])
def test_a_large_family_keeps_within_the_memory_that_it_asks_for(rate):
    _, patterns = family(1500, 40, rate)
    needed = joining.joining_bytes(*patterns.residues.shape)
    tracemalloc.start()
    tree = joining.neighbour_joining(patterns, needed / 2**20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < needed < 16 * 1500**2
    assert sorted(tree.leaf_names_below(tree.root)) == sorted(patterns.genes)
    with pytest.raises(InputError, match=r"1500 genes needs \d+ MB, and the memory limit is 10"):
        joining.neighbour_joining(patterns, 10)


def test_the_work_limit_bounds_the_rounds(monkeypatch):
    rounds, partners = [], joining._partners
    monkeypatch.setattr(joining, "_MOST_EXACT", 8)
    monkeypatch.setattr(joining, "_FREE_ROUNDS", 0)
    monkeypatch.setattr(joining, "_partners", lambda *a: rounds.append(len(a[0])) or partners(*a))
    tree = joining.neighbour_joining(family(64, 100)[1], work_limit=0)
    assert (rounds, len(tree.postorder())) == ([64, 32, 16], 127)
