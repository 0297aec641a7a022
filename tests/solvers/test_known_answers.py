"""Real families whose optima come from an independent implementation, and the authors' program."""

import random
import re
import subprocess

import pytest
from oracles import nested as n
from support import needs, rows

from supergenetree import Limits, Options, Reading, build, correct, read_trees
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tree_files import read_records, read_species_tree
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.prepare import prepare

SETS = {
    "vertebrates/paper-size.nw": "vertebrates/paper-size.expected.tsv",
    "vertebrates/large.nw": "vertebrates/large.expected.tsv",
    "primates/trees.emf.gz": "primates/expected.tsv",
    "treefam/treefam9.nhx.emf.gz": "treefam/expected.tsv",
    "fish/forest.nhx": "fish/expected.tsv",
}


@pytest.mark.parametrize("trees", SETS)
def test_every_known_optimum_is_matched(data, trees):
    species_file = "fish/species_tree.nwk" if "fish" in trees else "species/ensembl84.nw"
    species = read_species_tree(data / species_file)
    reader = FamilyReader(species, Reading(unknown_species="prune"))
    options = Options(limits=Limits(3000) if "large" in trees else Limits())
    for record, row in zip(read_records(data / trees), rows(data / SETS[trees]), strict=True):
        family = prepare(reader.family(record.name, record.parse()), species, options)
        found = len(family.species_of), len(family.roots), family.events.duplications
        expected = [int(row[key]) for key in ("leaves", "subtrees", "duplications", "losses")]
        assert [*found, family.events.losses] == expected
        for method in ("sgt", "lsgt", "trs", "ltrs", "polytomy"):
            if row[method] == "NA" and "paper-size" not in trees:
                continue
            result = correct_family(family, method, options)
            assert result.cost_before == int(row["original"])
            assert row[method] in (str(result.cost_after), "NA"), (row["index"], method)
            assert result.optimal or "large" in trees, (row["index"], method)


def test_files_as_users_bring_them_load(data):
    reading = Reading(species_map=data / "species/taxon_ids.tsv", unknown_species="prune")
    for path in sorted((data / "formats").iterdir()):
        if path.name.startswith("species_tree"):
            assert read_species_tree(path).find("Homo sapiens")
            continue
        [(_, tree)] = read_trees(path)
        result = correct(tree, data / "species/ensembl84.nw", "trs", reading=reading)
        assert 40 < result.leaves <= len(tree.leaves())
        assert sum(map(bool, tree.supports)) > 20


def test_one_family_in_two_formats_gives_one_answer(data):
    reading = Reading(unknown_species="prune")
    result = correct(
        data / "formats/TF101001.phyloxml.xml", data / "species/ensembl84.nw", reading=reading
    )
    row = rows(data / "treefam/expected.tsv")[0]
    assert (result.cost_before, result.cost_after) == (int(row["original"]), int(row["sgt"]))


@needs("SuGeT")
@pytest.mark.parametrize("seed", range(25))
def test_the_authors_program_agrees(seed):
    rng = random.Random(seed)
    species = n.random_tree("abcdefg", rng)
    trees = [n.newick(n.random_tree(n.random_genes(6, species, rng, p), rng)) for p in "xyz"]
    for flags in ([], ["-p"]):
        command = ["SuGeT", "-gn", "".join(trees), "-sn", n.newick(species), *flags]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        options = Options(prune_species_tree=False)
        result = build(trees, n.newick(species), labeled=bool(flags), options=options)
        assert result.cost_after == int(re.findall(r"DLCOST=(\d+)", output)[0])
