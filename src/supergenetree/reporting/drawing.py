"""A family before and after: its improvement, or its correction by one of the paper's methods."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from supergenetree.formats.output import Row
from supergenetree.reporting.gene_tree import Panel, View, side_by_side
from supergenetree.reporting.marks import Mark
from supergenetree.reporting.shown import shown_trees
from supergenetree.reporting.style import COLOURS, GREY
from supergenetree.solvers.options import METHODS
from supergenetree.trees.history import History, history_from_tags
from supergenetree.trees.lineages import Lineages
from supergenetree.trees.tree import Tree


def histories_drawn(histories: Mapping[str, History], lineages: Lineages, view: View) -> Figure:
    """One history, or two of the same genes, by their titles."""
    trees = zip(shown_trees(list(histories.values()), lineages), histories, strict=True)
    return side_by_side([Panel(tree, title, tree.event_counts()) for tree, title in trees], view)


def _colours(tree: Tree, group_of: Mapping[str, int]) -> list[str]:
    groups: list[int | None] = []  # None above genes of several subtrees
    for name, children in zip(tree.names, tree.children, strict=True):
        below = {groups[child] for child in children} or {group_of[name]}
        groups.append(below.pop() if len(below) == 1 else None)
    return [GREY if group is None else COLOURS[group % len(COLOURS)] for group in groups]


def _titles(row: Row) -> tuple[str, str]:
    proof = "" if row["optimal"] else " (not proven optimal)"
    method = METHODS[str(row["method"])]
    return f"Original: cost {row['cost_before']}", f"{method}: cost {row['cost_after']}{proof}"


def before_and_after(
    before: Tree,
    after: Tree,
    roots: Sequence[int],
    row: Row,
    view: View,
    lineages: Lineages | None = None,
) -> Figure:
    """Both trees need `S` and `D` tags. `roots` are those of the trusted subtrees, in `before`.

    `row` is the correction's, as `Result.row` gives it. With `lineages`, losses are drawn too.
    """
    group_of = {
        gene: group for group, root in enumerate(roots) for gene in before.leaf_names_below(root)
    }
    trees = shown_trees([history_from_tags(before), history_from_tags(after)], lineages)
    panels = [
        Panel(tree, title, tree.event_counts() if lineages else "", _colours(tree.tree, group_of))
        for tree, title in zip(trees, _titles(row), strict=True)
    ]
    numbered = len(roots) > len(COLOURS)  # the colours repeat
    told = "numbered before each gene" if numbered else "a colour for each"
    key = [
        Mark("Trusted subtrees", told, "line", COLOURS[0]),
        Mark("Grey", "above genes of several", "line", GREY),
    ]
    if lineages:
        key.append(Mark("Cost", "by default, of the family's own species only", "none"))
    numbers = {gene: f"{group + 1} " for gene, group in group_of.items() if numbered}
    return side_by_side(panels, view, key, numbers)
