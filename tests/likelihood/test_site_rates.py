"""The approximations that spare a site some of its rates, and the simulation of sequences."""

import random
from itertools import pairwise

import numpy as np
import pytest
from made_alignments import evolved, random_tree, twin
from oracles.pruning import AMINO_ACIDS, NUCLEOTIDES, site_values

from supergenetree.likelihood import substitution
from supergenetree.likelihood.fitter import Fitter
from supergenetree.likelihood.kernel.core import LANES, PATHS
from supergenetree.likelihood.model import Model, Rates
from supergenetree.likelihood.patterns import Patterns


def fitter_of(tree, alignment, model, rates, path=PATHS[0]):
    fitter = Fitter(Patterns.of(alignment, model), model, 1000, path)
    fitter.set_tree(tree, with_lengths=True)
    fitter.set_rates(rates)
    return fitter


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("name", ["HKY+R2", "LG+R2"])
def test_each_class_of_sites_has_its_mean_posterior_rate(path, name):
    rng, model = random.Random(name), Model.parse(name)
    tree = random_tree(rng, 14)
    rows = evolved(rng, tree, 200, AMINO_ACIDS if model.is_protein else NUCLEOTIDES)
    columns = [one for one in dict.fromkeys(zip(*rows.values(), strict=True)) if set(one) != {"-"}]
    alignment = dict(zip(rows, map("".join, zip(*columns[: 4 * LANES], strict=True)), strict=True))
    exchanges = substitution.first_guess(model).exchanges
    rates = Rates(exchanges, category_rates=(0.4, 1.6), category_shares=(0.5, 0.5))
    fitter = fitter_of(tree, alignment, model, rates, path)
    matrix = substitution.exchanges(model, rates), substitution.frequencies(model, fitter.patterns)

    def at_rate(rate):
        return np.array(site_values(tree, alignment, *matrix, 1, 1, 0, [(rate, 1)]))

    means = 0.4 + 1.2 / (1 + np.exp(at_rate(0.4) - at_rate(1.6)))
    expected = sum(
        at_rate(means[sites].mean())[sites].sum() for sites in np.split(means.argsort(), 2)
    )
    fitter.core.fix_site_rates()
    assert fitter.core.total() == pytest.approx(expected, abs=0.01)
    assert fitter.core.sweep(0.01) == pytest.approx(fitter.core.total() - expected, abs=0.3)
    with pytest.raises(ValueError, match="lack some of their rates"):
        fitter.sites()
    fitter.core.mix_rates()
    exact = twin(fitter.tree_and_nodes()[0], alignment, model, rates)
    assert fitter.sites() == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(("name", "invariant"), [("HKY+G4", 0), ("LG+G4", 0), ("HKY+I+G4", 0.1)])
def test_unlikely_rates_hardly_matter_to_the_trees_nearby(path, name, invariant):
    rng, model = random.Random(name), Model.parse(name)
    tree = random_tree(rng, 40, lengths=(0.05, 0.3))
    states, sites = (AMINO_ACIDS, 150) if model.is_protein else (NUCLEOTIDES, 500)
    alignment = evolved(rng, tree, sites, states, gaps=False)
    rates = Rates(substitution.first_guess(model).exchanges, 0.8, invariant)
    exact, quick = (fitter_of(tree, alignment, model, rates, path) for _ in range(2))
    quick.drop_unlikely_rates()
    assert not quick.core.is_exact
    assert quick.core.total() == pytest.approx(twin(tree, alignment, model, rates).sum(), abs=0.02)
    left_out = exact.core.pattern_values() - quick.core.pattern_values()
    assert -1e-3 < left_out.min() < 0.005 < left_out.max() < 0.042  # twice the negligible

    cherries = [below for below in tree.children if below and not tree.children[below[0]]]
    errors = []
    for one, other in pairwise(below[0] for below in cherries):
        swapped, before = tree.copy(), exact.core.total()
        swapped.names[one], swapped.names[other] = tree.names[other], tree.names[one]
        for fitter in (exact, quick):
            fitter.set_tree(swapped, with_lengths=True)
        errors.append((quick.core.total() - exact.core.total()) / (exact.core.total() - before))
        exact.set_tree(tree, with_lengths=True)
    assert len(errors) > 5
    assert np.abs(errors).max() < 0.02
    quick.core.mix_rates()
    assert quick.sites() == pytest.approx(twin(swapped, alignment, model, rates), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("HKY+G4", Rates((4.0,), 0.7)),
        ("HKY+I+G4", Rates((4.0,), 0.7, 0.3)),
        ("HKY+R2", Rates((4.0,), category_rates=(0.5, 3.0), category_shares=(0.8, 0.2))),
    ],
)
def test_simulated_columns_are_as_common_as_the_model_says(name, rates):
    tree, model = random_tree(random.Random(1), 3, lengths=(0.3, 0.6)), Model.parse(name)
    columns = [(a, b, c) for a in NUCLEOTIDES for b in NUCLEOTIDES for c in NUCLEOTIDES]
    rows = ("".join(row) + "A" * 40 for row in zip(*columns, strict=True))
    alignment = dict(zip(("g0", "g1", "g2"), rows, strict=True))
    states = np.log2(fitter_of(tree, alignment, model, rates).core.simulated(200_000, 1))
    seen = np.bincount((np.array([16, 4, 1]) @ states).astype(int), minlength=64)
    expected = 200_000 * np.exp(twin(tree, alignment, model, rates)[:64])
    assert ((seen - expected) ** 2 / expected).sum() < 110  # chi-squared with 63 degrees of freedom
