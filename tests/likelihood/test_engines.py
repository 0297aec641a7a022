"""PhyML and IQ-TREE themselves, against each other and against known values."""

import random

import pytest
from oracles import fixed_fit
from oracles import nested as n
from support import evolve, needs

from supergenetree import correct, read_trees
from supergenetree.formats.newick import parse
from supergenetree.inputs.alignments import read_blocks
from supergenetree.likelihood.builtin import BuiltinEngine
from supergenetree.likelihood.fitting import fit_family, make_engine
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.sequences import clean
from supergenetree.trees.compare import with_lengths_of

TREE = ((("a", "b"), "c"), (("d", "e"), ("f", "twin")))
FITTED = """K3P TPM2 TPM3u TIM+G4 TIM2e TIM3+FO TVM TNe SYM F81+FO HKY+FO+G4 HKY+R2 TN+I+R2
    Q.plant+R2 mtZOA+F LG+FQ WAG+FO"""
PROGRAMS = [
    pytest.param("phyml", marks=needs("phyml")),
    pytest.param("iqtree", marks=needs("iqtree2")),
]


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


@pytest.mark.parametrize("engine", PROGRAMS)
@pytest.mark.parametrize("name", FITTED.split())
def test_a_program_fits_the_total_that_we_do(engine, name):
    if engine == "phyml" and "+I+R" in name:
        pytest.skip("PhyML stops short of the optimum here")
    model, tree = Model.parse(name), parse(n.newick(TREE))
    alphabet = "ACDEFGHIKLMNPQRSTVWY" if model.is_protein else "AACGT"
    varying = evolve(TREE, 120, alphabet=alphabet)
    alignment = {gene: row + alphabet * 3 for gene, row in varying.items()}
    ours, theirs = (make_engine(e).fit(tree, alignment, model) for e in ("builtin", engine))
    assert ours.lnl == pytest.approx(theirs.lnl, abs=0.2)


def with_unknowns(sequences, letters):
    rng = random.Random(0)
    return {
        gene: "".join(rng.choice(letters) if rng.random() < 0.1 else each for each in residues)
        for gene, residues in sequences.items()
    }


@pytest.mark.parametrize("model", fixed_fit.MODELS, ids=str)
@pytest.mark.parametrize("engine", PROGRAMS)
def test_built_in_site_values_with_nothing_fitted(engine, model):
    if engine == "phyml" and not fixed_fit.phyml_can_hold(model):
        pytest.skip("PhyML cannot be given these rates")
    if engine == "phyml" and str(model) == "cpREV":
        pytest.skip("PhyML rounds this matrix's frequencies to three decimals")
    alphabet, unknowns = ("ACDEFGHIKLMNPQRSTVWY", "-") if model.is_protein else ("AACGT", "--RYB")
    alignment = clean(with_unknowns(evolve(TREE, 150, alphabet=alphabet), unknowns), model)
    tree = parse("(((a:.1,b:.02):.3,c:1.5):.01,((d:.2,e:1e-4):.05,(f:.4,twin:.07):.1):.02);")
    rates = fixed_fit.some_rates(model)
    ours = BuiltinEngine().evaluate(tree, alignment, model, rates)
    theirs = fixed_fit.site_values(engine, ours.tree, alignment, model, rates)
    assert ours.sites == pytest.approx(theirs, abs=0.001)


@pytest.mark.parametrize("engine", PROGRAMS)
def test_a_program_starts_from_another_fit(engine):
    model, alignment = Model.parse("HKY+I+G4"), with_unknowns(evolve(TREE, 200), "-")
    tree = parse(n.newick(TREE))
    own = BuiltinEngine().fit(tree, alignment, model)
    other = BuiltinEngine().fit(parse("(((a,c),b),((d,e),(f,twin)));"), alignment, model)
    totals = [make_engine(engine).fit(tree, alignment, model, start).lnl for start in (own, other)]
    assert totals == pytest.approx([own.lnl] * 2, abs=0.2)


@pytest.mark.parametrize("engine", ["builtin", *PROGRAMS])
@pytest.mark.parametrize(
    ("ending", "best"), [("1b138a", -2732.25), ("cf13c8", -1954.11), ("9d6872", -12359.98)]
)
def test_real_families_on_which_fits_stop_short(data, engine, ending, best):
    trees, blocks = read_trees(data / "primates/trees.emf.gz"), data / "primates/cds.fasta.gz"
    families = zip(trees, read_blocks(blocks), strict=True)
    tree, block = next((tree, block) for (name, tree), block in families if name.endswith(ending))
    trees = [tree, correct(tree, data / "species/ensembl84.nw").tree]
    model = Model.parse("HKY+G4")
    family = fit_family(make_engine(engine), trees, clean(dict(block.parse()), model), model)
    assert (family.engine, family.fits[-1].lnl > best - 0.5) == (engine, True)


@pytest.mark.parametrize("engine", PROGRAMS)
def test_a_known_likelihood(data, engine):
    tree = list(read_trees(data / "fish/forest.nhx"))[8][1]
    sequences = dict(list(read_blocks(data / "fish/ali.fa.gz"))[8].parse())
    model = Model.parse("HKY+G4")
    fit = make_engine(engine).fit(tree, clean(sequences, model), model)
    assert fit.sites.sum() == pytest.approx(-9338.27, abs=0.05)


def test_fitted_lengths_go_to_the_same_branches():
    tree = with_lengths_of(parse("(((a,gaps),b),(c,d));"), parse("(a:1,b:2,(c:3,d:4):5);"))
    assert tree.lengths == [0.5, None, 0.5, 2, 2.5, 3, 4, 2.5, None]
