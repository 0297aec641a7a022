"""The core: a few of the input trees that between them hold every gene."""

from collections.abc import Iterable, Sequence

from supergenetree.solvers.clades import Clades


def essential(clades: Clades, roots: Iterable[int]) -> list[int]:
    """Consistent trees, largest first, less those whose genes are all in another."""
    genes = clades.genes
    kept: list[int] = []
    for root in sorted(set(roots), key=lambda root: (-genes[root].bit_count(), genes[root])):
        own = genes[root]
        for other in kept:
            if own & genes[other] == own:
                break
        else:
            kept.append(root)
    return kept


def disjoint_core(clades: Clades, roots: Sequence[int], genes: int) -> list[int]:
    """A greedy core, with each tree cut down to the genes that the earlier ones lack.

    Every supertree of `roots` is one of these trees too, so their optimum is a lower bound.
    """
    core = []
    while genes:
        root = max(roots, key=lambda root: (clades.genes[root] & genes).bit_count())
        core.append(clades.restrict(root, genes))
        genes &= ~clades.genes[root]
    return core
