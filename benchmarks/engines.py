"""The whole workflow on the primate families with PhyML and with IQ-TREE: times and verdicts."""

import subprocess
import sys
import time
from pathlib import Path

import datasets

from supergenetree.experiment.table1 import read_families

VERDICTS = ["tie", "better_au", "original_rejected", "corrected_rejected"]


def main() -> None:
    parser = datasets.parser(__doc__)
    parser.add_argument("--cores", default="2")
    arguments = parser.parse_args()
    data, seconds, tables = arguments.data, [], []
    for engine in ("phyml", "iqtree"):
        name = f"primates-{engine}"
        command = [sys.executable, "-m", "supergenetree", "run", "--cores", arguments.cores]
        command += ["--forceall", "--config", f"name={name}", f"engine={engine}"]
        command += [f"trees={data}/primates/trees.emf.gz", "au_program=builtin"]
        command += [f"alignments={data}/primates/cds.fasta.gz"]
        command += [f"species_tree={data}/species/ensembl84.nw"]
        started = time.perf_counter()
        subprocess.run(command, capture_output=True, check=True)
        seconds.append(time.perf_counter() - started)
        tables.append(read_families(Path("results", name, "families.tsv")))
    both = tables[0]["tested"] & tables[1]["tested"]
    phyml, iqtree = (table[both] for table in tables)
    print(f"PhyML {seconds[0]:.0f} s, IQ-TREE {seconds[1]:.0f} s: {seconds[0] / seconds[1]:.1f}")
    for verdict in VERDICTS:
        print(f"{verdict}: the same in {(phyml[verdict] == iqtree[verdict]).sum()} of {both.sum()}")
    gaps = (phyml["lnl_before"] - iqtree["lnl_before"]).abs()
    print(f"log-likelihoods differ by {gaps.median():.3f} (median) and {gaps.max():.3f} (most)")


if __name__ == "__main__":
    main()
