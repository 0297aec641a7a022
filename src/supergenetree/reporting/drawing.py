"""A family before and after its correction, side by side."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from supergenetree.formats.output import Row
from supergenetree.reporting.cladogram import add_key, gene_labels, marker_key, side_by_side
from supergenetree.reporting.style import COLOURS, GREY
from supergenetree.solvers.options import METHODS
from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree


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


def before_and_after(before: Tree, after: Tree, roots: Sequence[int], row: Row) -> Figure:
    """Both trees need `S` and `D` tags. `roots` are those of the trusted subtrees, in `before`.

    `row` is the correction's, as `Result.row` gives it.
    """
    group_of = {
        gene: group for group, root in enumerate(roots) for gene in before.leaf_names_below(root)
    }
    labels = gene_labels(before, [tags.get("S", "") for tags in before.tags])
    numbered = bool(labels) and len(roots) > len(COLOURS)  # the colours repeat
    if numbered:
        digits = len(str(len(roots)))
        labels = {gene: f"{group_of[gene] + 1:{digits}} {text}" for gene, text in labels.items()}
    figure, panels = side_by_side(before, after, _titles(row), labels)
    for panel in panels:
        panel.branches(_colours(panel.tree, group_of))
        panel.mark([node for node, tags in enumerate(panel.tree.tags) if says_yes(tags, "D")], "s")
    key = "numbered before each gene" if numbered else "by colour"
    keys = [
        marker_key("duplication", "s"),
        Line2D([], [], color=COLOURS[0], label=f"trusted subtrees ({key})"),
        Line2D([], [], color=GREY, label="above genes of several"),
    ]
    add_key(figure, keys)
    return figure
