"""PhyML and IQ-TREE themselves, against each other and against known values."""

import pytest
from oracles import nested as n
from support import evolve, needs

from supergenetree import InputError, read_trees
from supergenetree.formats.alignments import read_blocks
from supergenetree.formats.newick import parse
from supergenetree.likelihood.fitting import make_engine
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.sequences import clean
from supergenetree.trees.compare import with_lengths_of

TREE = ((("a", "b"), "c"), (("d", "e"), ("f", "twin")))


@needs("phyml", "iqtree2")
@pytest.mark.parametrize(
    "name", ["HKY+G4", "JC", "K80+G", "F81", "TN93", "GTR+I", "LG+G4", "WAG+F", "JTT", "Blosum62"]
)
def test_both_engines_mean_the_same_model(name):
    model = Model.parse(name)
    sequences = evolve(TREE, 200, alphabet="ACDEFGHIKLMNPQRSTVWY" if model.is_protein else "AACGT")
    sequences["twin"] = sequences["f"]
    fits = [
        make_engine(e).fit(parse(n.newick(TREE)), sequences, model) for e in ("phyml", "iqtree")
    ]
    assert fits[0].sites.sum() == pytest.approx(fits[1].sites.sum(), abs=0.1)
    assert fits[0].sites == pytest.approx(fits[1].sites, abs=0.1)
    assert sorted(fits[0].tree.leaf_names()) == sorted(sequences)


@pytest.mark.parametrize(
    "engine",
    [pytest.param("phyml", marks=needs("phyml")), pytest.param("iqtree", marks=needs("iqtree2"))],
)
def test_a_known_likelihood(data, engine):
    tree = list(read_trees(data / "fish/forest.nhx"))[8][1]
    sequences = dict(list(read_blocks(data / "fish/ali.fa.gz"))[8].parse())
    model = Model.parse("HKY+G4")
    fit = make_engine(engine).fit(tree, clean(sequences, model), model)
    assert fit.sites.sum() == pytest.approx(-9338.27, abs=0.05)


def test_fitted_lengths_go_to_the_same_branches():
    tree = with_lengths_of(parse("(((a,gaps),b),(c,d));"), parse("(a:1,b:2,(c:3,d:4):5);"))
    assert tree.lengths == [0.5, None, 0.5, 2, 2.5, 3, 4, 2.5, None]


@pytest.mark.parametrize("name", ["HKY; rm -r .", "GTR+R4", "LG+G1", ""])
def test_other_models_are_refused(name):
    with pytest.raises(InputError, match="not one of"):
        Model.parse(name)
