"""Finding the species of a forest that has no species tree."""

import random

import pytest

from supergenetree import InputError, Reading
from supergenetree.formats.newick import quoted
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.sources import Source
from supergenetree.inputs.species_discovery import species_in
from supergenetree.inputs.tasks import read_tasks
from supergenetree.inputs.tree_files import read_records, read_species_tree
from supergenetree.trees.species import Rooting

LATIN = ["Mus_musculus", "Mus_spretus", "Canis_lupus", "Canis_lupus_familiaris", "Danio_rerio"]
CODES = ["HUMAN", "MOUSE", "DANRE", "CHICK", "ECOLI"]
NUMBERED = ["sp01", "sp02", "sp03", "sp04", "sp05"]


def forest(form, names, copies=2):
    """Each family's genes, with their species. `id` is unique, and `n` and `c` count copies."""
    rng = random.Random(1)
    return [
        {
            form.format(s=name, id=f"{family}{n:02}7", n=n, c=copy): name
            for n, (name, copy) in enumerate(
                (name, copy)
                for name in rng.sample(names, len(names) - 1)
                for copy in range(1, rng.randint(1, copies) + 1)
            )
        }
        for family in range(1, 9)
    ]


def found(write, families, **reading):
    lines = (f"({','.join(map(quoted, genes))});\n" for genes in families)
    source, reading = Source(write("trees", "".join(lines))), Reading(**reading)
    species = species_in(source, reading)
    assert species.rooting is Rooting.ABSENT
    reader = FamilyReader(species, reading)
    read = [reader.read(record).species_of for record in read_records(source.trees)]
    assert {name for one in read for name in one.values()} == set(species.given.leaf_names())
    return read


@pytest.mark.parametrize("names", [LATIN, CODES, NUMBERED])
@pytest.mark.parametrize(
    "form",
    [
        *("E{id}__{s}", "g{n}__{s}", "{s}|E{id}", "{s}|{c}", "E{id}@{s}", "{s}_E{id}", "E{id}_{s}"),
        *("{s}_{c}", "{s}_g{n}", "{s}_XP_{id}.1", "XP_{id}.1_{s}", "sp|P{id}|A{id}_{s}"),
        "{s}_TRINITY_DN{id}_c0_g1_i1",
    ],
)
def test_names(write, form, names):
    families = forest(form, names)
    assert found(write, families) == families


@pytest.mark.parametrize("names", [LATIN, CODES, NUMBERED, ["A", "B", "C", "D", "E"]])
def test_leaves_that_are_species(write, names):
    families = forest("{s}", names, copies=1)
    assert found(write, families) == families


def test_taxon_ids_a_rare_species_and_a_reversed_sequence(write):
    families = forest("{s}.ENSP{id}", ["9606", "10090", "7955", "9031"])
    assert found(write, families) == families
    families = forest("{s}_E{id}", LATIN)
    families[0] |= {"Mus_caroli_E1": "Mus_caroli", "_R_Danio_rerio_E2": "Danio_rerio"}
    assert found(write, families) == families


def test_two_readings_are_named_and_either_can_be_chosen(write):
    strains = forest("{s}_E{id}", ["Eco_K12", "Eco_O157", "Bsu_W23", "Sty_LT2", "Vch_N16"])
    with pytest.raises(
        InputError, match=r"'prefix:_' \(5 species.* or 'pattern:(.*)' \(4"
    ) as error:
        found(write, strains)
    assert found(write, strains, species_from="prefix:_") == strains
    pattern = str(error.value).split("'")[-2]
    assert found(write, strains, species_from=pattern) == [
        {gene: name[:3] for gene, name in genes.items()} for genes in strains
    ]


@pytest.mark.parametrize("form", ["E{id}", "XP_{id}.1", "g{n}", "fam_{id}"])
def test_names_that_show_nothing(write, form):
    with pytest.raises(InputError, match="do not show their species: give --species, --map"):
        found(write, forest(form, LATIN))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{gene}\t{name}"),
        ("species,gene\n", "{name},{gene}"),
        ("", "{name}:{gene}"),
        ("", "{name} 1 {gene}"),
        ("OG\tid\ttaxon\tname\tprotein\n", "OG{family}\t{gene}\t{taxon}\t{name}\tP{gene}"),
    ],
)
def test_tables(write, header, row):
    families = forest("E{id}", LATIN)
    rows = (
        row.format(family=number, gene=gene, name=name, taxon=LATIN.index(name))
        for number, genes in enumerate(families)
        for gene, name in genes.items()
    )
    assert found(write, families, species_map=write("map", header + "\n".join(rows))) == families


def test_a_table_of_codes_and_one_with_a_column_for_each_species(write):
    name_of = dict(zip(CODES, LATIN, strict=True))
    codes = write("codes", "".join(f"{code}\t{name}\n" for code, name in name_of.items()))
    families = forest("{s}_E{id}", CODES)
    translated = [{gene: name_of[code] for gene, code in genes.items()} for genes in families]
    assert found(write, families, species_map=codes) == translated
    families = forest("E{id}", LATIN)
    rows = [["# Species", "Genes", "Alg.-Conn.", *(f"{name}.faa" for name in LATIN)]]
    for genes in families:
        cells = (",".join(gene for gene in genes if genes[gene] == name) or "*" for name in LATIN)
        rows.append(["4", str(len(genes)), "0.5", *cells])
    for text in (rows, [["A title"], *(row[::-1] for row in rows)]):
        table = write("proteinortho.tsv", "\n".join(map("\t".join, text)))
        assert found(write, families, species_map=table) == families
    prefixed = [{f"{name}_{gene}": name for gene, name in genes.items()} for genes in families]
    table = write("groups.tsv", "\n".join(map("\t".join, rows)))
    assert found(write, prefixed, species_map=table) == prefixed


def test_a_table_of_the_ids_within_the_names(write):
    families = forest("{s}_E{id}", CODES)
    rows = (f"{name}\t{gene[6:]}\n" for genes in families for gene, name in genes.items())
    assert found(write, families, species_map=write("map", "".join(rows))) == families


def test_headers(write):
    families = forest("XP_{id}.1", LATIN)
    for number, genes in enumerate(families):
        rows = (f">{gene} a kinase [{genes[gene].replace('_', ' ')}]\nACGT\n" for gene in genes)
        folder = write(f"fasta/f{number}.fa", "".join(rows)).parent
    species = species_in(Source(None, alignments=folder), Reading())
    tasks = read_tasks(None, folder, FamilyReader(species, Reading()))
    read = [{g: s.replace(" ", "_") for g, s in one.family.species_of.items()} for one in tasks]
    assert read == families


@pytest.mark.parametrize("name", ["real/apes", "accuracy/zombi"])
def test_real_and_simulated_forests(data, name):
    species = species_in(Source(data / name / "trees"), Reading())
    known = read_species_tree(data / name / "species.nw")
    assert species.given.leaf_names() == sorted(known.given.leaf_names())
