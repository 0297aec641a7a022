"""The CPU time and memory of `improve` beside another release's, set by set, in one run.

A set is as in known_sets.py, or is the folder of the fish. The two programs take turns, and each
one's quickest turn counts, as other work on the machine only ever slows one.
"""

import argparse
import json
import sys
from dataclasses import astuple
from pathlib import Path

from known_sets import KnownSet, print_rows
from measuring import Usage, usage_of
from scores import distances

from supergenetree.formats.newick import parse


def _inputs(folder: Path) -> list[object]:
    if (folder / "forest.nhx").exists():
        trees, alignments, species = "forest.nhx", "ali.fa.gz", "species_tree.nwk"
    else:
        trees, alignments, species = "trees", "fasta", "species.nw"
    return [folder / trees, "--alignments", folder / alignments, "--species", folder / species]


def _run(command: list[object], folder: Path, work: Path, reuse: bool) -> tuple[Usage, str]:
    """Its usage, and the trees' mean distance from the true ones if those are known."""
    work.mkdir(parents=True, exist_ok=True)
    if not (reuse and (work / "usage.json").exists()):
        usage = usage_of([*command, "improve", *_inputs(folder)], work)
        (work / "usage.json").write_text(json.dumps(astuple(usage)))
    trees = list(map(parse, (work / "output.txt").read_text().splitlines()))
    truths = KnownSet(folder).truths
    distance = f"{distances(trees, truths).mean():.4f}" if truths else ""
    return Usage(*json.loads((work / "usage.json").read_text())), distance


def _row(name: str, ours: Usage, theirs: Usage) -> dict[str, object]:
    return {
        "set": name,
        "CPU s": f"{ours.seconds:.1f}",
        "the other's": f"{theirs.seconds:.1f}",
        "ratio": f"{ours.seconds / theirs.seconds:.2f}",
        "MB": f"{ours.megabytes:.0f}",
        "the other's MB": f"{theirs.megabytes:.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="sets, or folders of sets")
    parser.add_argument("--command", required=True, help="the other release's program")
    parser.add_argument("--work", type=Path, required=True, help="for the runs")
    parser.add_argument("--reuse", action="store_true", help="keep the other's earlier runs")
    parser.add_argument("--turns", type=int, default=1)
    arguments = parser.parse_args()
    rows, pairs = [], []
    for top in map(Path.resolve, arguments.folders):
        for folder in sorted(file.parent for file in top.glob("*/species.nw")) or [top]:
            work = arguments.work.resolve() / folder.name
            turns = [
                (
                    _run([arguments.command], folder, work / "other", arguments.reuse),
                    _run([sys.executable, "-m", "supergenetree"], folder, work / "ours", False),
                )
                for _ in range(arguments.turns)
            ]
            (theirs, other), (ours, own) = (
                min(runs, key=lambda run: run[0].seconds) for runs in zip(*turns, strict=True)
            )
            pairs.append((ours, theirs))
            rows.append(_row(folder.name, ours, theirs) | {"distance": own, "its distance": other})
            print(*rows[-1].values(), file=sys.stderr, flush=True)
    totals = (
        Usage(sum(one.seconds for one in side), max(one.megabytes for one in side))
        for side in zip(*pairs, strict=True)
    )
    print_rows("Beside the other release", [*rows, _row("all", *totals)])


if __name__ == "__main__":
    main()
