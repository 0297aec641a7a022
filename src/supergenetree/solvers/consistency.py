"""BUILD (Aho et al. 1981), extended to labels: is there any supertree, and if not, why?"""

from collections.abc import Sequence

from supergenetree.errors import InputError, some
from supergenetree.solvers.clades import Clades, bits


def _stuck(clades: Clades, roots: Sequence[int], genes: int) -> int:
    """A subset of `genes` that no root can split, or 0 if there is a supertree on them.

    Any allowed split will do: a supertree, restricted to either side, is one for that side.
    """
    tasks = [
        (genes, {clades.restrict(root, genes) for root in roots if clades.genes[root] & genes})
    ]
    while tasks:
        genes, nodes = tasks.pop()
        if len(nodes) == 1:
            continue
        side = clades.speciation(genes, nodes) or clades.components(nodes)[0]
        if side == genes:
            return genes
        inside, outside, _ = clades.divide(nodes, side)
        tasks += [(side, set(inside)), (genes ^ side, set(outside))]
    return 0


def _minimal(clades: Clades, roots: Sequence[int], conflict: int) -> int:
    """Drop genes, many at a time and then one by one, for as long as a conflict remains."""
    size = conflict.bit_count()
    while size > 1:
        size = (size + 1) // 2
        members = list(bits(conflict))
        for start in range(0, len(members), size):
            rest = conflict & ~sum(1 << gene for gene in members[start : start + size])
            if rest not in (0, conflict):
                conflict = _stuck(clades, roots, rest) or conflict
    return conflict


def require_consistent(clades: Clades, roots: Sequence[int], names: Sequence[str], on: str) -> None:
    """Raise an InputError that names a minimal set of conflicting genes, if there is one."""
    conflict = _stuck(clades, roots, (1 << len(clades.names)) - 1)
    if not conflict:
        return
    conflict = _minimal(clades, roots, conflict)
    genes = sorted(clades.names[gene] for gene in bits(conflict))
    trees = [
        name
        for name, root in zip(names, roots, strict=True)
        if (clades.genes[root] & conflict).bit_count() > 1
    ]
    raise InputError(
        f"the trees have no supertree: they disagree on {on} of genes {some(genes, 12)} "
        f"(in trees {some(trees, 8)})"
    )
