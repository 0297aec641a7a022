"""Two histories of one family, with their events and supports."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from supergenetree.joint.result import Assessed, Improved
from supergenetree.reporting.cladogram import Panel, add_key, gene_labels, marker_key, side_by_side
from supergenetree.reporting.style import BLUE, GREY, ORANGE
from supergenetree.trees.history import Event, History
from supergenetree.trees.tree import Tree

_MARKS = {Event.DUPLICATION: ("s", "black"), Event.TRANSFER: ("D", BLUE)}
_DOUBTFUL_EVENT = 50
_LEVEL = 0.25  # inches: room for a support on the shortest branch


def _clades(tree: Tree, genes: Sequence[str]) -> list[int]:
    place = {gene: number for number, gene in enumerate(genes)}
    clades: list[int] = []
    for name, children in zip(tree.names, tree.children, strict=True):
        clades.append(sum(clades[child] for child in children) or 1 << place[name])
    return clades


def _is_doubtful(history: History, node: int) -> bool:
    confidence = history.confidence(node)
    return confidence is not None and confidence < _DOUBTFUL_EVENT


def _mark_events(panel: Panel, history: History) -> None:
    for event, (marker, colour) in _MARKS.items():
        nodes = [node for node, own in enumerate(history.events) if own is event]
        for doubtful in (False, True):
            chosen = [node for node in nodes if _is_doubtful(history, node) == doubtful]
            panel.mark(chosen, marker, colour, filled=not doubtful)


def _write_supports(panel: Panel) -> None:
    """Rounded down, so that only a support of 100 reads as 100. Shares of 1 keep two digits."""
    tree = panel.tree
    supports = {node: tree.support(node) for node in range(tree.root) if tree.children[node]}
    known = {node: support for node, support in supports.items() if support is not None}
    shares = all(support <= 1 for support in known.values())
    for node, support in known.items():
        text = f"{int(round(support * 100, 6)) / 100:g}" if shares else str(int(support))
        panel.axes.annotate(
            text, panel.points[node], (-3.5, 2), textcoords="offset points", ha="right", size=6
        )


def histories_side_by_side(
    before: History, after: History, titles: Sequence[str] = ("Before", "After")
) -> Figure:
    """Both must have the same genes. A clade that the other tree lacks has a coloured branch."""
    labels = gene_labels(before.tree, before.species)
    figure, panels = side_by_side(before.tree, after.tree, titles, labels, _LEVEL)
    histories, genes = (before, after), before.tree.leaf_names()
    clades = [_clades(history.tree, genes) for history in histories]
    shared = set(clades[0]).intersection(clades[1])
    for panel, history, own in zip(panels, histories, clades, strict=True):
        panel.branches([GREY if clade in shared else ORANGE for clade in own], history.transferred)
        _mark_events(panel, history)
        if panel.named:
            _write_supports(panel)

    keys = [
        marker_key("duplication", *_MARKS[Event.DUPLICATION]),
        Line2D([], [], color=ORANGE, label="clade of one tree only"),
    ]
    if before.transferred or after.transferred:
        keys += [
            marker_key("transfer", *_MARKS[Event.TRANSFER]),
            Line2D([], [], color=GREY, linestyle=":", label="transferred lineage"),
        ]
    if before.confidences or after.confidences:
        keys.append(marker_key(f"hollow: confidence under {_DOUBTFUL_EVENT}", "s", filled=False))
    if labels and any(any(history.tree.supports) for history in histories):
        keys.append(Line2D([], [], linestyle="", label="numbers: branch supports"))
    add_key(figure, keys)
    return figure


def _title(name: str, tree: Assessed) -> str:
    transfers = f", transfers {tree.transfers}" if tree.transfers else ""
    return f"{name}: dup. {tree.duplications}, losses {tree.losses}{transfers}"


def improvement(improved: Improved) -> Figure:
    """A family's start beside its improved tree."""
    before, after = improved.before, improved.after
    titles = _title("Start", before), _title("Improved", after)
    return histories_side_by_side(before.history, after.history, titles)
