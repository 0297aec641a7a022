"""A family before and after its correction, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from supergenetree.formats.output import Row
from supergenetree.reporting.style import COLOURS, GREY
from supergenetree.solvers.options import METHODS
from supergenetree.trees.edit import subtree
from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree

_ROW = 0.16  # inches
_MOST_NAMED = 600  # genes; beyond this only the branches are drawn
_TREE_WIDTH = 2.8
_CHARACTER = 0.068  # inches, in the labels' font
_LONGEST_LABEL = 70
_TOP, _BOTTOM = 0.4, 0.45


def _labels(tree: Tree, group_of: Mapping[str, int]) -> dict[str, str]:
    """Each gene with its species and, where colours must repeat, its subtree's number."""
    width, groups = max(map(len, group_of)), max(group_of.values()) + 1
    labels = {}
    for leaf in tree.leaves():
        name, species = tree.names[leaf], tree.tags[leaf]["S"]
        label = name if species.lower() in name.lower() else f"{name:{min(width, 30)}} {species}"
        if groups > len(COLOURS):
            label = f"{group_of[name] + 1:{len(str(groups))}} {label}"
        label = "".join(character if character.isprintable() else "?" for character in label)
        labels[name] = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
    return labels


def _ordered_like(tree: Tree, model: Tree) -> Tree:
    """The tree with its leaves in nearly the order of `model`, so that changes stand out."""
    place = {name: number for number, name in enumerate(model.leaf_names())}
    sums: list[tuple[int, int]] = []
    ordered = []
    for name, children in zip(tree.names, tree.children, strict=True):
        below = [sums[child] for child in children] or [(place[name], 1)]
        sums.append((sum(total for total, _ in below), sum(count for _, count in below)))
        ordered.append(tuple(sorted(children, key=lambda child: sums[child][0] / sums[child][1])))
    return subtree(replace(tree, children=ordered), tree.root)


def _cladogram(
    axes: Axes, tree: Tree, group_of: Mapping[str, int], labels: Mapping[str, str]
) -> None:
    named = bool(labels)
    heights: list[int] = []
    rows: list[float] = []
    groups: list[int | None] = []  # None above genes of several subtrees
    leaves = 0
    for name, children in zip(tree.names, tree.children, strict=True):
        heights.append(1 + max((heights[child] for child in children), default=-1))
        rows.append(sum(rows[child] for child in children) / 2 if children else leaves)
        below = {groups[child] for child in children} or {group_of[name]}
        groups.append(below.pop() if len(below) == 1 else None)
        leaves += not children
    colours = [GREY if group is None else COLOURS[group % len(COLOURS)] for group in groups]
    edges = [(node, child) for node, children in enumerate(tree.children) for child in children]
    lines = [
        [
            (-heights[node], rows[node]),
            (-heights[node], rows[child]),
            (-heights[child], rows[child]),
        ]
        for node, child in edges
    ]
    edge_colours = [colours[child] for _, child in edges]
    axes.add_collection(
        LineCollection(lines, colors=edge_colours, linewidths=1.6 if named else 0.4)
    )
    doubled = [node for node, tags in enumerate(tree.tags) if says_yes(tags, "D")]
    points = [-heights[node] for node in doubled], [rows[node] for node in doubled]
    axes.scatter(*points, s=22 if named else 3, marker="s", color="black", zorder=3, clip_on=False)
    for leaf in tree.leaves() if named else ():
        label = f" {labels[tree.names[leaf]]}".replace(" ", "\xa0")  # SVG collapses plain spaces
        axes.text(0, rows[leaf], label, va="center", size=8, family="monospace", parse_math=False)
    axes.set(xlim=(-1.03 * max(heights[-1], 1), 0), ylim=(leaves - 0.4, -0.6))
    axes.set_axis_off()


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
    labels = _labels(before, group_of) if len(group_of) <= _MOST_NAMED else {}
    longest = max(map(len, labels.values()), default=0)
    panel = 0.15 + _TREE_WIDTH + _CHARACTER * (longest + 3)
    rows = _ROW * max(4, min(len(group_of), _MOST_NAMED if labels else 100))
    width, height = 2 * panel, _TOP + rows + _BOTTOM
    figure = Figure(figsize=(width, height))
    sides = zip((before, _ordered_like(after, before)), _titles(row), strict=True)
    for side, (tree, title) in enumerate(sides):
        box = ((side * panel + 0.15) / width, _BOTTOM / height, _TREE_WIDTH / width, rows / height)
        axes = figure.add_axes(box)
        axes.set_title(title, loc="left", fontsize=11, parse_math=False)
        _cladogram(axes, tree, group_of, labels)
    key = "numbered before each gene" if labels and len(roots) > len(COLOURS) else "by colour"
    keys = [
        Line2D([], [], color="black", marker="s", linestyle="", markersize=5, label="duplication"),
        Line2D([], [], color=COLOURS[0], label=f"trusted subtrees ({key})"),
        Line2D([], [], color=GREY, label="above genes of several"),
    ]
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False, fontsize=8)
    return figure
