"""What the jobs of an improvement need. Snakemake itself reads it, so this imports little."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from supergenetree.formats.stored import read_records

NEEDS = "work/needs.jsonl.gz"


@dataclass(frozen=True, slots=True)
class Needs:
    """What a job should ask of a scheduler."""

    mem_mb: int
    runtime: int  # minutes


def needs_of(file: Path, batch: str) -> Needs:
    return next(islice(read_records(Needs, file), int(batch) - 1, None))
