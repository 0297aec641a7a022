"""A forest's duplications, losses and transfers on the species tree, before and after."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from supergenetree.reporting.cladogram import Point, elbows, heights
from supergenetree.reporting.style import BLUE, GREEN, GREY, VERMILION, shown
from supergenetree.trees.lineages import BranchEvents
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

_ARROWS = 5
_LONGEST_NAME = 28
_MOST_NAMED = 600  # branches; beyond this there is no room for text
_STRIPE = "#f3f3f3"
# In inches:
_ROW, _TREE, _CHARACTER, _COLUMN = 0.15, 2.8, 0.06, 1.75
_TOP, _BOTTOM = 0.5, 0.4


class _Column(NamedTuple):
    title: str
    colour: str
    before: Counter[str]
    after: Counter[str]


def _transfers_by(events: BranchEvents, end: int) -> Counter[str]:
    counts: Counter[str] = Counter()
    for ends, count in events.transfers.items():
        counts[ends[end]] += count
    return counts


def _columns(before: BranchEvents, after: BranchEvents) -> list[_Column]:
    columns = [
        _Column("Duplications", GREEN, before.duplications, after.duplications),
        _Column("Losses", VERMILION, before.losses, after.losses),
    ]
    if before.transfers or after.transfers:
        columns += [
            _Column(title, BLUE, _transfers_by(before, end), _transfers_by(after, end))
            for end, title in enumerate(("Transfers out", "Transfers in"))
        ]
    return columns


def _points(tree: Tree) -> list[Point]:
    """Every node has a row to itself: an ancestor's follows those of its first child."""
    rows, placed = [0] * len(tree), 0
    stack = [(tree.root, False)]
    while stack:
        node, ready = stack.pop()
        if ready or not tree.children[node]:
            rows[node], placed = placed, placed + 1
        else:
            first, *others = ((child, False) for child in tree.children[node])
            stack += [*reversed(others), (node, True), first]
    return [(-height, row) for height, row in zip(heights(tree), rows, strict=True)]


def _draw_tree(axes: Axes, tree: Tree, points: Sequence[Point], named: bool) -> None:
    depth, row = points[tree.root]
    lines = [*elbows(tree, points).values(), [(depth - 0.6, row), (depth, row)]]
    axes.add_collection(LineCollection(lines, colors="black", linewidths=1 if named else 0.3))
    axes.set_xlim(depth - 0.8, 0.1)
    for node, (x, y) in enumerate(points) if named else ():
        colour = "#666666" if tree.children[node] else "black"
        if tree.children[node]:
            axes.plot([x, 0], [y, y], color=GREY, linestyle=":", linewidth=0.6)
        name = shown(tree.names[node], _LONGEST_NAME)
        axes.text(0.15, y, name, va="center", size=7, color=colour, parse_math=False)


def _draw_arrows(axes: Axes, tree: Tree, points: Sequence[Point], events: BranchEvents) -> None:
    """The commonest transfers, each from the donor's branch to the recipient's."""
    on_branch = {name: (x - 0.5, y) for name, (x, y) in zip(tree.names, points, strict=True)}
    ranked = sorted(events.transfers.items(), key=lambda item: (-item[1], item[0]))
    for (donor, recipient), count in ranked[:_ARROWS]:
        start, end = on_branch[donor], on_branch[recipient]
        # Long arrows bend less, and all bend towards the root, away from the names.
        bend = min(0.4, 9 / abs(end[1] - start[1])) * (1 if end[1] > start[1] else -1)
        arrow = FancyArrowPatch(
            start,
            end,
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=9,
            shrinkA=0,
            shrinkB=0,
            color=BLUE,
            alpha=0.7,
            linewidth=2 * count / ranked[0][1],
        )
        axes.add_patch(arrow)


def _bars(axes: Axes, lengths: Mapping[float, int], height: float, colour: str) -> None:
    """`lengths` are by row. As one artist they are drawn several times faster than by `barh`."""
    corners = ((0, -0.5), (1, -0.5), (1, 0.5), (0, 0.5))
    boxes = [[(x * long, row + y * height) for x, y in corners] for row, long in lengths.items()]
    axes.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0))


def _draw_bars(axes: Axes, column: _Column, names: Sequence[str], named: bool) -> None:
    """`names` are the branches', by row."""
    for counts, colour, offset in ((column.before, GREY, -0.2), (column.after, column.colour, 0.2)):
        lengths = {row + offset: counts[name] for row, name in enumerate(names) if counts[name]}
        _bars(axes, lengths, 0.4, colour)
    most = max([1, *column.before.values(), *column.after.values()])
    axes.set_xlim(-1.1 * most, most)
    for row, name in enumerate(names) if named else ():
        if column.before[name] or column.after[name]:
            text = f"{column.before[name]:,} → {column.after[name]:,}"
            axes.text(-0.05 * most, row, text, ha="right", va="center", size=6.5)
    totals = f"{column.before.total():,} → {column.after.total():,}"
    axes.set_title(f"{column.title}\n{totals}", fontsize=9)


def events_on_species_tree(
    species: SpeciesTree, before: BranchEvents, after: BranchEvents
) -> Figure:
    """Each branch has a row of bars. Each column of bars has its own scale."""
    tree, columns = species.tree, _columns(before, after)
    points, named = _points(tree), len(tree) <= _MOST_NAMED
    names = [name for _, name in sorted(zip((y for _, y in points), tree.names, strict=True))]
    longest = min(max(map(len, names)), _LONGEST_NAME) if named else 0
    start, rows = _TREE + _CHARACTER * (longest + 4), _ROW * (len(tree) if named else 100)
    width, height = start + _COLUMN * len(columns) + 0.1, _TOP + rows + _BOTTOM
    figure = Figure(figsize=(width, height))

    def add_axes(left: float, inches: float) -> Axes:
        axes = figure.add_axes((left / width, _BOTTOM / height, inches / width, rows / height))
        axes.set(ylim=(len(tree) - 0.5, -0.5))
        axes.set_axis_off()
        return axes

    _bars(add_axes(0, width), dict.fromkeys(range(1, len(tree), 2), 1), 1, _STRIPE)
    figure.axes[0].set_xlim(0, 1)
    axes = add_axes(0, _TREE)
    _draw_tree(axes, tree, points, named)
    _draw_arrows(axes, tree, points, after)
    for place, column in enumerate(columns):
        _draw_bars(add_axes(start + place * _COLUMN, _COLUMN), column, names, named)
    keys: list[Patch | Line2D] = [Patch(color=GREY, label="before (upper bar); after is in colour")]
    if after.transfers:
        keys.append(Line2D([], [], color=BLUE, label="the commonest transfers, after"))
    if species.polytomies:
        note = "polytomies are resolved arbitrarily, and their losses left out"
        keys.append(Line2D([], [], linestyle="", label=note))
    figure.legend(handles=keys, loc="lower center", ncols=3, frameon=False, fontsize=8)
    return figure
