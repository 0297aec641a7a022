"""Sorting that is told from branch lengths, against the coalescent's own formula."""

import math
import random

import pytest

from supergenetree.evolution.hidden_sorting import with_hidden_sorting
from supergenetree.evolution.model import default_model
from supergenetree.formats.newick import parse
from supergenetree.trees.species import SpeciesTree

SPECIES = SpeciesTree(parse("((((A,B)AB,C)ABC,((D,E)DE,F)DEF),G);")).tree
LENGTHS = {"AB": 0.3, "ABC": 6, "DE": 2, "DEF": 3}  # in coalescent units; the others have 10


def coalesced(rng, unit):
    """A gene tree with lengths, of `unit` substitutions a site for each coalescent unit."""

    def leaving(node):
        name, children = SPECIES.names[node], SPECIES.children[node]
        lineages = [one for child in children for one in leaving(child)] or [(name, 0)]
        left = math.inf if node == SPECIES.root else LENGTHS.get(name, 10)
        while (n := len(lineages)) > 1 and (wait := rng.expovariate(math.comb(n, 2))) < left:
            lineages = [(text, age + wait) for text, age in rng.sample(lineages, n)]
            pair = ",".join(f"{text}:{age * unit}" for text, age in lineages[:2])
            lineages, left = [(f"({pair})", 0), *lineages[2:]], left - wait
        return [(text, age + left) for text, age in lineages]

    return parse(leaving(SPECIES.root)[0][0] + ";")


def discordance(name):
    return 2 / 3 * math.exp(-LENGTHS[name])


def shares_after(shares, unit):
    """By branch, the share of gene trees that lack it."""
    rng, known = random.Random(1), (shares.get(name, 0) for name in SPECIES.names)
    model = default_model(SPECIES).with_sorting(share / (2 - 2 * share) for share in known)
    model = with_hidden_sorting(model, [coalesced(rng, unit) for _ in range(400)])
    odds = {name: b.sorting for name, b in zip(SPECIES.names, model.branches, strict=True)}
    return {name: 2 * odds[name] / (1 + 2 * odds[name]) for name in LENGTHS}


@pytest.mark.parametrize("unit", [0.0005, 0.02])
def test_a_short_branch_on_which_no_sorting_was_seen_gets_that_of_its_length(unit):
    found = shares_after({name: discordance(name) for name in ("ABC", "DE", "DEF")}, unit)
    assert found["AB"] == pytest.approx(discordance("AB"), rel=0.5)
    assert found["ABC"] < 0.02


def test_sorting_that_was_seen_is_kept():
    assert shares_after({"AB": 0.5, "ABC": 0.5}, 0.01)["ABC"] == pytest.approx(0.5)


def test_trees_of_no_length_change_nothing():
    assert shares_after({"DE": 0.1}, 0) == pytest.approx({"AB": 0, "ABC": 0, "DE": 0.1, "DEF": 0})
