"""Species trees as taxonomies and tree-building programs write them."""

import itertools
import random

import pytest
from oracles import nested as n

from supergenetree import InputError, Options, Weights, build, correct
from supergenetree.api.inputs import as_species_tree
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.inputs.tree_files import records_in
from supergenetree.trees.history import history_from_tags

GENES = "((a,b),c);"


@pytest.mark.parametrize(
    "species",
    ["[&U](a,(b,(c,d)));", "(a,b,(c,d));", "(a:1,b:1,(c,d,e)97:1);", "(a,b,(c,d)Node2)Node1;"],
)
def test_an_unrooted_species_tree_is_refused(species):
    with pytest.raises(InputError, match=r"species tree is unrooted.*root it"):
        correct(GENES, species)


@pytest.mark.parametrize(
    "species", ["[&R](a,b,(c,d));", "(a,b,(c,d))Metazoa;", "(a,b,c,d);", "(a,b,(c,d,e)1:1);"]
)
def test_a_polytomy_at_the_root_is_not(species):
    assert "species polytomy" in correct(GENES, species).notes


def test_a_file_of_one_leaf_is_refused(write):
    with pytest.raises(InputError, match="one leaf"):
        correct("(x__a,y__a);", write("s", "a"))


def test_stray_commas_and_species_listed_twice():
    assert correct(GENES, "(\n (a,\n (b,) B,\n a,)A,\n (c,d,d,),\n)Top;").cost_before == 0
    twice = "(((a,b),d),(c,d));"
    assert correct(GENES, twice).optimal
    with pytest.raises(InputError, match="d is in the species tree twice"):
        correct("(a,d);", twice)
    with pytest.raises(InputError, match="comma stands before"):
        correct("(a,b,);", twice)


def resolutions(parts):
    if len(parts) == 1:
        yield parts[0]
        return
    first, *rest = parts
    for size in range(len(rest)):
        for beside in itertools.combinations(rest, size):
            others = [part for part in rest if part not in beside]
            yield from itertools.product(resolutions([first, *beside]), resolutions(others))


def random_genes(rng, species, count):
    parts = [f"g{number}__{rng.choice(species)}" for number in range(count)]
    while len(parts) > 1:
        rng.shuffle(parts)
        parts[-2:] = [tuple(parts[-2:])]
    return n.newick(parts[0])


@pytest.mark.parametrize("seed", range(24))
def test_a_polytomy_gets_the_cheapest_of_its_resolutions(seed):
    rng = random.Random(seed)
    genes = random_genes(rng, rng.sample("abcdef", rng.randint(3, 6)), rng.randint(4, 12))
    weights = Weights(rng.choice([1, 3]), rng.choice([1, 2]))
    options = Options(prune_species_tree=seed % 2 == 0, weights=weights)
    cheapest = min(
        correct(genes, n.newick((clade, "f")), "polytomy", options=options).cost_before
        for clade in resolutions(["a", "b", "c", ("d", "e")])
    )
    result = correct(genes, "((a,b,c,(d,e))Four,f);", "polytomy", options=options)
    assert result.cost_before == cheapest
    assert result.optimal == ("Four" not in result.notes)


def test_a_wide_polytomy_follows_a_gene_tree_that_has_each_species_once():
    names = [f"s{number}" for number in range(40)]
    parts = names[:]
    rng = random.Random(1)
    while len(parts) > 1:
        rng.shuffle(parts)
        parts[-2:] = [tuple(parts[-2:])]
    for result in (f(n.newick(parts[0]), f"({','.join(names)});") for f in (correct, build)):
        assert (result.cost_before, result.lower_bound, result.optimal) == (0, 0, False)


@pytest.mark.parametrize("seed", range(8))
def test_recphyloxml_is_binary_under_a_polytomy(seed):
    species = "((a,b,c,d,e)Five,f);"
    tree = correct(random_genes(random.Random(seed), "abcdef", 9), species).tree
    writer = RecPhyloXml(as_species_tree(species, None))
    text = writer.header() + writer.family("1", history_from_tags(tree)) + FOOTER
    assert text.count("<speciation ") + text.count("<duplication ") == 8 + text.count("<loss ")
    [again] = records_in([text])
    assert again.parse().leaf_names() == tree.leaf_names()
