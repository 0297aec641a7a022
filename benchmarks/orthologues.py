"""Writing the orthologues of a 1,500-gene family, beside the csv module given the same pairs."""

import csv
import tempfile
import time
from pathlib import Path

from generating import balanced
from measuring import measured

from supergenetree.formats.newick import parse
from supergenetree.formats.orthologues import write_orthologues
from supergenetree.formats.orthoxml import Grouping, orthoxml_writer
from supergenetree.formats.output import writing
from supergenetree.trees.history import history_of
from supergenetree.trees.orthology import orthologue_pairs
from supergenetree.trees.reconcile import reconcile
from supergenetree.trees.species import SpeciesTree


def write(kind: str, families: int) -> tuple[float, float]:
    """CPU seconds and megabytes on disk. With only recent duplications, pairs abound."""
    names = [f"species_{number:02}" for number in range(60)]
    genes = {name: [f"ENS{name[-2:]}G{copy:011}" for copy in range(25)] for name in names}
    species = SpeciesTree(parse(balanced(names)))
    tree, index = parse(balanced([balanced(genes[name]) for name in names])), species.index()
    species_of = {gene: name for name in names for gene in genes[name]}
    history = history_of(tree, reconcile(tree, species_of, index), index)
    with tempfile.TemporaryDirectory() as folder:
        path, started = Path(folder, "output.gz"), time.process_time()
        with writing(path) as file:
            if kind == "orthoxml":
                grouping = Grouping(species)
                with orthoxml_writer(file, species) as add:
                    for number in range(families):
                        add(grouping.groups(str(number), history))
            elif kind == "table":
                write_orthologues(file, "family", history)
            else:
                csv.writer(file, delimiter="\t").writerows(
                    (
                        "family",
                        a := p.gene_a,
                        b := p.gene_b,
                        p.type,
                        "",
                        *map(species_of.get, (a, b)),
                    )
                    for p in orthologue_pairs(history)
                )
        return time.process_time() - started, path.stat().st_size / 2**20


if __name__ == "__main__":
    print("writer\tfamilies\tcpu_s\tfile_mb\tprocess_mb")
    for kind, families in (("csv", 1), ("table", 1), ("orthoxml", 1), ("orthoxml", 500)):
        (seconds, size), _, megabytes = measured(write, kind, families)
        print(f"{kind}\t{families}\t{seconds:.2f}\t{size:.1f}\t{megabytes:.0f}")
