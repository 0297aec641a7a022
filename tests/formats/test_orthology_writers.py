"""The table of orthologues and OrthoXML, read back by other readers."""

import csv
import io
import os
from itertools import combinations, product

import pytest
from lxml import etree
from oracles.histories import (
    evolved,
    evolved_with_truth,
    history_from,
    meetings,
    meets_without_transfer,
    random_species,
)

from supergenetree.formats.newick import parse, to_newick
from supergenetree.formats.orthologues import HEADER, write_orthologues
from supergenetree.formats.orthoxml import Grouping, orthoxml_writer
from supergenetree.trees.history import history_from_tags, history_of
from supergenetree.trees.orthology import orthologue_pairs
from supergenetree.trees.reconcile import reconcile
from supergenetree.trees.species import SpeciesTree

ODD = "('=a\"<&'[&&NHX:S=s0],(b[&&NHX:S=s1],c[&&NHX:S=s1])[&&NHX:S=s1:D=Y])[&&NHX:S=node1:D=N];"


def table(families, least_support=0):
    file = io.StringIO()
    file.write(HEADER)
    for name, history in families.items():
        write_orthologues(file, name, history, least_support)
    rows = list(csv.DictReader(io.StringIO(file.getvalue()), delimiter="\t"))
    return [tuple(row.values()) for row in rows]


def orthoxml(species, families):
    file = io.StringIO()
    with orthoxml_writer(file, species) as write:
        for name, history in families.items():
            write(Grouping(species).groups(name, history))
    return file.getvalue()


def forest(seed, **rates):
    species = random_species(6, seed)
    return species, {f"f{n}": evolved(species, 10 * seed + n, **rates)[0] for n in range(3)}


@pytest.mark.parametrize("seed", range(5))
def test_the_table_has_a_row_for_each_pair(seed):
    _, families = forest(seed)
    expected = [
        (name, p.gene_a, p.gene_b, p.type, str(p.support), p.gene_a[-2:], p.gene_b[-2:], "")
        for name, history in families.items()
        for p in orthologue_pairs(history, 70)
    ]
    assert table(families, 70) == expected != []


def test_names_stay_text():
    families = {"a\tb\0": history_from_tags(parse(ODD))}
    assert table(families)[0] == ("a b\0", "'=a\"<&", "b", "one-to-many", "", "s0", "s1", "")
    document = etree.fromstring(orthoxml(random_species(2), families).encode())
    assert [gene.get("protId") for gene in document.iter("{*}gene")] == ['=a"<&', "b", "c"]
    assert document.find(".//{*}property[@name='family']").get("value") == "a\tb\ufffd"


@pytest.mark.parametrize("seed", range(12))
def test_groups_imply_the_orthologues_that_no_transfer_separates(seed):
    species, families = forest(seed)
    document = etree.fromstring(orthoxml(species, families).encode())
    genes = {gene.get("id"): gene.get("protId") for gene in document.iter("{*}gene")}
    assert sorted(genes.values()) == sorted(
        gene for history in families.values() for gene in history.tree.leaf_names()
    )
    for listed in document.iter("{*}species"):
        assert {gene.get("protId")[-2:] for gene in listed.iter("{*}gene")} == {listed.get("name")}

    found = []
    for top in document.find("{*}groups"):
        family = top.find("{*}property[@name='family']").get("value")
        for group in top.iter("{*}orthologGroup"):
            level, support = group.find("{*}property"), group.find("{*}score")
            facts = family, level.get("value"), float(support.get("value"))
            parts = [[genes[ref.get("id")] for ref in part.iter("{*}geneRef")] for part in group]
            for sides in combinations(parts, 2):
                found += [(*facts, *sorted(pair)) for pair in product(*sides)]
    expected = [
        (name, h.species[node], h.confidences[node], *sorted((h.tree.names[a], h.tree.names[b])))
        for name, h in families.items()
        for a, b, node in meetings(h)
        if h.events[node] == "speciation" and meets_without_transfer(h, a, b, node)
    ]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("seed", range(6))
