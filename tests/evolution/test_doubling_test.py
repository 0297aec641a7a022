"""The test of a doubling by the gene trees alone."""

from collections import Counter

import numpy as np
import pytest
from oracles.histories import history_from

from supergenetree.evolution.doubling_test import copies_made, duplicated_again, p_value
from supergenetree.formats.newick import parse
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.species import SpeciesTree


def test_copies_are_counted_for_each_gene_that_entered_a_branch():
    history = history_from(
        "((((a[A],b[A])[A:D=Y],c[A])[A:D=Y],d[B])[R],(e[A],(f[B],g[B])[B:D=Y])[R])[R:D=Y];"
    )
    found = copies_made(history, Lineages(SpeciesTree(parse("(A,B)R;"))))
    assert {name: +own for name, own in found.items()} == {
        "R": {2: 1},
        "A": {3: 1, 1: 1},
        "B": {1: 1, 2: 1},
    }


def test_only_a_copy_from_the_branch_above_counts_as_duplicated_again():
    twice = "(((a[A],b[A])[A:D=Y],c[A])[A:D=Y],d[B])[AB]"
    first_locus = f"(({twice},e[A])[AB:D=Y],f[C])[R]"
    second_locus = "((g[A],(h[B],i[B])[B:D=Y])[AB],j[C])[R]"
    history = history_from(f"({first_locus},{second_locus})[R:D=Y];")
    parents = {"R": None, "AB": "R", "C": "R", "A": "AB", "B": "AB"}
    assert +duplicated_again(history, parents) == {"AB": 1, "A": 1}


@pytest.mark.parametrize("births", [0.1, 0.4, 0.7])
def test_single_duplications_pass_no_more_often_than_the_level_says(births):
    rng = np.random.default_rng(1)
    found = [p_value(Counter(rng.geometric(1 - births, 100).tolist()), [2]) for _ in range(60)]
    assert sum(p < 0.05 for p in found) <= 7


def test_a_doubling_is_found_and_a_triplication_told_from_it():
    rng = np.random.default_rng(1)
    twice, thrice = (Counter((1 + rng.binomial(n, 0.45, 150)).tolist()) for n in (1, 2))
    assert p_value(twice + Counter({9: 2}), [2]) < 0.001
    assert p_value(thrice, [3], [2]) < 0.001 < 0.2 < p_value(twice, [3], [2])
