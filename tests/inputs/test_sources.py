"""OrthoFinder's results and GeneRax's families files, as they stand."""

import pytest
from support import SPECIES, evolve, fasta, rows

import supergenetree
from supergenetree.formats.newick import parse
from supergenetree.inputs.sources import files_behind, resolve_source

SEQUENCES = evolve((("a", "c"), ("b", "d")), 200)
OF_GENES = {"a": "human", "b": "mouse", "c": "chimp", "d": "rat"}


def named(form, family=""):
    genes = [form.format(gene=gene + family, species=OF_GENES[gene]) for gene in "abcd"]
    return "(({},{}),({},{}));\n".format(*genes)


@pytest.fixture(params=[2, 3])
def orthofinder(request, write):
    def put(name, text):
        return write(f"OrthoFinder/Results_Jan01/{name}", text)

    trees = {f"OG000000{n}": named("{species}_{gene}", n) for n in "01"}
    for name, tree in trees.items():
        sequences = {gene + name[-1]: row for gene, row in SEQUENCES.items()}
        put(f"MultipleSequenceAlignments/{name}.fa", fasta(sequences))
        if request.param == 2:
            put(f"Resolved_Gene_Trees/{name}_tree.txt", tree)
            put(f"Gene_Trees/{name}_tree.txt", "not these")
    if request.param == 3:
        lines = (f"{name}: {tree}" for name, tree in trees.items())
        put("Resolved_Gene_Trees/Resolved_Gene_Trees.txt", "".join(lines))
    put("MultipleSequenceAlignments/SpeciesTreeAlignment.fa", ">human\nACGT\n")
    put("Species_Tree/SpeciesTree_rooted.txt", SPECIES)
    return put("Log.txt", "").parent


@pytest.fixture
def generax(write):
    """Both families have the same ids, of other species, and paths start above the file."""
    text = "[FAMILIES] # two\n"
    for name, mapping in (
        ("one", "human:a\nmouse:b\nchimp:c\nrat:d\n"),
        ("two", "a human\nb human\nc mouse\nd mouse\n"),
    ):
        write(f"data/{name}/t.nw", named("{gene}"))
        write(f"data/{name}/a.fa", fasta(SEQUENCES))
        write(f"data/{name}/m.link", mapping)
        text += (
            f"- {name}\nstarting_gene_tree = data/{name}/t.nw\nalignment=data/{name}/a.fa # DNA\n"
            f"mapping = data/{name}/m.link\nsubst_model = GTR+G\n"
        )
    return write("runs/families.txt", text)


def test_orthofinder_results(command, orthofinder, tmp_path):
    for folder in (orthofinder, orthofinder.parent):
        assert command("correct", folder, "--table", tmp_path / "t.tsv")[0] == 0
        found = [(r["family"], r["cost_before"], r["cost_after"]) for r in rows(tmp_path / "t.tsv")]
        assert found == [("OG0000000", "5", "0"), ("OG0000001", "5", "0")]
    assert [r.outcome for r in supergenetree.correct_vetted(orthofinder)] == ["accepted"] * 2
    assert [score.genes for score in supergenetree.score(orthofinder)] == [4, 4]
    assert [one.after.cost for one in supergenetree.improve(orthofinder).families] == [0, 0]
    assert "usable alignment: 2" in command("check", orthofinder)[1]
    assert "families: 2," in command("check", "--alignments", orthofinder)[1]


def test_what_the_user_gives_comes_first(orthofinder, write):
    own = write("own", SPECIES)
    source = resolve_source(orthofinder, own, own)
    assert (source.species_tree, source.alignments) == (own, own)


def test_generax_families(generax):
    results = supergenetree.correct_vetted(generax, SPECIES)
    found = [(r.kept.family, r.kept.cost_before, r.outcome) for r in results]
    assert found == [("one", 5, "accepted"), ("two", 2, "unchanged")]
    assert len(files_behind(generax)) == 7


def test_generax_families_without_trees(command, generax, write):
    text = generax.read_text().replace("data/one/t.nw", "__random__")
    generax.write_text(text.replace("starting_gene_tree = data/two/t.nw", ""))
    species = "--species", write("s", SPECIES)
    status, output, _ = command("check", generax, *species)
    assert (status, "4 found, from the table (2)" in output) == (0, True)
    for trees, alignments in ((generax, None), (None, generax)):
        forest = supergenetree.improve(trees, SPECIES, alignments)
        assert [len(set(one.after.history.species)) for one in forest.families] == [7, 3]
    assert "family one: it has no starting_gene_tree" in command("correct", generax, *species)[2]


def test_a_missing_file_costs_only_its_family(command, generax, write, tmp_path):
    (tmp_path / "data/one/m.link").unlink()
    output = command("check", generax, "--species", write("s", SPECIES))[1]
    assert "family one: data/one/m.link: cannot be read" in output
    assert "usable alignment: 1" in output


def test_a_folder_of_mappings_goes_by_family(command, generax, write, tmp_path):
    for name in ("one", "two"):
        write(f"maps/{name}.link", (tmp_path / f"data/{name}/m.link").read_text())
        write(f"trees/{name}.raxml.bestTree", named("{gene}"))
    words = "--species", write("s", SPECIES), "--map", tmp_path / "maps", "--table", tmp_path / "t"
    assert command("correct", tmp_path / "trees", *words)[0] == 0
    assert [row["cost_before"] for row in rows(tmp_path / "t")] == ["5", "2"]
    assert "b is given two species" in command("correct", write("x", named("{gene}")), *words)[2]


@pytest.mark.parametrize(
    "tables",
    [
        {"Orthogroups/Orthogroups.tsv": "OG\thuman\tmouse\tchimp\trat\nOG0\tx, a\tb\tc\td\n"},
        {
            "WorkingDirectory/SpeciesIDs.txt": "0: human.fa\n1: mouse\n2: chimp.fa\n3: rat.faa\n",
            "WorkingDirectory/SequenceIDs.txt": "0_0: a kinase\n1_0: b\n2_0: c\n3_0: d\n",
        },
    ],
)
def test_orthofinder_with_bare_ids(write, command, tables):
    files = {
        "Gene_Trees/OG0_tree.txt": named("{gene}"),
        "Species_Tree/SpeciesTree_rooted.txt": SPECIES,
    }
    for name, text in (
        files | tables | {"MultipleSequenceAlignments/OG0.fa": fasta(SEQUENCES)}
    ).items():
        folder = write(f"Results/{name}", text).parents[1]
    tree = parse(command("correct", folder, "--nhx")[1])
    assert {tree.names[leaf]: tree.tags[leaf]["S"] for leaf in tree.leaves()} == OF_GENES
    for words in ([folder], ["--alignments", folder]):
        assert "4 found, from OrthoFinder's tables" in command("check", *words)[1]
