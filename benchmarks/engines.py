"""Whether two finished runs of one input, with different engines, reach the same verdicts."""

import argparse
from pathlib import Path

from supergenetree.reporting.table1 import read_families

VERDICTS = ("tie", "better_au", "original_rejected", "corrected_rejected")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs=2, help="the two results folders")
    tables = [read_families(folder / "families.tsv") for folder in parser.parse_args().results]
    both = tables[0]["tested"] & tables[1]["tested"]
    first, second = (table[both] for table in tables)
    for verdict in VERDICTS:
        print(f"{verdict}: the same in {(first[verdict] == second[verdict]).sum()} of {both.sum()}")
    gaps = (first["lnl_before"] - second["lnl_before"]).abs()
    print(f"log-likelihoods differ by {gaps.median():.3f} (median) and {gaps.max():.3f} (most)")


if __name__ == "__main__":
    main()
