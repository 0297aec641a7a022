"""The workflow's stages, called directly."""

import os
import random
from itertools import combinations
from pathlib import Path

import pytest
from lxml import etree
from oracles import nested as n
from support import CHECKOUT, default_config

from supergenetree import InputError, Options, correct
from supergenetree.formats.newick import parse
from supergenetree.formats.output import cell
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.reporting.table1 import wilson
from supergenetree.stages import config as settings
from supergenetree.stages.entries import Entry, write_json_lines
from supergenetree.stages.matching import best_match, read_matches, split_alignments
from supergenetree.stages.selection import deal
from supergenetree.stages.vetting import choose
from supergenetree.trees.compare import robinson_foulds, unrooted_topology
from supergenetree.trees.orthology import changed_pairs
from supergenetree.trees.species import SpeciesTree

SCHEMA = CHECKOUT / "workflow/schemas/config.schema.yaml"


def test_one_big_family_gets_a_batch_to_itself():
    work = [1] * 30 + [12]
    loads = [sum(work[item] for item in batch) for batch in deal(work, 4)]
    assert loads == [12, 10, 10, 10]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max_leafs": 3}, "no key max_leafs; did you mean max_leaves"),
        ({"name": "../up"}, "config.name"),
        ({"trees": "absent", "species_tree": "absent"}, "absent does not exist"),
        ({"trees": "."}, "needs a species_tree"),
        ({"alignments": "."}, "need trees"),
        ({"alpha": "high"}, "config.alpha"),
        ({"model": "best"}, "is not one of"),
    ],
)
def test_a_bad_config_names_its_key(changes, cause):
    with pytest.raises(InputError, match=cause):
        settings.checked(default_config(**changes), SCHEMA)


def test_command_line_values_are_typed_by_the_schema():
    given = {"name": 84, "root": "true", "max_leaves": "null", "methods": "sgt,trs", "batches": "3"}
    config = settings.checked(default_config(**given), SCHEMA)
    assert [config[key] for key in given] == ["84", True, None, ["sgt", "trs"], 3]


def test_every_config_key_is_documented():
    manual = (CHECKOUT / "config/README.md").read_text()
    for key, value in default_config().items():
        for name in [f"{key}.{inner}" for inner in value] if isinstance(value, dict) else [key]:
            assert f"`{name}`" in manual


def test_alignments_are_matched_by_ids(write, tmp_path):
    trees = ["(a__x,b__y);", "(c1,d);", "(e,f);", "(g,h);", "(i,j);", "(k,l);"]
    entries = [Entry(number, str(number), tree=parse(tree)) for number, tree in enumerate(trees)]
    write_json_lines(tmp_path / "b.gz", entries)
    blocks = [
        ">d text\nA\n>c:1\nC\n",
        ">b\nG\n>a\nT\n",
        ">e\nA\n",
        ">g\nA\n>h\nA\n",
        ">g\nC\n>h\nA\n",
    ]
    source = write("all.fa", "//\n".join([*blocks, ">i\nA\n>i\nC\n>j\nA\n"]))
    split_alignments(source, None, [tmp_path / "b.gz"], [tmp_path / "out.gz"])
    matches = read_matches(tmp_path / "out.gz")
    assert best_match(entries[0], matches[0]).sequences == {"a__x": "T", "b__y": "G"}
    assert best_match(entries[1], matches[1]).sequences == {"c1": "C", "d": "A"}
    causes = ["no sequence for f", "two alignments", "i has two", "no alignment"]
    for entry, cause in zip(entries[2:], causes, strict=True):
        with pytest.raises(InputError, match=cause):
            best_match(entry, matches[entry.number])


@pytest.mark.parametrize(
    ("candidates", "outcome", "choice"),
    [
        ({"sgt": (2, -9, False), "trs": (5, -1, False)}, "accepted", "sgt"),
        ({"sgt": (2, -9, True), "trs": (5, -1, False)}, "accepted", "trs"),
        ({"sgt": (2, -1, False), "lsgt": (2, -3, False)}, "accepted", "sgt"),
        ({"sgt": (2, -9, True), "trs": (5, -8, True)}, "vetoed", "original"),
    ],
)
def test_the_cheapest_unrejected_tree_is_chosen(candidates, outcome, choice):
    keys = ("cost_after", "lnl_after", "corrected_rejected")
    rows = {
        method: {"cost_before": 9, "tie": False, **dict(zip(keys, values, strict=True))}
        for method, values in candidates.items()
    }
    chosen = choose(Entry(1, "f", rows=rows, corrected=dict.fromkeys(rows)), tested=True)
    assert (chosen["outcome"], chosen["choice"]) == (outcome, choice)


