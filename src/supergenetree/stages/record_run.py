"""The record of a run: its config and seeds, its inputs' checksums, its programs' versions."""

import hashlib
import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from supergenetree import __version__
from supergenetree.formats.output import write_text
from supergenetree.formats.stored import read_record
from supergenetree.inputs.sources import files_behind
from supergenetree.stages.plan import Plan

_PACKAGES = ("snakemake", "numpy", "biopython", "pandas", "matplotlib", "asymmetree")


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def record_run(
    config: Mapping[str, Any],
    inputs: Mapping[str, str],
    programs: str | None,
    plan: str | None,
    output: Path,
) -> None:
    """`config` is the document, as a user could give it again.

    A run has the work file `programs` if it had the paper's experiment, and `plan` if it improved.
    """
    versions = {"supergenetree": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    record = {
        "config": config,
        "seeds": {"run": config["seed"], "simulation": config["simulation"]["seed"]},
        "sha256": {
            role: {
                str(file): checksum(file) for file in files_behind(Path(path), config["encoding"])
            }
            for role, path in inputs.items()
        },
        "versions": versions | (json.loads(Path(programs).read_text()) if programs else {}),
    }
    if plan:
        record["transfers"] = asdict(read_record(Plan, Path(plan)).transfers)
    write_text(output, json.dumps(record, indent=2) + "\n")
