"""How the quick methods grow, what the core saves, what happens at the limits, and start-up."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from generating import SPECIES, SPECIES_TREE, balanced, joined_at_random
from measuring import measured

from supergenetree import InputError, Limits, Options, Result, Tree, build, correct
from supergenetree.formats.newick import parse
from supergenetree.trees.edit import restrict


def family(genes: int, subtrees: int, species: int = len(SPECIES)) -> str:
    rng = random.Random(genes)
    parts = [
        joined_at_random(
            [f"g{i}x{j}__{rng.choice(SPECIES[:species])}" for j in range(genes // subtrees)], rng
        )
        + "m"
        for i in range(subtrees)
    ]
    return joined_at_random(parts, rng) + ";"


def solver_seconds(genes: int, subtrees: int, method: str) -> float:
    options = Options(trust="marked")
    return correct(family(genes, subtrees), SPECIES_TREE, method, options=options).seconds


def quick_methods() -> None:
    print("genes\tsubtrees\tmethod\tsolver_s\tprocess_mb")
    for genes, subtrees in ((200, 20), (2000, 200), (5000, 500), (200, 2), (2000, 2), (5000, 2)):
        for method in ("trs", "ltrs", "polytomy"):
            seconds, _, megabytes = measured(solver_seconds, genes, subtrees, method)
            print(f"{genes}\t{subtrees}\t{method}\t{seconds:.4f}\t{megabytes:.0f}")


def overlapping(seed: int, core: int) -> list[Tree]:
    """50 views of one tree of 60 genes. The first `core` hold every gene, and overlap."""
    rng = random.Random(seed)
    copies = [[f"g{copy}__{s}" for s in sorted(rng.sample(SPECIES[:32], 20))] for copy in range(3)]
    hidden = parse(joined_at_random(map(balanced, copies), rng))
    genes = rng.sample(hidden.leaf_names(), 60)
    views = [genes[part::core] + rng.sample(genes, 4) for part in range(core)]
    views += [rng.sample(genes, 8) for _ in range(50 - core)]
    return [restrict(hidden, set(view)) for view in views]


def core_set() -> None:
    def solve(trees: list[Tree]) -> Result:
        return build(trees, SPECIES_TREE, options=Options(limits=Limits(None, 20)))

    print("core\tcases\tproven\tcore_alone_s\tall_50_s\tratio")
    for core in (2, 3):
        cases = [overlapping(seed, core) for seed in range(10)]
        alone, whole = [solve(trees[:core]) for trees in cases], list(map(solve, cases))
        times = [sum(result.seconds for result in results) for results in (alone, whole)]
        proven = sum(result.optimal for result in alone + whole)
        print(f"{core}\t20\t{proven}\t{times[0]:.2f}\t{times[1]:.2f}\t{times[1] / times[0]:.2f}")


def within_memory(genes: int, subtrees: int, method: str) -> str:
    options = Options(trust="marked", limits=Limits(memory_mb=100))
    try:
        return correct(family(genes, subtrees, 8), SPECIES_TREE, method, options=options).stopped_by
    except InputError:
        return "refused"


def memory_limit() -> None:
    print("genes\tsubtrees\tmethod\tstopped_by\tprocess_mb")
    for genes, subtrees in ((9000, 2), (12_000, 2), (40_000, 20_000)):
        for method in ("polytomy", "sgt"):
            stop, _, megabytes = measured(within_memory, genes, subtrees, method)
            print(f"{genes}\t{subtrees}\t{method}\t{stop}\t{megabytes:.0f}")


def stopped_builds() -> None:
    """Ten views of 25 genes, from one random tree of 120: too loose to be proven."""
    print("work\tmean_cost\tproven")
    cases = []
    for seed in range(100, 105):
        rng = random.Random(seed)
        genes = [f"g{number}__{rng.choice(SPECIES[:16])}" for number in range(120)]
        hidden = parse(joined_at_random(genes, rng))
        cases.append([restrict(hidden, set(rng.sample(genes, 25))) for _ in range(10)])
    for work in (0, 200, 2000):
        options = Options(limits=Limits(work))
        results = [build(trees, SPECIES_TREE, options=options) for trees in cases]
        mean = sum(result.cost_after for result in results) / len(results)
        print(f"{work}\t{mean:.1f}\t{sum(result.optimal for result in results)}")


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "t.nw").write_text(family(20, 2))
        Path(folder, "s.nw").write_text(SPECIES_TREE)
        ours = ["-m", "supergenetree", "correct", "t.nw", "--species", "s.nw"]
        for name, words in (("python alone", ["-c", ""]), ("one small tree", ours)):
            started = time.perf_counter()
            for _ in range(10):
                subprocess.run(
                    [sys.executable, *words], cwd=folder, capture_output=True, check=True
                )
            print(f"{name}\t{(time.perf_counter() - started) / 10:.3f} s")


if __name__ == "__main__":
    quick_methods()
    core_set()
    memory_limit()
    stopped_builds()
    start_up()
