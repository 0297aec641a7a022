"""Our own commands as tools of known_sets.py. A kept run is redone when the package has changed."""

import shlex
import sys
from functools import cache
from pathlib import Path

from known_sets import KnownSet, Tool, digest
from measuring import cpu_seconds

import supergenetree
from supergenetree import Tree
from supergenetree.formats.newick import parse

_NO_PENALTY = "--duplication-weight 0 --loss-weight 0 --no-clock --transfers no"


@cache
def _package_digest() -> str:
    files = Path(supergenetree.__file__).parent.rglob("*")
    return digest(file for file in files if file.is_file() and file.suffix != ".pyc")


def _ours(name: str, subcommand: str, flags: str, with_trees: bool = True) -> Tool:
    def start(known: KnownSet, folder: Path) -> tuple[list[Tree], float]:
        command = [sys.executable, "-m", "supergenetree", subcommand]
        command += [known.folder / "trees"] * with_trees
        command += ["--alignments", known.folder / "fasta", "--species", known.species_file]
        seconds = cpu_seconds([*command, "--table", "table.tsv", *shlex.split(flags)], folder)
        return list(map(parse, (folder / "output.txt").read_text().splitlines())), seconds

    return Tool(name, f"{_package_digest()} {subcommand} {flags} {with_trees}", start)


def improving(name: str, flags: str = "", with_trees: bool = True) -> Tool:
    return _ours(name, "improve", f"--cores 1 --orthologues orthologues.tsv {flags}", with_trees)


VARIANTS = {
    "vetted": _ours("the paper's vetted forest", "correct", ""),
    "no-penalty": improving("no penalty", _NO_PENALTY),
    "no-clock": improving("no clock", "--no-clock"),
    "solvers": improving("solver moves alone", "--moves solvers"),
    "regrafts": improving("regrafts alone", "--moves regrafts"),
    "alignments": improving("from alignments alone", with_trees=False),
    "default": improving("improve"),
}
