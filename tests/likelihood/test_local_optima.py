import pytest

from supergenetree import correct, read_trees, score
from supergenetree.inputs.alignments import read_blocks


@pytest.mark.parametrize(
    ("ending", "reachable"),
    [("1a1840", -7262.5), ("607cf9", -6727.2), ("d72a7f", -1835.9)],
)
def test_real_local_optima_are_left(data, ending, reachable):
    """The values come from IQ-TREE's lengths. One branch at a time stops 80 or more below."""
    trees, blocks = read_trees(data / "primates/trees.emf.gz"), data / "primates/cds.fasta.gz"
    families = zip(trees, read_blocks(blocks), strict=True)
    tree, block = next((tree, block) for (name, tree), block in families if name.endswith(ending))
    corrected = correct(tree, data / "species/ensembl84.nw").tree
    worse = min(score(each, dict(block.parse()))[0].lnL for each in (tree, corrected))
    assert worse > reachable - 0.5
