"""The built-in AU test beside CONSEL, which must be on PATH, on the same matrices."""

import time

import datasets

from supergenetree.formats.sitelh import read_sitelh
from supergenetree.likelihood.au import TIE_TOLERANCE, rank_trees
from supergenetree.likelihood.consel import run_consel


def main() -> None:
    folder = datasets.parser(__doc__).parse_args().data / "au"
    matrices = {path.stem: read_sitelh(path) for path in sorted(folder.glob("*.sitelh"))}
    pairs = [
        matrix
        for matrix in matrices.values()
        if len(matrix) == 2 and abs(matrix[0].sum() - matrix[1].sum()) >= TIE_TOLERANCE
    ]
    print("matrices\tconsel_s\tour_s\tratio\tlargest_au_difference")
    for name, group in ((f"{len(pairs)} pairs", pairs), ("mam15", [matrices["mam15"]])):
        started = time.perf_counter()
        ours = [test for matrix in group for test in rank_trees(matrix, 1, 10_000)]
        own = time.perf_counter() - started
        theirs = [test for matrix in group for test in run_consel(matrix, 1, 10_000, 3600)]
        other = time.perf_counter() - started - own
        difference = max(abs(a.au - b.au) for a, b in zip(ours, theirs, strict=True))
        print(f"{name}\t{other:.1f}\t{own:.1f}\t{other / own:.1f}\t{difference:.3f}", flush=True)


if __name__ == "__main__":
    main()
