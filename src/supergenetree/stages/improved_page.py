"""The report's part on the improved forest, and a page with that part alone."""

import json
from pathlib import Path

from supergenetree.formats.stored import read_record
from supergenetree.reporting.overview import Overview, Validation
from supergenetree.reporting.page import ImprovedPart, write_page


def improved_part(
    overview: str | None, archive: str | None, validation: str | None
) -> ImprovedPart | None:
    """From those of the work files that a run has."""
    if not overview or not archive:
        return None
    validated = read_record(Validation, Path(validation)) if validation else None
    return ImprovedPart(read_record(Overview, Path(overview)), Path(archive), validated)


def improved_page(part: ImprovedPart | None, run_record: Path, title: str, output: Path) -> None:
    write_page("page.html", output, title, json.loads(run_record.read_text()), improved=part)
