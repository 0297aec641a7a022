"""What holds for a whole improvement, and what its jobs need. Snakemake itself reads it."""

from dataclasses import dataclass
from pathlib import Path

from supergenetree.formats.stored import read_record
from supergenetree.joint.result import TransferDecision


@dataclass(frozen=True, slots=True)
class Needs:
    """What a job should ask of a scheduler."""

    mem_mb: int
    runtime: int  # minutes


@dataclass(frozen=True, slots=True)
class Plan:
    transfers: TransferDecision
    batches: tuple[Needs, ...]


def needs_of(plan: Path, batch: str) -> Needs:
    return read_record(Plan, plan).batches[int(batch) - 1]
