"""Pages that need no other file, and their part on the improved forest."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from supergenetree.formats.output import write_text
from supergenetree.reporting.history_drawing import improvement
from supergenetree.reporting.overview import SURE, Drawn, Overview, Validation
from supergenetree.reporting.style import render


class Captioned(NamedTuple):
    image: str
    caption: str


def _address(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def embedded(figure: Figure) -> str:
    svg = io.BytesIO()
    render(figure, svg, "svg")
    return _address(svg.getvalue())


def figures_of(captions: Mapping[Path, str]) -> dict[str, Captioned]:
    """SVG files, by their names."""
    return {p.stem: Captioned(_address(p.read_bytes()), text) for p, text in captions.items()}


@dataclass(frozen=True, slots=True)
class ImprovedPart:
    overview: Overview
    figures: Mapping[str, Captioned]
    validation: Validation | None = None
    sure: int = SURE

    @staticmethod
    def image(drawn: Drawn) -> str:
        return embedded(improvement(drawn.improved))


def write_page(
    template: str, output: Path, title: str, record: Mapping[str, Any], **content: object
) -> None:
    """`record` is the run's, as in run.json."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("supergenetree.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["counted"] = "{:,}".format
    page = environment.get_template(template).render(
        title=title, config=record["config"], versions=record["versions"], **content
    )
    write_text(output, page)
