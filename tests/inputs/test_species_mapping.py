import pytest

from supergenetree import InputError, Reading, correct

SPECIES = "((Homo_sapiens,Mus_musculus),Mustela_putorius_furo);"
NAMES = ["Homo_sapiens", "Mus_musculus", "Mustela_putorius_furo"]


def species_found(leaves, species=SPECIES, **reading):
    tree = correct("(({},{}),{});".format(*leaves), species, reading=Reading(**reading)).tree
    return sorted(tree.tags[leaf]["S"] for leaf in tree.leaves())


@pytest.mark.parametrize(
    "form",
    [
        "g1__{}",
        "g_1_{}",
        "{}_g1",
        "{}|g1",
        "g1@{}",
        "{}",
        "P1_{}/3-90",
        "'XP_1 kinase [{}]'",
        "g{1}[&&NHX:S={0}]",
    ],
)
@pytest.mark.parametrize("spell", [str, str.upper, lambda name: name.replace("_", ".")])
def test_conventions_are_worked_out(form, spell):
    assert species_found([form.format(spell(name), i) for i, name in enumerate(NAMES)]) == NAMES


def test_a_chosen_separator_or_pattern():
    assert species_found([f"{name}~g" for name in NAMES], species_from="prefix:~") == NAMES
    assert species_found([f"x1{name}2" for name in NAMES], species_from=r"pattern:\d(\D+)") == NAMES


@pytest.mark.parametrize("delimiter", ["\t", ",", ";", " "])
@pytest.mark.parametrize("header", [[], [("gene", "species")]])
@pytest.mark.parametrize("order", [1, -1])
def test_tables(write, delimiter, header, order):
    pairs = [*header, *zip("abc", [name.lower() for name in NAMES], strict=True)]
    table = write("map", "".join(delimiter.join(pair[::order]) + "\r\n" for pair in pairs))
    for form in ("{}", "gene_{}", "g{0}[&&NHX:T={0}]"):
        assert species_found([form.format(key) for key in "abc"], species_map=table) == NAMES


def test_a_table_that_contradicts_itself(write):
    table = write("map", "a,Homo sapiens\na,Mus musculus\n")
    with pytest.raises(InputError, match="a is given two species"):
        species_found("abc", species_map=table)


def test_two_conventions_that_disagree_are_named():
    with pytest.raises(InputError, match="'suffix:_' or 'prefix:_'"):
        species_found(["a_b", "b_c", "c_a"], "((a,b),c);")


def test_an_unknown_species_suggests_the_nearest_or_is_pruned():
    leaves = ["a__Homo_sapiens", "b__Mus_muscullus", "c__Mustela_putorius_furo"]
    with pytest.raises(InputError, match=r"Mus_muscullus of gene b__.*nearest: Mus_musculus"):
        species_found(leaves)
    assert species_found(leaves, unknown_species="prune") == NAMES[::2]


def test_a_species_polytomy_matters_only_if_pruning_leaves_it():
    species = "((a,b,c)Trio,d);"
    assert species_found("abd", species) == ["a", "b", "d"]
    assert correct("((a,b),d);", species).optimal
    result = correct("((a,c),b);", species)
    assert (result.cost_before, result.optimal) == (0, False)
    assert "node Trio" in result.notes


def test_accents_match_however_they_are_composed():
    table = {"e\u0301": NAMES[0], "b": NAMES[1], "c": NAMES[2]}
    assert species_found(["\xe9", "b", "c"], species_map=table) == NAMES
    with pytest.raises(InputError, match="gene d; it is not in the table"):
        species_found("bcd", species_map=table)


