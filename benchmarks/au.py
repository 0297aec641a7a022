"""The built-in AU test beside CONSEL, which must be on PATH, on the same matrices, in CPU time."""

import datasets
from measuring import cpu_clock

from supergenetree.formats.sitelh import read_sitelh
from supergenetree.likelihood.au import equally_likely, rank_trees
from supergenetree.likelihood.consel import run_consel


def main() -> None:
    folder = datasets.parser(__doc__).parse_args().data / "au"
    matrices = {path.stem: read_sitelh(path) for path in sorted(folder.glob("*.sitelh"))}
    pairs = [each for each in matrices.values() if len(each) == 2 and not equally_likely(*each)]
    print("matrices\tconsel_s\tour_s\tratio\tlargest_au_difference")
    for name, group in ((f"{len(pairs)} pairs", pairs), ("mam15", [matrices["mam15"]])):
        started = cpu_clock()
        ours = [test for matrix in group for test in rank_trees(matrix, 1, 10_000)]
        own = cpu_clock() - started
        theirs = [test for matrix in group for test in run_consel(matrix, 1, 10_000, 3600)]
        other = cpu_clock() - started - own
        difference = max(abs(a.au - b.au) for a, b in zip(ours, theirs, strict=True))
        print(f"{name}\t{other:.1f}\t{own:.2f}\t{other / own:.0f}\t{difference:.3f}", flush=True)


if __name__ == "__main__":
    main()
