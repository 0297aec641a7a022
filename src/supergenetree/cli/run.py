"""`supergenetree run`: Snakemake on the workflow that comes with the package."""

import argparse
import importlib.util
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from supergenetree.errors import RunError

SUMMARY = "run the workflow in the current folder; all arguments go to Snakemake"
EXAMPLES = """A --configfile or --profile under config/ may be one of the workflow's own.

examples:
  supergenetree run --cores 2
  supergenetree run --cores 8 --config name=mine trees=trees/ alignments=fasta/ species_tree=s.nw
  supergenetree run --cores 32 --configfile config/ensembl84.yaml
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="see snakemake --help")


def _workflow_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    bundled = package / "bundled"
    return bundled if bundled.is_dir() else package.parents[1]  # a checkout, installed editable


def snakemake(words: Sequence[str]) -> NoReturn:
    if importlib.util.find_spec("snakemake") is None:
        raise RunError("the workflow needs Snakemake: install the package with its dependencies")
    folder = _workflow_folder()
    words = [
        str(folder / word)
        if word.startswith("config/") and not Path(word).exists() and (folder / word).exists()
        else word
        for word in words
    ]
    # Jobs look for `python` on PATH, and this environment may not have been activated.
    os.environ["PATH"] = os.pathsep.join((str(Path(sys.executable).parent), *os.get_exec_path()))
    command = [sys.executable, "-m", "snakemake", *words, "--snakefile", str(folder / "Snakefile")]
    os.execv(sys.executable, command)