@pytest.mark.parametrize(
    "text",
    [
        "Homo_sapiens:a;x\nMus_musculus:b\n\nMustela_putorius_furo: y; c\n",
        "Homo_sapiens:x,a\nMus_musculus:b\nMustela_putorius_furo:c\n",
        "OG\tgene\tspecies\nF\ta\tHomo sapiens\nF\tb\tMus musculus\nF\tc\tMustela putorius furo",
        "9606,Homo sapiens,a\n10090,Mus musculus,b\n9669,Mustela putorius furo,c\n",
        "F a Homo_sapiens\nF b Mus_musculus\nF c Mustela_putorius_furo\n",
        "| a | *Homo sapiens* |\n| b | <i>Mus musculus</i> |\n| c | Mustela putorius furo |\n",
        "*\tMustela_putorius_furo\na*\tHomo_sapiens\n*b\tMus_musculus\n[c]*\tHomo_sapiens\n",
    ],
)
def test_tables_of_other_shapes(write, text):
    tree = correct("((a,b),c);", SPECIES, reading=Reading(species_map=write("map", text))).tree
    assert [tree.tags[tree.names.index(gene)]["S"] for gene in "abc"] == NAMES


@pytest.mark.parametrize("key", ["b_Homo_sapiens", "b@Homo_sapiens", "b", "b_*"])
def test_the_table_overrules_a_name(key):
    leaves = ["a_Homo_sapiens", "b_Homo_sapiens", "c_Mustela_putorius_furo"]
    assert species_found(leaves, species_map={key: "Mus musculus"}) == NAMES
    with pytest.raises(InputError, match="species Yeti of gene b_"):
        species_found(leaves, species_map={key: "Yeti"})


@pytest.mark.parametrize(
    "text",
    [
        "Orthogroup\t{}\t{}\t{}\nOG1\tx, a\tb\t\nOG2\t\t\tc\n",
        "HOG\tOG\tGene Tree Parent Clade\t{}\t{}\t{}\tYeti\nN0.1\tOG1\tn0\ta\tb, x\tc\ty\n",
        "# Species\tGenes\tAlg.-Conn.\t{}.faa\t{}.pep.fasta\t{}.fa\n"
        "2\t3\t1\ta,x\tb\t*\n1\t1\t1\t*\t*\tc",
        'My groups\n"Gene","Annotation","{}","{}","{}"\n"kin","a kinase","x\ta","b","c"\n',
        "{};{};{}\na;b;c\n",
        "Groups around\t{0}\nOG\t{0}\t{1}\t{2}\nOG1\ta\tb\tc\nOG2\t{0}\t{1}\t{2}\n",
        "# Species,Genes,{}.faa,{}.faa,{}.faa\n3,3,a,b,c\n",
        "{} 2 x a\n{} 1 b\n{} 3 y c z\n",
        "{} x a\n{} b\n{} y c z\n",
        "{}\tx, a\n{}\tb\n{}\ty,c\n",
        ">a kinase [{}]\nMK\n>b OS={} OX=1\nMK\n>c [{}]\nMK\n",
    ],
)
def test_tables_that_list_each_species_genes(write, text):
    table = write("map", text.format(*NAMES))
    tree = correct("((a,b),c);", SPECIES, reading=Reading(species_map=table)).tree
    assert [tree.tags[tree.names.index(gene)]["S"] for gene in "abc"] == NAMES
    assert (
        species_found([f"{name}_a" for name in NAMES[:1]] + ["b", "c"], species_map=table) == NAMES
    )


def test_a_header_with_one_known_species_translates_no_other(write):
    table = write("map", "OG\tHomo_sapiens\tYak\tYeti\nOG1\ta\tb\tc\n")
    with pytest.raises(InputError, match="species Yak of gene"):
        species_found(["Homo_sapiens_a", "Yak_b", "Yeti_c"], species_map=table)


def test_a_count_of_genes_is_no_gene(write):
    table = write("map", "{} 1 2\n{} 2 1 7\n{} 1 3\n".format(*NAMES))
    tree = correct("((2,1),3);", SPECIES, reading=Reading(species_map=table)).tree
    assert [tree.tags[tree.names.index(gene)]["S"] for gene in "213"] == NAMES


def test_a_folder_of_proteomes(write):
    for gene, name in zip("abc", NAMES, strict=True):
        folder = write(f"proteomes/{name}.faa", f">{gene} kinase\nMK\n").parent
    assert species_found("abc", species_map=folder) == NAMES


def test_pruning_is_not_offered_for_genes_that_only_lack_a_table():
    with pytest.raises(InputError, match="no species was found") as error:
        species_found(["x1", "x2", "x3"])
    assert "--unknown-species" not in str(error.value)
