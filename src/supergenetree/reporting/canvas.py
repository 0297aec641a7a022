"""A figure that is drawn on in pixels, from its top left corner, as the page's pictures are."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from supergenetree.reporting.marks import Mark
from supergenetree.reporting.style import FAINT, INK, SLATE

Point = tuple[float, float]

_INCH, _POINTS = 96, 0.75  # pixels in an inch, and points in a pixel
_MARKERS = {
    "square": ("s", 8),
    "diamond": ("D", 7.5),
    "circle": ("o", 9),
    "dot": ("o", 3),
    "cross": ("x", 5.4),
    "star": ("*", 15),
}
_KEY_ROW = 18


@cache
def _letter_width(letter: str) -> float:
    with warnings.catch_warnings(action="ignore"):  # of a letter that the font lacks
        font = FontProperties(size=1)
        return float(text_to_path.get_text_width_height_descent(letter, font, ismath=False)[0])


def widest(texts: Iterable[str], size: float = 11) -> float:
    return size * max((sum(map(_letter_width, text)) for text in texts), default=0)


def _key_step(marks: Sequence[Mark]) -> float:
    return 44 + widest((f"{mark.name}: {mark.meaning}" for mark in marks), 10)


def _key_rows(marks: Sequence[Mark], width: float) -> int:
    return math.ceil(len(marks) / max(1, width // _key_step(marks)))


def key_height(marks: Sequence[Mark], width: float) -> float:
    return _KEY_ROW * _key_rows(marks, width) + 12


class Canvas:
    """Shapes of one style become one artist, which is drawn many times faster."""

    def __init__(self, width: float, height: float) -> None:
        self._figure = Figure(figsize=(width / _INCH, height / _INCH))
        self.axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self.axes.set_axis_off()
        self._width, self._size = width, _POINTS
        self._boxes: dict[str, list[list[Point]]] = defaultdict(list)
        self._lines: dict[tuple[str, float, str], list[Sequence[Point]]] = defaultdict(list)
        self._symbols: dict[tuple[Mark, bool, float], list[Point]] = defaultdict(list)

    @contextmanager
    def finer(self, wanted: bool) -> Iterator[None]:
        """For a tree whose rows are too close for lines and symbols of the usual size."""
        self._size = _POINTS * (0.35 if wanted else 1)
        yield
        self._size = _POINTS

    def line(
        self, points: Sequence[Point], colour: str, width: float, dashed: bool = False
    ) -> None:
        self._lines[colour, width * self._size, "--" if dashed else "-"].append(points)

    def leader(self, start: float, end: Point) -> None:
        self._lines[FAINT, 0.6, ":"].append([(start, end[1]), end])

    def box(self, left: Point, width: float, height: float, colour: str) -> None:
        """`left` is the middle of its left side."""
        corners = ((0, -0.5), (1, -0.5), (1, 0.5), (0, 0.5))
        self._boxes[colour].append(
            [(left[0] + x * width, left[1] + y * height) for x, y in corners]
        )

    def symbol(self, mark: Mark, point: Point, hollow: bool = False) -> None:
        x, y = point
        if mark.shape in _MARKERS:
            self._symbols[mark, hollow or mark.hollow, self._size].append(point)
        elif mark.shape != "none":
            self.line([(x - 8, y), (x + 8, y)], mark.colour, 1.8, dashed=mark.shape == "dashes")

    def text(
        self,
        point: Point,
        text: str,
        colour: str = INK,
        *,
        size: float = 11,
        right: bool = False,
        bold: bool = False,
    ) -> None:
        if text:
            self.axes.text(
                *point,
                text,
                color=colour,
                size=size * _POINTS,
                weight="bold" if bold else "normal",
                ha="right" if right else "left",
                va="center",
                parse_math=False,
            )

    def key(self, marks: Sequence[Mark], top: float) -> None:
        """The marks with their meanings, in as many columns as fit."""
        for place, mark in enumerate(marks):
            column, row = divmod(place, _key_rows(marks, self._width))
            x, y = 16 + _key_step(marks) * column, top + 14 + _KEY_ROW * row
            self.symbol(mark, (x, y))
            self.text((x + 15, y), f"{mark.name}: {mark.meaning}", SLATE, size=10)

    def figure(self) -> Figure:
        for colour, boxes in self._boxes.items():
            self.axes.add_collection(PolyCollection(boxes, color=colour, linewidths=0, zorder=0))
        for (colour, width, style), lines in self._lines.items():
            self.axes.add_collection(
                LineCollection(lines, colors=colour, linewidths=width, linestyles=style)
            )
        for (mark, hollow, size), points in self._symbols.items():
            marker, across = _MARKERS[mark.shape]
            self.axes.plot(
                *zip(*points, strict=True),
                linestyle="",
                marker=marker,
                markersize=across * size,
                markeredgewidth=1.4 * size,
                color=mark.colour,
                markerfacecolor="white" if hollow else mark.colour,
                label=mark.name,
            )
        return self._figure