def test_pyham_loads_the_groups(seed, tmp_path):
    pyham = pytest.importorskip("pyham")
    species, families = forest(seed)
    path = tmp_path / "groups.orthoxml"
    path.write_text(orthoxml(species, families))
    expected = sorted(
        sorted(ref.get("id") for ref in top.iter("{*}geneRef"))
        for top in etree.parse(path).find("{*}groups")
    )
    ham = pyham.Ham(to_newick(species.tree), str(path), use_internal_name=True)
    groups = [hog.get_all_descendant_genes() for hog in ham.get_list_top_level_hogs()]
    assert sorted(sorted(gene.unique_id for gene in genes) for genes in groups) == expected
    assert len(ham.get_list_extant_genes()) == sum(len(h.tree.leaves()) for h in families.values())


@pytest.mark.parametrize("sorting", [0, 0.7])
@pytest.mark.parametrize("seed", range(4))
def test_pyham_finds_the_ancestral_genes_that_there_were(seed, sorting):
    pyham = pytest.importorskip("pyham")
    species = random_species(6, seed)
    history, truth = evolved_with_truth(species, seed, loss=0, duplication=0.25, sorting=sorting)
    text = orthoxml(species, {"f": history})
    ham = pyham.Ham(to_newick(species.tree), text, orthoXML_as_string=True, use_internal_name=True)
    found = {genome.name: len(genome.genes) for genome in ham.get_list_ancestral_genomes()}
    assert found == {name: count for name, count in truth.genes.items() if "node" in name}


@pytest.mark.skipif("ORTHOXML_XSD" not in os.environ, reason="ORTHOXML_XSD is not set")
def test_orthoxml_follows_its_schema():
    schema = etree.XMLSchema(etree.parse(os.environ["ORTHOXML_XSD"]))
    for seed in range(10):
        schema.assertValid(etree.fromstring(orthoxml(*forest(seed, sorting=0.5)).encode()))


def test_a_ladder_of_duplications_is_one_group_of_paralogues():
    names = [f"g{number}" for number in range(3000)]
    tree = parse("(" * 3000 + names[0] + "".join(f",{name})" for name in names[1:]) + ",other);")
    index = (species := random_species(2)).index()
    history = history_of(
        tree, reconcile(tree, dict.fromkeys(names, "s0") | {"other": "s1"}, index), index
    )
    document = etree.fromstring(orthoxml(species, {"deep": history}).encode())
    assert [len(group) for group in document.iter("{*}paralogGroup")] == [3000]
    assert len(table({"deep": history})) == 3000


def implied_pairs(text):
    document = etree.fromstring(text.encode())
    genes = {gene.get("id"): gene.get("protId") for gene in document.iter("{*}gene")}
    for group in document.iter("{*}orthologGroup"):
        parts = [[genes[ref.get("id")] for ref in part.iter("{*}geneRef")] for part in group]
        for sides in combinations(parts, 2):
            yield from map(sorted, product(*sides))


@pytest.mark.parametrize("seed", range(12))
def test_groups_imply_the_same_pairs_under_sorting(seed):
    species, families = forest(seed, sorting=0.7)
    pairs = (pair for history in families.values() for pair in orthologue_pairs(history))
    expected = sorted(sorted((pair.gene_a, pair.gene_b)) for pair in pairs)
    assert sorted(implied_pairs(orthoxml(species, families))) == expected


def test_copies_within_a_sorted_lineage_are_orthologues_of_the_lineage_beside_it():
    history = history_from("(((h1[H],g1[G])[R],(h2[H],g2[G])[R])[R:D=Y],c[C])[R:ILS=Y];")
    text = orthoxml(SpeciesTree(parse("((H,C)HC,G)R;")), {"f": history})
    beside = [["c", gene] for gene in ("g1", "g2", "h1", "h2")]
    assert sorted(implied_pairs(text)) == [*beside, ["g1", "h1"], ["g2", "h2"]]
