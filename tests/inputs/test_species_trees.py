"""Species trees as taxonomies and tree-building programs write them."""

import itertools
import random

import pytest
from oracles import nested as n

from supergenetree import InputError, Options, Weights, build, correct
from supergenetree.api.inputs import as_species_tree
from supergenetree.formats.newick import parse, to_newick
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.inputs.tree_files import records_in
from supergenetree.trees.history import history_from_tags
from supergenetree.trees.species import Rooting, SpeciesTree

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


def species_of(text, allow_unrooted=True):
    return SpeciesTree(parse(text), allow_unrooted)


@pytest.mark.parametrize(
    "text",
    [
        "[&U](a,(b,(c,d)));",
        "(a,b,(c,d) #1);",
        "(a,b,(c,d)'$1');",
        "(a,b,(c,d){Foreground}:1);",
        "(a,b,(c,d)Foreground);",
        "(a,b,(c,d)'>0.1<0.2')'B(1,2)';",
        "(a,b,(c,d)'[pp1=1.0;pp2=0.0]');",
        "(a,b,(c,d)NA)NA;",
    ],
)
def test_an_unrooted_tree_is_taken_only_on_request(text):
    species = species_of(text)
    assert species.rooting is Rooting.UNROOTED
    assert to_newick(species.given, lengths=False, labels=False) == "(a,(b,(c,d)));"
    assert set(species.given.names) <= {*"abcd", "node1", "node2", "node3", "Foreground"}
    with pytest.raises(InputError, match="unrooted"):
        species_of(text, allow_unrooted=False)


@pytest.mark.parametrize(
    ("text", "rooting"),
    [
        ("(a,(b,(c,d)0.9:0.8));", Rooting.DOUBTFUL),
        ("(a,(b,(c,d):0.8):0.0);", Rooting.DOUBTFUL),
        ("((b:1,(c:1,d:1)1.0:0.8):0.5,a:0.5);", Rooting.DOUBTFUL),
        ("(a,(b,(c,d)'[q1=0.7;q2=0.2]'));", Rooting.DOUBTFUL),
        ("[&R](a,(b,(c,d)0.9:0.8));", Rooting.GIVEN),
        ("(a:1,(b:1,(c:1,d:1)97:1):1);", Rooting.GIVEN),
        ("(a:1,(b:1,(c:1,d:1)1:1)1:1);", Rooting.GIVEN),
        ("((a,b)0.9:1,(c,d)0.9:1);", Rooting.GIVEN),
        ("(a,(b,(c,d)));", Rooting.GIVEN),
    ],
)
def test_a_root_like_astrals_draws_a_warning(caplog, text, rooting):
    assert species_of(text, allow_unrooted=False).rooting is rooting
    assert ("species tree is rooted on a," in caplog.text) == (rooting is Rooting.DOUBTFUL)


def test_made_names_avoid_the_users():
    tree = species_of("((((a,b)node1,c)Node2,d),node5);").given
    assert to_newick(tree) == "((((a,b)node1,c)Node2,d)node7,node5)node6;"


@pytest.mark.parametrize("length", ["-nan", "NaN", "NA", "Infinity", "-nan(ind)"])
def test_a_length_that_is_no_number_is_missing(length):
    assert to_newick(parse(f"((a:1,b:{length})0.9:{length},c);")) == "((a:1,b)0.9,c);"


@pytest.mark.parametrize("genes", ["(Canis_lupus_1,Felis_1);", "(x__Canis_lupus,y__Felis);"])
def test_a_species_that_is_an_ancestor_is_called_so(genes):
    with pytest.raises(InputError, match=r"Canis_lupus of gene .* is an ancestor") as error:
        correct(genes, "(('Canis lupus dingo')'Canis lupus',Felis);")
    assert "--unknown-species" not in str(error.value)
