"""The report's part on the improved forest, and a page with that part alone."""

import json
from collections.abc import Mapping
from pathlib import Path

from supergenetree.formats.stored import read_record
from supergenetree.reporting.overview import Overview, Validation
from supergenetree.reporting.page import ImprovedPart, figures_of, write_page


def improved_part(
    overview: str | None, validation: str | None, figures: Mapping[Path, str]
) -> ImprovedPart | None:
    """From those of the work files that a run has. `figures` has each SVG file's caption."""
    if not overview:
        return None
    validated = read_record(Validation, Path(validation)) if validation else None
    return ImprovedPart(read_record(Overview, Path(overview)), figures_of(figures), validated)


def improved_page(part: ImprovedPart | None, run_record: Path, title: str, output: Path) -> None:
    write_page("page.html", output, title, json.loads(run_record.read_text()), improved=part)
