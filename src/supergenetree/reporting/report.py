"""The report: one page that needs no other file."""

import base64
import csv
import heapq
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from supergenetree.formats.output import write_text
from supergenetree.reporting.drawing import before_and_after
from supergenetree.reporting.style import render
from supergenetree.reporting.table1 import DEFINITIONS, read_families, summarise
from supergenetree.reporting.typesetting import HEADINGS, panels
from supergenetree.solvers.options import METHODS
from supergenetree.stages.config import Config
from supergenetree.stages.entries import Entry, in_input_order

_PICTURES = {"kept": 5, "vetoed": 2}
_MOST_DRAWN = 400  # genes


def _embedded(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _shown_method(entry: Entry) -> str:
    """The method whose tree was kept or, if none was, the cheapest."""
    if entry.choice["choice"] in entry.corrected:
        return str(entry.choice["choice"])
    return min(entry.corrected, key=lambda method: entry.rows[method]["cost_after"])


def _picture(entry: Entry) -> dict[str, str]:
    method = _shown_method(entry)
    row = entry.rows[method]
    image = io.BytesIO()
    figure = before_and_after(entry.original, entry.corrected[method], entry.roots, row)
    render(figure, image, "svg")
    change = _likelihood_change(row)
    return {
        "family": entry.name,
        "outcome": entry.choice["outcome"],
        "reason": entry.choice["reason"] + (f"; log-likelihood {change:+,.2f}" if change else ""),
        "image": _embedded(image.getvalue()),
    }


def _likelihood_change(row: Mapping[str, Any]) -> float | None:
    known = row.get("lnl_before") is not None
    return round(row["lnl_after"] - row["lnl_before"], 2) if known else None


def _table_row(entry: Entry, methods: Sequence[str]) -> list[object]:
    rows, choice = entry.rows, entry.choice
    return [
        entry.name,
        len(entry.original.leaves()) if entry.tree else None,
        len(entry.roots) or None,
        choice.get("cost_before"),
        *(rows[method]["cost_after"] if rows else None for method in methods),
        all(row["optimal"] for row in rows.values()) if rows else None,
        choice.get("outcome", entry.status),
        METHODS.get(choice.get("choice", ""), "original" if entry.tree else ""),
        _likelihood_change(rows[_shown_method(entry)]) if entry.corrected else None,
        choice.get("reason", entry.reason),
    ]


def _survey(batches: Sequence[str], methods: Sequence[str]) -> tuple[list[Any], list[Entry]]:
    """A row for each family, and the few whose cost falls most."""
    rows = []
    most: dict[str, list[tuple[float, int, Entry]]] = {kind: [] for kind in _PICTURES}
    for entry in in_input_order(batches):
        rows.append(_table_row(entry, methods))
        if entry.corrected and entry.status != "failed" and len(entry.original) < 2 * _MOST_DRAWN:
            kind = "vetoed" if entry.choice["outcome"] == "vetoed" else "kept"
            row = entry.rows[_shown_method(entry)]
            heapq.heappush(
                most[kind], (row["cost_before"] - row["cost_after"], -entry.number, entry)
            )
            if len(most[kind]) > _PICTURES[kind]:
                heapq.heappop(most[kind])
    return rows, [entry for heap in most.values() for *_, entry in sorted(heap, reverse=True)]


def write_report(
    inputs: Mapping[str, Any], config: Config, title: str, captions: Mapping[str, str], output: Path
) -> None:
    """`inputs` names the files: batches, figures (SVG), families, summary and run."""
    methods = [method for method in METHODS if method in config["methods"]]
    rows, changed = _survey(inputs["batches"], methods)
    with Path(inputs["summary"]).open(encoding="utf-8") as file:
        counts = {
            row["category"]: int(row["families"]) for row in csv.DictReader(file, delimiter="\t")
        }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("supergenetree.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    columns = ["Family", "Genes", "Subtrees", "Original cost", *map(METHODS.get, methods)]
    page = environment.get_template("report.html").render(
        title=title,
        config=config,
        counts=counts,
        headings=HEADINGS,
        panels=panels(summarise(read_families(Path(inputs["families"])), methods), title),
        definitions=DEFINITIONS,
        figures=[
            {"image": _embedded(path.read_bytes()), "caption": captions[path.stem]}
            for path in map(Path, inputs["figures"])
        ],
        columns=[*columns, "All proven", "Outcome", "Tree kept", "Change in lnL", "Reason"],
        rows=rows,
        pictures=list(map(_picture, changed)),
        versions=json.loads(Path(inputs["run"]).read_text())["versions"],
    )
    write_text(output, page)
