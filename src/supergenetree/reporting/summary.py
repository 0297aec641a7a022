"""A run in a few counts."""

import csv
from pathlib import Path


def read_counts(summary: Path) -> dict[str, int]:
    with summary.open(encoding="utf-8") as file:
        return {r["category"]: int(r["families"]) for r in csv.DictReader(file, delimiter="\t")}
