import random

import pytest

from supergenetree import InputError
from supergenetree.inputs.alignments import read_blocks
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


def parsed(write, text):
    [block] = read_blocks(write("alignment", text))
    return dict(block.parse())


@pytest.mark.parametrize("seed", range(60))
def test_phylip_in_every_layout(write, seed):
    """Names of ten letters, as wide as a group of residues, let both layouts fill their rows."""
    rng = random.Random(seed)
    letters, blocks = rng.choice(["ACGT-", "ACDEFGHIKLMNPQRSTVWY"]), rng.randint(2, 4)
    count, width = rng.randint(2, 9), rng.choice([10, 20, 50])
    names = ["".join(rng.choices("abcdefghi", k=10)) for _ in range(count)]
    rows = {name: "".join(rng.choices(letters, k=blocks * width)) for name in names}
    gap = rng.choice(["", " ", "\n"])
    pieces = [
        [("" if at else name + gap) + row[at : at + width] for at in range(0, len(row), width)]
        for name, row in rows.items()
    ]
    interleaved = seed % 2 and gap != "\n"
    lines = (
        line for part in (zip(*pieces, strict=True) if interleaved else pieces) for line in part
    )
    assert parsed(write, f"{count} {blocks * width}\n" + "\n".join(lines)) == rows


def test_phylip_that_reads_both_ways_must_say_which(write):
    body = "\nAA CC\nGG TT\nCC AA\nTT GG\n"
    with pytest.raises(InputError, match="I or S"):
        parsed(write, "2 6" + body)
    assert parsed(write, "2 6 S" + body) == {"AA": "CCGGTT", "CC": "AATTGG"}
    assert parsed(write, "2 6 I" + body) == {"AA": "CCCCAA", "GG": "TTTTGG"}


NEXUS = "#NEXUS\nbegin taxa; taxlabels a 'b 2'; end;\nbegin characters; dimensions nchar=4;\n"


@pytest.mark.parametrize(
    "text",
    [
        "2 4\na         ACGT\nb 2       AC-R\n1\n(a,'b 2');\n",
        "2 4\na  ACGT\nb 2  ..-R\n",
        ">a\n ACGT\n; a remark\n >b 2\nAC -R\n",
        NEXUS + "format nolabels; matrix\nAC\nGT AC-R\n;end;",
        NEXUS + "format labels=no interleave; matrix\nAC\nAC\n\nGT\n-R\n;end;",
        NEXUS + "FORMAT INTERLEAVE=YES; MATRIX\na AC [2]\n'b 2' AC\na GT\n'b 2' -R\n;end;",
        NEXUS + "format matchchar = . gap=~; matrix a\nAC\nGT\n'b 2' ..~{AG};end;",
    ],
)
def test_rarer_layouts(write, text):
    assert parsed(write, text) == {"a": "ACGT", "b 2": "AC-R"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 4\na ACGT\nb ACG\n", "b has 3 sites"),
        ("3 4\na ACGT\nb ACGT\n", "2 sequences"),
        ("1 4\na ACGT\n1 4\nb ACGT\n", "a second alignment"),
        ("CLUSTAL\n\na ACGT\nb ACG\n", "b has 3 sites"),
        (NEXUS + "format transpose; matrix 1 AC;", "TRANSPOSE"),
        (NEXUS + "format nolabels; matrix ACGT;", "NOLABELS"),
    ],
)
def test_a_bad_alignment_says_why(write, text, cause):
    with pytest.raises(InputError, match=cause):
        parsed(write, text)
