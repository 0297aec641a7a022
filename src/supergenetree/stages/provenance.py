"""The record of a run: its config and seeds, its inputs' checksums, its programs' versions."""

import hashlib
import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from supergenetree import __version__
from supergenetree.formats.output import write_text
from supergenetree.formats.text import files_at
from supergenetree.stages.config import Config

_PACKAGES = ("snakemake", "numpy", "biopython", "pandas", "matplotlib", "asymmetree")


def checksum(path: Path, algorithm: str = "sha256") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, algorithm).hexdigest()


def record_run(config: Config, inputs: Mapping[str, str], programs: Path, output: Path) -> None:
    versions = {"supergenetree": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    record = {
        "config": config,
        "seeds": {"run": config["seed"], "simulation": config["simulation"]["seed"]},
        "sha256": {
            role: {str(file): checksum(file) for file in files_at(Path(path))}
            for role, path in inputs.items()
        },
        "versions": versions | json.loads(programs.read_text()),
    }
    write_text(output, json.dumps(record, indent=2) + "\n")
