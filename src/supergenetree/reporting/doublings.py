"""Doublings of the genome, in words and as rows; and the pairs of genes that they made."""

from collections.abc import Iterator
from itertools import product

from supergenetree.joint.summary import DoublingEvidence, DoublingSummary
from supergenetree.reporting.family_tables import Cells, FamilyTable
from supergenetree.trees.history import Event, History
from supergenetree.trees.orthology import meetings

COLUMNS = (
    *("branch", "copies", "retained", "evidence", "number", "named", "p_value"),
    *("depth_of", "depth_over", "depth_genes", "species"),
)
_SMALLEST_P = 0.001


def doubling_row(one: DoublingSummary) -> Cells:
    depth: tuple[str | None, ...] = None, None, None
    if one.depth:
        depth = one.depth.species, one.depth.reference, ", ".join(map(str, one.depth.genes))
    p_value = None if one.p_value is None else f"{one.p_value:.2g}"
    return (
        *(one.branch, one.copies, one.retained, one.evidence.value, one.number, one.named, p_value),
        *(*depth, ", ".join(one.species)),
    )


def doubling_line(one: DoublingSummary, place: str) -> str:
    """`place` describes its branch."""
    event = "a whole-genome " + ("duplication" if one.copies == 2 else "triplication")
    test = "the gene trees could not be tested"
    if one.p_value is not None:
        test = f"p < {_SMALLEST_P}" if one.p_value < _SMALLEST_P else f"p = {one.p_value:.1g}"
    kept = "" if one.retained is None else f"{one.retained:.0%} of the extra copies were kept"
    if one.evidence is DoublingEvidence.NONE:
        return (
            f"you named {event} on the branch to {place}, and the model has it, but these data do "
            f"not confirm it ({test})" + f"; if there was one, {kept}" * bool(kept)
        )
    if one.depth:
        genes, own = one.depth.genes, one.depth.species == one.depth.reference
        evidence = (
            f"gene order confirms it, as most genes of {one.depth.species} lie in a region that "
            "the genome has more than once"
            if own
            else f"gene order confirms it, as {sum(genes[1:]) / sum(genes):.0%} of the collinear "
            f"genes of {one.depth.reference} match several regions of {one.depth.species}"
        )
    else:
        evidence = f"the gene trees show it ({test}), but gene order has not confirmed it"
    return "; ".join(filter(None, (f"{event} on the branch to {place}: {evidence}", kept)))


def ohnologues() -> FamilyTable:
    def rows(family: str, history: History) -> Iterator[Cells]:
        names, species = history.names_by_node(), history.species
        for node, sides in meetings(history, Event.DUPLICATION) if history.doubled else ():
            if own := history.doubled.get(node):
                for a, b in product(*sides):
                    origin = own.branch, own.support, species[a], species[b]
                    for pair in product(names[a], names[b]):
                        yield family, *pair, *origin, own.number, own.converted

    columns = (
        *("family", "gene_a", "gene_b", "branch", "support"),
        *("species_a", "species_b", "doubling", "converted"),
    )
    return FamilyTable(columns, rows)
