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
    is_positional, ends = positional(history), [_ENDS[None]] * len(species)
    texts = {one: _field(one) for one in {*history.pair_supports, *history.confidences, None}}
    for block in orthologue_blocks(history, least_support):
        for partner in block.partners if history.pair_links else ():
            ends[partner] = _ENDS[is_positional(block.leaf, partner)]
        kind, own = f"\t{block.type}\t", f"\t{species[block.leaf]}\t"
        for gene in genes[block.leaf]:
            start = f"{name}\t{gene}\t"
            lines = [
                f"{start}{other}{kind}{texts[support]}{own}{species[partner]}{ends[partner]}"
                for partner, support in zip(block.partners, block.supports, strict=True)
                for other in genes[partner]
            ]
            file.write("".join(lines))
