"""recPhyloXML that we write, read back by the format's own rules."""

import os
import random
from collections import Counter
from pathlib import Path

import pytest
from lxml import etree
from oracles import nested as n
from oracles.histories import evolved, random_species

from supergenetree import correct
from supergenetree.formats.newick import parse
from supergenetree.formats.recphyloxml import FOOTER, RecPhyloXml
from supergenetree.trees.history import Event, history_from_tags
from supergenetree.trees.species import SpeciesTree


def document_of(species, history):
    writer = RecPhyloXml(species)
    return etree.fromstring((writer.header() + writer.family("<f&\0>", history) + FOOTER).encode())


def assert_lineages_follow_the_species_tree(document):
    below = {
        clade.findtext("{*}name"): sorted(c.findtext("{*}name") for c in clade.findall("{*}clade"))
        for clade in document.find("{*}spTree").iter("{*}clade")
    }
    assert {len(children) for children in below.values()} == {0, 2}
    for clade in document.find("{*}recGeneTree").iter("{*}clade"):
        *arrivals, event = clade.find("{*}eventsRec")
        here = event.get("speciesLocation")
        assert [arrival.get("destinationSpecies") for arrival in arrivals] in ([], [here])
        places = [c[1][0].get("speciesLocation", "away") for c in clade.findall("{*}clade")]
        expected = {
            "speciation": below[here],
            "duplication": [here, here],
            "branchingOut": ["away", here],
        }
        assert sorted(places) == expected.get(etree.QName(event).localname, [])


@pytest.mark.parametrize("sorting", [0, 0.6])
@pytest.mark.parametrize("seed", range(20))
def test_every_event_and_loss_is_spelled_out(seed, sorting):
    species = random_species(7, seed)
    history, losses = evolved(species, seed, sorting=sorting)
    document = document_of(species, history)
    if not sorting:
        assert_lineages_follow_the_species_tree(document)
    assert len(document.findall(".//{*}property")) == len(history.sorted_nodes)

    def found(element, key="speciesLocation"):
        return Counter(event.get(key) for event in document.iter("{*}" + element))

    assert found("loss") == losses
    assert found("leaf", "geneName") == Counter(history.tree.leaf_names())
    arrivals = Counter(history.species[node] for node in history.transferred)
    assert found("transferBack", "destinationSpecies") == arrivals
    for element, event in (("duplication", Event.DUPLICATION), ("branchingOut", Event.TRANSFER)):
        nodes = [node for node, own in enumerate(history.events) if own == event]
        assert found(element) == Counter(history.species[node] for node in nodes)
        assert found(element, "confidence") == Counter(str(history.confidences[at]) for at in nodes)


@pytest.mark.parametrize("seed", range(15))
def test_it_is_binary_under_species_polytomies(seed):
    rng, species = random.Random(seed), (("a", "b", "c", "d"), ("e", "f"), "g")
    text = "[&R]" + n.newick(species)
    result = correct(n.newick(n.random_tree(n.random_genes(8, species, rng), rng)), text, "trs")
    document = document_of(SpeciesTree(parse(text)), history_from_tags(result.tree))
    assert_lineages_follow_the_species_tree(document)
    assert len(document.findall(".//{*}leaf")) == 8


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
    species = random_species(7)
    history, losses = evolved(species, 3, loss=0.3, transfer=0.3, sorting=0.9)
    assert history.sorted_nodes
    assert history.transferred
    assert losses
    family = document_of(species, history).find("{*}recGeneTree")
    family.tag = "{http://www.recgenetreexml.org}recGeneTree"  # its name when it stands alone
    schema.assertValid(family)
    family.find(".//{*}leaf").tag = "{http://www.recgenetreexml.org}flower"
    assert not schema.validate(family)
