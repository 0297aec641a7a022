"""Writing pairs of orthologues as a table, a family at a time."""

from typing import TextIO

from supergenetree.formats.output import cell
from supergenetree.trees.history import History
from supergenetree.trees.orthology import orthologue_blocks
from supergenetree.trees.positional import positional

COLUMNS = ("family", "gene_a", "gene_b", "type", "support", "species_a", "species_b", "positional")
HEADER = "\t".join(COLUMNS) + "\n"
_ENDS = {value: f"\t{cell(value)}\n" for value in (True, False, None)}


def _field(value: object) -> str:
    """A cell as `table_writer` would write it, which is too slow for millions of rows."""
    text = cell(value)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def write_orthologues(
    file: TextIO, family: str, history: History, least_support: float = 0
) -> None:
    """It holds one gene's rows at a time. A family of n genes has at most n(n - 1)/2 rows."""
    genes = [list(map(_field, names)) for names in history.names_by_node()]
    species, name = list(map(_field, history.species)), _field(family)
    is_positional = positional(history)
    for block in orthologue_blocks(history, least_support):
        others = [leaf for leaf in block.second for _ in genes[leaf]]
        partners = [(gene, species[leaf]) for leaf in block.second for gene in genes[leaf]]
        ends = [_ENDS[None]] * len(partners)
        relation = f"\t{block.type}\t{_field(block.support)}\t"
        for leaf, gene in ((one, gene) for one in block.first for gene in genes[one]):
            start, middle = f"{name}\t{gene}\t", f"{relation}{species[leaf]}\t"
            if history.pair_links:
                ends = [_ENDS[is_positional(leaf, other)] for other in others]
            lines = zip(partners, ends, strict=True)
            file.write("".join([f"{start}{g}{middle}{own}{end}" for (g, own), end in lines]))
