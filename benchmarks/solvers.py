"""Our solvers beside the authors' program, SuGeT, on the clades of the paper's size.

Each runs alone on one core. SuGeT's batch mode prints its own times for MinTRS, MinLTRS and
polytomy resolution. For MinSGT and MinLSGT its process is timed, less the time it takes to start.
"""

import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import datasets

from supergenetree import Options, Tree, to_newick
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.options import METHODS
from supergenetree.solvers.prepare import Prepared
from supergenetree.trees.edit import subtree

Answer = tuple[int, float]  # cost, seconds
BATCH_COLUMNS = {"trs": (8, 10), "ltrs": (18, 20), "polytomy": (23, 24)}


def plain(tree: Tree) -> str:
    """SuGeT compares species' names by case."""
    return to_newick(tree, lengths=False, labels=False).lower()


def timed(command: list[str], limit: float, folder: str) -> tuple[str, float] | None:
    started = time.perf_counter()
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=limit, cwd=folder, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    return done.stdout, time.perf_counter() - started


def suget_supertree(program: str, family: Prepared, method: str, limit: float) -> Answer | None:
    trees = "".join(plain(subtree(family.tree, root)) for root in family.roots)
    command = [program, "-gn", trees, "-sn", plain(family.index.tree)]
    trivial = [program, "-gn", "a__a;b__b;", "-sn", "(a,b);"]
    start_up = min(run[1] for _ in range(3) if (run := timed(trivial, limit, ".")))
    run = timed(command + ["-p"] * (method == "lsgt"), limit, ".")
    if run is None:
        return None
    return int(re.findall(r"DLCOST=(\d+)", run[0])[0]), max(run[1] - start_up, 0)


def suget_batch(program: str, family: Prepared, limit: float) -> dict[str, Answer]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trees").mkdir()
        Path(folder, "trees/tree.nw").write_text(plain(family.tree))
        Path(folder, "species.nw").write_text(plain(family.index.tree))
        command = [program, "-m", "sub", "-s", "species.nw", "-b", "trees/", "-maxt", "0"]
        run = timed(command, limit, folder)
    if run is None:
        return {}
    fields = next(line for line in run[0].splitlines() if "tree.nw" in line).split(",")
    return {
        method: (int(fields[cost]), float(fields[milliseconds]) / 1000)
        for method, (cost, milliseconds) in BATCH_COLUMNS.items()
    }


def main() -> None:
    parser = datasets.parser(__doc__)
    parser.add_argument("--suget", type=Path, help="without it, only our times are given")
    parser.add_argument("--limit", type=float, default=20, help="SuGeT's seconds for a clade")
    parser.add_argument("--methods", nargs="+", default=list(METHODS), choices=METHODS)
    arguments = parser.parse_args()
    program = str(arguments.suget.resolve()) if arguments.suget else ""
    clades = [family for family, _ in datasets.families(arguments.data, "paper-size")]
    batches: dict[str, dict[str, Answer]] = {}
    print("method\tproven\tour_s\tcompared\tsuget_s\tour_s_on_those\tratio")
    for method in arguments.methods:
        ours = [correct_family(family, method, Options()) for family in clades]
        pairs = []
        for family, result in zip(clades, ours, strict=True) if program else ():
            if method in BATCH_COLUMNS and family.name not in batches:
                batches[family.name] = suget_batch(program, family, arguments.limit)
            answer = (
                batches[family.name].get(method)
                if method in BATCH_COLUMNS
                else suget_supertree(program, family, method, arguments.limit)
            )
            if answer and answer[0] != result.cost_after:
                raise SystemExit(
                    f"{method}, clade {family.name}: {answer[0]} != {result.cost_after}"
                )
            if answer:
                pairs.append((answer[1], result.seconds))
        theirs, own = sum(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)
        print(
            f"{METHODS[method]}\t{sum(result.optimal for result in ours)}/{len(ours)}\t"
            f"{sum(result.seconds for result in ours):.3f}\t{len(pairs)}\t{theirs:.1f}\t{own:.3f}\t"
            + (f"{theirs / own:.0f}" if pairs else ""),
            flush=True,
        )
    print(f"our peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
