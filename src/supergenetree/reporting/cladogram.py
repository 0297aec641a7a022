"""Two trees of the same genes, side by side: what every before-and-after drawing shares."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from supergenetree.reporting.style import shown
from supergenetree.trees.tree import Tree

_MOST_NAMED = 600  # genes; beyond this only the branches are drawn
_LONGEST_LABEL = 70
# In inches:
_ROW = 0.16
_NARROWEST, _WIDEST = 2.8, 6.0
_CHARACTER = 0.068  # in the labels' font
_TOP, _BOTTOM, _MARGIN = 0.4, 0.6, 0.15

Point = tuple[float, float]


def heights(tree: Tree) -> list[int]:
    """For each node, the most branches between it and a leaf."""
    found: list[int] = []
    for children in tree.children:
        found.append(1 + max((found[child] for child in children), default=-1))
    return found


def elbows(tree: Tree, points: Sequence[Point]) -> dict[int, list[Point]]:
    """The line from each node's parent to the node."""
    return {
        child: [points[node], (points[node][0], points[child][1]), points[child]]
        for node, children in enumerate(tree.children)
        for child in children
    }


def _points(tree: Tree, model: Tree) -> list[Point]:
    """The leaves come in nearly the order of `model`, so that changes stand out."""
    place = {name: number for number, name in enumerate(model.leaf_names_below(model.root))}
    sums: list[tuple[int, int]] = []
    ordered = []
    for name, children in zip(tree.names, tree.children, strict=True):
        below = [sums[child] for child in children] or [(place[name], 1)]
        sums.append((sum(total for total, _ in below), sum(count for _, count in below)))
        ordered.append(tuple(sorted(children, key=lambda child: sums[child][0] / sums[child][1])))
    rows, leaves = [0.0] * len(tree), 0
    for node in replace(tree, children=ordered).postorder():
        children = ordered[node]
        rows[node] = (rows[children[0]] + rows[children[-1]]) / 2 if children else leaves
        leaves += not children
    return [(-height, row) for height, row in zip(heights(tree), rows, strict=True)]


@dataclass(frozen=True, slots=True)
class Panel:
    """One tree's place in a figure. Without room for names, everything is drawn finer."""

    axes: Axes
    tree: Tree
    points: list[Point]
    named: bool

    def branches(self, colours: Sequence[str], dotted: Container[int] = ()) -> None:
        """Each branch takes the colour and the style of the node below it."""
        lines = elbows(self.tree, self.points)
        collection = LineCollection(
            list(lines.values()),
            colors=[colours[node] for node in lines],
            linestyles=[":" if node in dotted else "-" for node in lines] or "-",
            linewidths=1.6 if self.named else 0.4,
        )
        self.axes.add_collection(collection)

    def mark(
        self, nodes: Sequence[int], marker: str, colour: str = "black", filled: bool = True
    ) -> None:
        self.axes.scatter(
            [self.points[node][0] for node in nodes],
            [self.points[node][1] for node in nodes],
            s=22 if self.named else 3,
            marker=marker,
            facecolors=colour if filled else "white",
            edgecolors=colour,
            linewidths=1 if self.named else 0.4,
            zorder=3,
            clip_on=False,
        )


def gene_labels(tree: Tree, species: Sequence[str]) -> dict[str, str]:
    """Each gene with the species of its leaf; nothing if there are too many to read."""
    leaves = tree.leaves()
    width = min(max(len(tree.names[leaf]) for leaf in leaves), 30)
    labels = {}
    for leaf in leaves if len(leaves) <= _MOST_NAMED else ():
        name, own = tree.names[leaf], species[leaf]
        label = name if own.lower() in name.lower() else f"{name:{width}} {own}"
        labels[name] = shown(label, _LONGEST_LABEL)
    return labels


def side_by_side(
    before: Tree, after: Tree, titles: Sequence[str], labels: Mapping[str, str], level: float = 0
) -> tuple[Figure, list[Panel]]:
    """A figure with the titles and the genes. `level` is the inches wanted for the least branch."""
    genes, deepest = len(before.leaves()), max(heights(tree)[-1] for tree in (before, after))
    tree_width = min(max(level * deepest, _NARROWEST), _WIDEST)
    longest = max(map(len, labels.values()), default=0)
    half = _MARGIN + tree_width + _CHARACTER * (longest + 3)
    rows = _ROW * max(4, genes if labels else 100)
    width, height = 2 * half, _TOP + rows + _BOTTOM
    figure, panels = Figure(figsize=(width, height)), []
    for side, (tree, title) in enumerate(zip((before, after), titles, strict=True)):
        box = ((side * half + _MARGIN) / width, _BOTTOM / height, tree_width / width, rows / height)
        axes, points = figure.add_axes(box), _points(tree, before)
        axes.set_title(shown(title, int(half / 0.09)), loc="left", fontsize=11, parse_math=False)
        axes.set(xlim=(1.03 * min(points[-1][0], -1), 0), ylim=(genes - 0.4, -0.6))
        axes.set_axis_off()
        for leaf in tree.leaves() if labels else ():
            text = f" {labels[tree.names[leaf]]}".replace(" ", "\xa0")  # SVG collapses plain spaces
            axes.text(
                *points[leaf], text, va="center", size=8, family="monospace", parse_math=False
            )
        panels.append(Panel(axes, tree, points, bool(labels)))
    return figure, panels


def marker_key(label: str, marker: str, colour: str = "black", filled: bool = True) -> Line2D:
    face = colour if filled else "white"
    return Line2D([], [], c=colour, marker=marker, mfc=face, ms=5, linestyle="", label=label)


def add_key(figure: Figure, keys: Sequence[Line2D]) -> None:
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False, fontsize=8)