def random_pair(seed):
    rng = random.Random(seed)
    species = n.random_tree("abcdef", rng)
    genes = n.random_genes(7, species, rng)
    return species, n.random_tree(genes, rng), n.random_tree(genes, rng)


def orthologues(tree, species):
    labels = n.lca_labels(tree, species)
    pairs = combinations(sorted(n.leaves(tree)), 2)
    return {pair for pair in pairs if labels[n.leaves(n.lca(tree, set(pair)))] == "S"}


@pytest.mark.parametrize("seed", range(20))
def test_comparisons_against_the_definitions_and_ete3(seed):
    import ete3

    species, *trees = random_pair(seed)
    first, second = (parse(n.newick(tree, n.lca_labels(tree, species))) for tree in trees)
    old, new = (orthologues(tree, species) for tree in trees)
    assert set(changed_pairs(first, second)) == {(*pair, pair in new) for pair in old ^ new}
    theirs = [ete3.Tree(n.newick(tree)) for tree in trees]
    assert robinson_foulds(first, second) == theirs[0].robinson_foulds(theirs[1])[0]
    theirs[0].set_outgroup(theirs[0].get_leaves()[seed % 7])
    assert unrooted_topology(parse(theirs[0].write())) == unrooted_topology(first)
    assert unrooted_topology(second) != unrooted_topology(first)


def recphyloxml(seed):
    species, tree, _ = random_pair(seed)
    text = n.newick(tree).replace("g1", "<g&1>")
    result = correct(text, n.newick(species), "trs", options=Options(prune_species_tree=False))
    writer = RecPhyloXml(SpeciesTree(parse(n.newick(species))))
    return result, etree.fromstring(
        (writer.header() + writer.family("f", result.tree) + FOOTER).encode()
    )


@pytest.mark.parametrize("seed", range(10))
def test_recphyloxml_spells_out_the_reconciliation(seed):
    result, document = recphyloxml(seed)
    events = [
        len(document.findall(f".//{{*}}{event}")) for event in ("duplication", "loss", "leaf")
    ]
    assert events == [result.duplications, result.losses, result.leaves]
    below = {
        clade.findtext("{*}name"): sorted(c.findtext("{*}name") for c in clade.findall("{*}clade"))
        for clade in document.find("{*}spTree").iter("{*}clade")
    }
    for clade in document.find("{*}recGeneTree").iter("{*}clade"):
        event = clade.find("{*}eventsRec")[0]
        here = event.get("speciesLocation")
        places = sorted(c[1][0].get("speciesLocation") for c in clade.findall("{*}clade"))
        expected = {"speciation": below[here], "duplication": [here, here]}
        assert places == expected.get(etree.QName(event).localname, [])


@pytest.mark.skipif("RECPHYLOXML_XSD" not in os.environ, reason="RECPHYLOXML_XSD is not set")
def test_recphyloxml_follows_its_schema():
    class WithoutGeography(etree.Resolver):
        """The schema for geography, which we never write, needs XSD 1.1 and the network."""

        def resolve(self, url, _public_id, context):
            if not url.lower().endswith("recgeoxml.xsd"):
                return None
            return self.resolve_string(
                '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace='
                '"http://www.recgeoxml.org"><complexType name="Geography"/></schema>',
                context,
            )

    parser = etree.XMLParser()
    parser.resolvers.add(WithoutGeography())
    schema = etree.XMLSchema(etree.parse(Path(os.environ["RECPHYLOXML_XSD"]), parser))
    family = recphyloxml(1)[1].find("{*}recGeneTree")
    family.tag = "{http://www.recgenetreexml.org}recGeneTree"  # its name when it stands alone
    schema.assertValid(family)
    family.find(".//{*}leaf").tag = "{http://www.recgenetreexml.org}flower"
    assert not schema.validate(family)


@pytest.mark.parametrize("counts", [(81, 263), (0, 20), (5, 5)])
def test_intervals_are_scipys(counts):
    from scipy.stats import binomtest

    assert wilson(*counts) == pytest.approx(
        binomtest(*counts).proportion_ci(method="wilson"), abs=1e-6
    )


def test_text_stays_text_in_a_spreadsheet():
    values = ["=1+1", "@x", "-x", "a\tb", -1.5, 100.0, True, None]
    assert list(map(cell, values)) == ["'=1+1", "'@x", "'-x", "a b", "-1.5", "100", "true", ""]
