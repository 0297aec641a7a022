"""The figures of an improved forest."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from supergenetree.reporting.overview import SURE, Overview
from supergenetree.reporting.species_events import events_on_species_tree
from supergenetree.reporting.style import BLUE, GREY, SKY, VERMILION, blank, one_axes, save

_MOST_SHAPES = 500  # more points than this become one image, which keeps the file small
_STEP = 5  # of the histogram, in percent
_SUPPORT_CLASSES = (0, 50, 70, 80, 90, SURE, 100, 101)


def _count_axis(axes: Axes, label: str) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set_ylabel(label)


def _branches_changed(axes: Axes, overview: Overview) -> None:
    percents, families = list(overview.percents_changed), list(overview.percents_changed.values())
    axes.hist(percents, range(0, 101, _STEP), weights=families, color=BLUE, edgecolor="white")
    same = overview.outcomes["rerooted"] + overview.outcomes["unchanged"]
    axes.bar(-1.5 * _STEP, same, _STEP, color=GREY)
    ticks = range(0, 101, 20)
    axes.set_xticks([-1.5 * _STEP, *ticks], ["none", *map(str, ticks)])
    axes.set_xlabel("Inner branches that changed (% of a family's, unrooted)")
    _count_axis(axes, "Families")


def _likelihood_and_events(axes: Axes, overview: Overview) -> None:
    if not overview.trades:
        blank(axes, "No family has a new topology")
        return
    axes.set_xscale("symlog", linthresh=10, linscale=1)
    axes.set_yscale("symlog", linthresh=10, linscale=1)
    axes.axhline(0, color=GREY, linewidth=1, zorder=0)
    axes.axvline(0, color=GREY, linewidth=1, zorder=0)
    many = len(overview.trades) > _MOST_SHAPES
    for flagged, label, colour, marker in (
        (False, "not flagged", BLUE, "o"),
        (True, "flagged", VERMILION, "^"),
    ):
        own = {trade: families for trade, families in overview.trades if trade.flagged == flagged}
        axes.scatter(
            [trade.events_saved for trade in own],
            [trade.lnl_change for trade in own],
            s=8 if many else 24,
            c=colour,
            marker=marker,
            alpha=0.45 if many else 0.7,
            linewidths=0,
            rasterized=many,
            label=f"{label} ({sum(own.values()):,})",
        )
    steps = [0, 5, *(digit * 10**power for power in range(1, 7) for digit in (1, 3))]
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        ticks = sorted({t for step in steps for t in (step, -step) if low <= t <= high})
        if max(-low, high) < 10:
            axis.set_major_locator(MaxNLocator(6, integer=True))
        else:
            axis.set_ticks(ticks)
        axis.set_ticks([], minor=True)
        axis.set_major_formatter("{x:,g}")
    axes.set_xlabel("Events saved in a family (duplications, losses and transfers)")
    axes.set_ylabel("Change in log-likelihood")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize=9, handletextpad=0)


def _supports(axes: Axes, overview: Overview) -> None:
    if not overview.supports:
        blank(axes, "No tree has an inner branch")
        return
    classes = [range(*ends) for ends in pairwise(_SUPPORT_CLASSES)]
    counts = [sum(overview.supports.get(support, 0) for support in own) for own in classes]
    labels = [f"{own[0]} to {own[-1]}" if len(own) > 1 else str(own[0]) for own in classes]
    bars = axes.bar(labels, counts, color=[BLUE if own[0] >= SURE else SKY for own in classes])
    axes.bar_label(bars, [f"{count / sum(counts):.1%}" for count in counts], fontsize=9)
    axes.set_xlabel("Support")
    _count_axis(axes, "Inner branches")


_PLOTS: dict[str, Callable[[Axes, Overview], None]] = {
    "improved_branches": _branches_changed,
    "improved_likelihood": _likelihood_and_events,
    "improved_supports": _supports,
}


def improved_figure(name: str, overview: Overview, title: str) -> Figure:
    if name == "improved_events":
        return events_on_species_tree(overview)
    figure, axes = one_axes(title)
    if any(branch.genes for branch in overview.branches):
        _PLOTS[name](axes, overview)
    else:
        blank(axes, "No family was improved")
    return figure


def draw_improved(overview: Overview, title: str, outputs: Sequence[Path]) -> None:
    """Each output's name says which figure it is, and in which format."""
    for name in dict.fromkeys(path.stem for path in outputs):
        save(
            improved_figure(name, overview, title), *(path for path in outputs if path.stem == name)
        )
