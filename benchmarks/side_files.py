"""Reading and matching a folder as IQ-TREE leaves it, beside a folder of the trees alone."""

import random
import tempfile
import time
from pathlib import Path

from generating import balanced
from measuring import measured

from supergenetree.inputs.families import FamilyReader, Reading
from supergenetree.inputs.sources import resolve_source
from supergenetree.inputs.species_discovery import species_in
from supergenetree.inputs.tasks import Task, read_tasks
from supergenetree.inputs.tree_files import read_species_tree

SPECIES = [f"species_{letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]
SITES = 100


def generate(folder: Path, families: int) -> None:
    """The leaves are the same in every family, so that only the files' names can pair them."""
    rng, tree = random.Random(1), balanced(SPECIES) + ";\n"
    report = "text\n" * 28 + "Model of substitution: GTR+F+G4\n" + tree
    (folder / "species.nw").write_text(tree)
    for name in ("run", "trees", "fasta"):
        (folder / name).mkdir()
    for number in range(families):
        rows = "".join(f">{name}\n{''.join(rng.choices('ACGT', k=SITES))}\n" for name in SPECIES)
        files = dict.fromkeys((".treefile", ".contree", ".bionj"), tree)
        files |= dict.fromkeys((".log", ".mldist", ".ckp.gz", ".splits.nex"), "text\n")
        for ending, text in (files | {"": rows, ".iqtree": report}).items():
            (folder / f"run/locus{number}.fa{ending}").write_text(text)
        (folder / f"trees/locus{number}.nw").write_text(tree)
        (folder / f"fasta/locus{number}.fa").write_text(rows)


def read(folder: Path, kind: str) -> tuple[int, float]:
    """The families that got their alignment, and the CPU seconds."""
    started = time.process_time()
    if kind == "trees alone":
        source = resolve_source(folder / "trees", alignments=folder / "fasta")
    else:
        source = resolve_source(folder / "run")
    if kind == "side files, no species tree":
        species = species_in(source, Reading())
    else:
        species = read_species_tree(folder / "species.nw")
    tasks = read_tasks(source.trees, source.required_alignments(), FamilyReader(species, Reading()))
    return sum(isinstance(task, Task) for task in tasks), time.process_time() - started


if __name__ == "__main__":
    print("input\tfamilies\tmatched\tcpu_s\tms_per_family\tprocess_mb")
    for families in (2_000, 20_000):
        with tempfile.TemporaryDirectory() as scratch:
            generate(Path(scratch), families)
            for kind in ("trees alone", "side files", "side files, no species tree"):
                (matched, seconds), _, megabytes = measured(read, Path(scratch), kind)
                each = 1000 * seconds / families
                print(f"{kind}\t{families}\t{matched}\t{seconds:.1f}\t{each:.2f}\t{megabytes:.0f}")
