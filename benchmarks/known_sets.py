"""Sets of simulated families with their true trees, and what each tool made of them.

A set is a folder with `species.nw` and, in `fasta/`, `trees/` and `true/`, a file for each family.
Genes are named `ID__species`.
"""

import argparse
import hashlib
import json
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from supergenetree import Tree, to_newick
from supergenetree.formats.newick import parse
from supergenetree.formats.output import write_text
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.simulation.accuracy import rerooted

# The true trees of the GeneRax benchmark's sets do not mark their events.
_UNMARKED_TRANSFERS = ("transfers", "ale-transfers", "cyano")


def species_of(genes: Iterable[str]) -> dict[str, str]:
    return {gene: gene.rpartition("__")[2] for gene in genes}


def digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:16]


@dataclass(frozen=True)
class KnownSet:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def species_file(self) -> Path:
        return self.folder / "species.nw"

    def files(self, kind: str) -> list[Path]:
        return sorted((self.folder / kind).iterdir())

    def trees(self, kind: str) -> list[Tree]:
        return [parse(file.read_text()) for file in self.files(kind)]

    @cached_property
    def families(self) -> list[str]:
        return [file.stem for file in self.files("true")]

    @cached_property
    def truths(self) -> list[Tree]:
        return self.trees("true")

    @cached_property
    def rerooted(self) -> list[Tree]:
        """The start trees, rooted at least cost, with their events."""
        species = read_species_tree(self.species_file)
        return [rerooted(t, species_of(t.leaf_names()), species) for t in self.trees("trees")]

    @cached_property
    def has_transfers(self) -> bool:
        marked = any("H" in tags for tree in self.truths for tags in tree.tags)
        return marked or self.name in _UNMARKED_TRANSFERS

    @cached_property
    def is_protein(self) -> bool:
        lines = self.files("fasta")[0].read_text().upper().splitlines()
        return any(set(line) & set("EFILPQ") for line in lines if not line.startswith(">"))

    @cached_property
    def digest(self) -> str:
        return digest([self.species_file, *self.files("fasta"), *self.files("trees")])


def sets_in(folder: Path, names: Sequence[str] | None = None) -> list[KnownSet]:
    found = {file.parent.name: file.parent for file in sorted(folder.glob("*/species.nw"))}
    if missing := [name for name in names or () if name not in found] or not found:
        sys.exit(f"{folder}: no set {', '.join(missing) if found else 'was found'}")
    return [KnownSet(found[name].resolve()) for name in names or found]


@dataclass(frozen=True)
class Run:
    """A tree for each family of a set, in order, and the CPU time of the whole process."""

    trees: list[Tree]
    seconds: float
    folder: Path


@dataclass(frozen=True)
class Tool:
    """`start` gives the trees and the seconds. A kept run is reused while `stamp` is the same."""

    name: str
    stamp: str
    start: Callable[[KnownSet, Path], tuple[list[Tree], float]]

    def _folder(self, known: KnownSet, work: Path) -> Path:
        return (
            work.resolve() / f"{known.name}-{known.digest[:6]}" / re.sub(r"[^\w.]+", "-", self.name)
        )

    def kept(self, known: KnownSet, work: Path) -> Run | None:
        folder = self._folder(known, work)
        if not (folder / "run.json").exists():
            return None
        record = json.loads((folder / "run.json").read_text())
        if record["stamp"] != self.stamp:
            return None
        lines = (folder / "result.nhx").read_text().splitlines()
        return Run(list(map(parse, lines)), record["seconds"], folder)

    def run(self, known: KnownSet, work: Path) -> Run:
        if run := self.kept(known, work):
            return run
        print(f"{known.name}: running {self.name}", file=sys.stderr, flush=True)
        folder = self._folder(known, work)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        trees, seconds = self.start(known, folder)
        for family, tree, truth in zip(known.families, trees, known.truths, strict=True):
            if sorted(tree.leaf_names()) != sorted(truth.leaf_names()):
                raise RuntimeError(f"{folder}: the tree of {family} has other genes than the truth")
        write_text(folder / "result.nhx", "".join(to_newick(t, tags=True) + "\n" for t in trees))
        write_text(folder / "run.json", json.dumps({"stamp": self.stamp, "seconds": seconds}))
        return Run(trees, seconds, folder)


def sets_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="a folder of sets")
    parser.add_argument("--work", type=Path, required=True, help="where runs are kept and reused")
    parser.add_argument("--sets", nargs="+", help="all by default")
    return parser


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown."""
    print(f"{title}\n")
    for row in (header, ["---", *["--:"] * (len(header) - 1)], *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()
