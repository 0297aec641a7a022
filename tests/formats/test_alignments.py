import random

import pytest

from supergenetree import InputError
from supergenetree.formats.alignments import read_blocks
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.sequences import clean

ROWS = {"first_long_gene_name": "ACGTACGT-CGT", "b": "ACGTTCGTACGA"}
FILES = {
    "fasta": ">first_long_gene_name\nACGTAC\nGT-CGT\n\n>b\nACGTTCGTACGA\n",
    "phylip": " 2 12\nfirst_long_gene_name ACGTACGT-CGT\nb ACGTTCGTACGA\n",
    "interleaved": "2 12 I\nfirst_long_gene_name ACGTAC\nb  ACGTTC\n\nGT-CGT\nGTACGA\n",
    "sequential": "2 12\nfirst_long_gene_name\nACGTAC\nGT-CGT\nb\nACGTTC\nGTACGA\n",
    "clustal": "CLUSTAL W (1.83) multiple sequence alignment\n\n\n"
    "first_long_gene_name  ACGTACGT-CGT\nb                     ACGTTCGTACGA\n",
    "nexus": "#NEXUS\nbegin data;\ndimensions ntax=2 nchar=12;\nformat datatype=dna gap=-;\n"
    "matrix\nfirst_long_gene_name ACGTACGT-CGT\nb ACGTTCGTACGA\n;\nend;\n",
}
DNA, PROTEIN = Model.parse("HKY+G4"), Model.parse("LG+G")


@pytest.mark.parametrize("form", FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_formats_in_blocks_and_in_folders(write, form, encoding):
    blocks = write("blocks", (f"{FILES[form]}//\n\n" * 2).replace("\n", "\r\n").encode(encoding))
    assert [dict(block.parse()) for block in read_blocks(blocks)] == [ROWS, ROWS]
    [block] = read_blocks(write("folder/family.aln", FILES[form].encode(encoding)).parent)
    assert (block.name, dict(block.parse())) == ("family", ROWS)


@pytest.mark.parametrize("form", FILES)
def test_mutated_alignments_give_sequences_or_our_error(write, form):
    rng = random.Random(form)
    refused = 0
    for _ in range(100):
        characters = list(FILES[form])
        place = rng.randrange(len(characters))
        characters[place : place + rng.randint(0, 4)] = rng.choices(
            ">;=[ \n9é", k=rng.randint(0, 2)
        )
        try:
            for block in read_blocks(write("a", "".join(characters))):
                assert len(set(map(len, clean(dict(block.parse()), DNA).values()))) <= 1
        except InputError:
            refused += 1
    assert 0 < refused < 100


def test_cleaning():
    rows = {"a": "acgu*?.R", "b": "ACGT-N-A", "twin": "ACGT-N-A", "gaps": "--??NN.."}
    assert clean(rows, DNA) == {"a": "ACGTR", "b": "ACGTA", "twin": "ACGTA"}
    assert clean({"a": "MKLU*", "b": "MELX-"}, PROTEIN) == {"a": "MKL", "b": "MEL"}


@pytest.mark.parametrize(
    ("rows", "model", "cause"),
    [
        ({"a": "ACGT", "b": "ACG", "c": "ACGT"}, DNA, "not aligned: b has 3 sites"),
        ({"a": "MKLEF", "b": "MKLEF"}, DNA, "are protein"),
        ({"a": "ACGT" * 9}, PROTEIN, "are nucleotides"),
        ({"a": "AC9T"}, DNA, "'9' at site 3"),
    ],
)
def test_what_cannot_be_cleaned_says_why(rows, model, cause):
    with pytest.raises(InputError, match=cause):
        clean(rows, model)


def test_an_empty_file_is_refused(write):
    with pytest.raises(InputError, match=r"a\.fa: no alignment"):
        list(read_blocks(write("a.fa", "\n")))
