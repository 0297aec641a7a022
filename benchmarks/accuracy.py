"""How near `improve`, its variants and its peers come to true trees, and in what CPU time.

A distance is the Robinson-Foulds distance over its maximum. Sets weigh equally in "all sets".
Intervals are 95% percentile intervals of a paired bootstrap of each set's families.
A peer's kept runs are reused; the others are made if it is on the PATH.
"""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from known_sets import KnownSet, Run, print_table, sets_in, sets_parser
from numpy.typing import NDArray
from peers import PEERS
from variants import VARIANTS, improving

from supergenetree import Tree
from supergenetree.trees.compare import normalised_distance

Values = NDArray[np.float64]

_REPLICATES = 10_000
_OURS = VARIANTS["default"].name
_ABSENT = "not run"


@dataclass(frozen=True)
class Scores:
    """Of one tool on one set. Unrooted trees have no rooted distances."""

    unrooted: Values
    rooted: Values | None
    seconds: float | None


Results = Mapping[str, Sequence[Scores | None]]  # by tool, for each set


def score(known: KnownSet, trees: Sequence[Tree], seconds: float | None = None) -> Scores:
    def distances(rooted: bool) -> Values:
        pairs = zip(trees, known.truths, strict=True)
        return np.array([normalised_distance(*pair, rooted=rooted) for pair in pairs])

    has_roots = all(len(tree.children[tree.root]) == 2 for tree in trees)
    return Scores(distances(False), distances(True) if has_roots else None, seconds)


def _means(sets: Sequence[Values | None]) -> list[str]:
    cells = [_ABSENT if values is None else f"{values.mean():.3f}" for values in sets]
    if _ABSENT in cells:
        return [*cells, "", ""]
    overall = np.mean([values.mean() for values in sets]), np.concatenate(sets).mean()
    return [*cells, *(f"{mean:.4f}" for mean in overall)]


def resampled(sets: Sequence[Values]) -> Values:
    """Replicates of the mean over sets. Sets of the same sizes get the same draws of families."""
    rng = np.random.default_rng(1)
    means = [rng.choice(values, (_REPLICATES, len(values))).mean(axis=1) for values in sets]
    return np.mean(means, axis=0)


def _with_interval(value: float, replicates: Values, form: str) -> str:
    low, high = np.percentile(replicates, [2.5, 97.5])
    return f"{value:{form}} ({low:{form}} to {high:{form}})"


def difference(ours: Sequence[Scores], theirs: Sequence[Scores | None]) -> str:
    if any(scores is None for scores in theirs):
        return _ABSENT
    sets = [one.unrooted - other.unrooted for one, other in zip(ours, theirs, strict=True)]
    return _with_interval(np.mean([values.mean() for values in sets]), resampled(sets), "+.3f")


def ratio(ours: Sequence[Scores], theirs: Sequence[Scores | None]) -> str:
    if any(scores is None for scores in theirs):
        return _ABSENT
    sides = [[scores.unrooted for scores in side] for side in (ours, theirs)]
    above, below = (sum(values.mean() for values in side) for side in sides)
    with np.errstate(divide="ignore", invalid="ignore"):
        return _with_interval(above / below, resampled(sides[0]) / resampled(sides[1]), ".2f")


def print_distances(names: Sequence[str], results: Results) -> None:
    header = ["", *names, "all sets", "all families"]
    unrooted = {tool: [s and s.unrooted for s in sets] for tool, sets in results.items()}
    rooted = {tool: [s and s.rooted for s in sets] for tool, sets in results.items()}
    for title, table in (("Unrooted distance", unrooted), ("Rooted distance", rooted)):
        rows = [[tool, *_means(sets)] for tool, sets in table.items()]
        print_table(title, header, (row for row in rows if set(row[1:-2]) != {_ABSENT}))


def print_comparisons(names: Sequence[str], results: Results) -> None:
    ours = results[_OURS]
    if peers := [peer.name for peer in PEERS.values() if peer.name in results]:
        rows = (
            [name, *(difference([ours[place]], [results[peer][place]]) for peer in peers)]
            for place, name in enumerate(names)
        )
        print_table(f"Unrooted distance of {_OURS}, less a peer's", ["", *peers], rows)
    print_table(
        f"Unrooted distance of {_OURS} against each other tree, over all sets",
        ["", "difference", "ratio"],
        (
            [tool, difference(ours, theirs), ratio(ours, theirs)]
            for tool, theirs in results.items()
            if tool != _OURS
        ),
    )


def print_times(names: Sequence[str], results: Results) -> None:
    times = {tool: [s and s.seconds for s in sets] for tool, sets in results.items()}
    rows = []
    for tool, seconds in times.items():
        cells = [_ABSENT if value is None else f"{value:.1f}" for value in seconds]
        if None not in seconds:
            against = f"{sum(seconds) / sum(times[_OURS]):.1f}" if _OURS in times else ""
            rows.append([tool, *cells, f"{sum(seconds):.1f}", against])
        elif any(seconds):
            rows.append([tool, *cells, "", ""])
    header = ["", *names, "all sets", f"times {_OURS}'s"]
    print_table("CPU seconds of the whole process, on one core", header, rows)


def main() -> None:
    parser = sets_parser(__doc__)
    parser.add_argument("--variants", nargs="*", choices=VARIANTS, default=VARIANTS)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument(
        "--also", action="append", default=[], metavar="FLAGS", help="as in --also='--model GTR+G4'"
    )
    arguments = parser.parse_args()
    sets, work = sets_in(arguments.folder, arguments.sets), arguments.work

    def scored(runs: Sequence[Run | None]) -> list[Scores | None]:
        pairs = zip(sets, runs, strict=True)
        return [run and score(known, run.trees, run.seconds) for known, run in pairs]

    results: dict[str, Sequence[Scores | None]] = {
        "input": [score(known, known.trees("trees")) for known in sets],
        "input rerooted": [score(known, known.rerooted) for known in sets],
    }
    for program in arguments.peers:
        peer = PEERS[program]
        runs = [(peer.run if shutil.which(program) else peer.kept)(known, work) for known in sets]
        if any(runs):
            results[peer.name] = scored(runs)
    tools = [VARIANTS[name] for name in arguments.variants]
    for tool in tools + [improving(f"`{flags}`", flags) for flags in arguments.also]:
        results[tool.name] = scored([tool.run(known, work) for known in sets])

    names = [known.name for known in sets]
    print_distances(names, results)
    if _OURS in results:
        print_comparisons(names, results)
    print_times(names, results)


if __name__ == "__main__":
    main()
