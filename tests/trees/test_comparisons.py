"""Comparing and exporting reconciled trees, against definitions and other readers."""

import os
import random
from itertools import combinations
from pathlib import Path

import pytest
from lxml import etree
from oracles import nested as n

from supergenetree import Options, correct
from supergenetree.formats.newick import parse
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.trees.compare import robinson_foulds, unrooted_topology
from supergenetree.trees.orthology import changed_pairs
from supergenetree.trees.species import SpeciesTree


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
