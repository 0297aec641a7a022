"""Can the supports of improved trees be believed, and their orthologues?

Branches are the inner ones of the unrooted trees. Orthologues are genes of two species that meet at
a speciation, so they need sets whose true trees have events. Both are pooled over families.
"""

import csv
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path

import numpy as np
from known_sets import KnownSet, Run, print_table, sets_in, sets_parser, species_of
from matplotlib.figure import Figure
from numpy.typing import NDArray
from variants import improving

from supergenetree import Tree
from supergenetree.reporting.table1 import wilson
from supergenetree.simulation.accuracy import orthologue_bits
from supergenetree.trees.compare import branch_keys, unrooted_topology

Calls = NDArray[np.float64]  # a row for each branch or pair: its support, and whether it is true
Runs = Sequence[tuple[KnownSet, Run]]

_SURE = 95
_BINS = (0, 30, 50, 60, 70, 80, 90, _SURE, 99)  # their lower ends
_THRESHOLDS = (0, 50, 70, 80, 90, 95, 99)


def branch_calls(tree: Tree, truth: Tree) -> Iterator[tuple[float, bool]]:
    """The two branches at the root are one, and the lower of their supports counts."""
    keys, true = branch_keys(tree), unrooted_topology(truth)
    outer = {0, *(keys[leaf] for leaf in tree.leaves())}
    supports: dict[int, list[float]] = {}
    for node, key in enumerate(keys):
        if key not in outer:
            supports.setdefault(key, []).extend({tree.support(node)} - {None})
    for key, found in supports.items():
        if not found:
            raise ValueError(f"{tree.describe(keys.index(key))} has no support")
        yield min(found), key in true


def _branches(runs: Runs) -> Calls:
    pairs = (pair for known, run in runs for pair in zip(run.trees, known.truths, strict=True))
    return np.array([call for pair in pairs for call in branch_calls(*pair)])


def _percent(part: float, whole: float) -> str:
    return f"{100 * part / whole:.1f}" if whole else ""


def _summary(name: str, calls: Calls) -> list[object]:
    sure, rest = calls[calls[:, 0] >= _SURE], calls[calls[:, 0] < _SURE]
    return [
        *(name, len(calls), _percent(calls[:, 1].sum(), len(calls))),
        *(_percent(len(sure), len(calls)), _percent(sure[:, 1].sum(), len(sure))),
        *(_percent(rest[:, 0].sum() / 100, len(rest)), _percent(rest[:, 1].sum(), len(rest))),
    ]


def binned(calls: Calls) -> Iterator[tuple[str, int, float, float, float, float]]:
    """Each bin, its count and mean support, and the percentage that is true with its interval."""
    places = np.digitize(calls[:, 0], _BINS) - 1
    for place in np.unique(places):
        supports, true = calls[places == place].T
        low, high = wilson(int(true.sum()), len(true))
        end = f"under {_BINS[place + 1]}" if place + 1 < len(_BINS) else "100"
        shares = 100 * true.mean(), 100 * low, 100 * high
        yield f"{_BINS[place]} to {end}", len(true), supports.mean(), *shares


def plot_reliability(groups: dict[str, Calls], file: Path) -> None:
    figure = Figure((5, 5), layout="constrained")
    axes = figure.subplots()
    axes.plot((0, 100), (0, 100), color="0.7", linewidth=1)
    for (name, calls), marker in zip(groups.items(), "os", strict=False):
        _, _, support, true, low, high = map(np.array, zip(*binned(calls), strict=True))
        errors = np.abs([true - low, high - true])
        label = f"{name}: {len(calls):,} branches"
        axes.errorbar(support, true, errors, fmt=f"{marker}-", markersize=4, label=label)
    axes.set(xlabel="mean support", ylabel="true branches (%), with 95% intervals")
    axes.set_title("Supports on simulated families")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(file, dpi=130)


def print_calibration(runs: Runs, groups: dict[str, Calls]) -> None:
    rows = [_summary(known.name, _branches([(known, run)])) for known, run in runs]
    print_table(
        "Supports of branches, in percent",
        [
            "",
            "branches",
            "true",
            f"at {_SURE} or more",
            "those true",
            "rest's support",
            "rest true",
        ],
        rows + [_summary(name, calls) for name, calls in groups.items()],
    )
    for name, calls in groups.items():
        print_table(
            f"Reliability, {name}",
            ["support", "branches", "mean support", "true (%)"],
            (
                [label, count, f"{support:.1f}", f"{true:.1f} ({low:.1f} to {high:.1f})"]
                for label, count, support, true, low, high in binned(calls)
            ),
        )


def orthologous_pairs(trees: Sequence[Tree]) -> set[frozenset[str]]:
    pairs = set()
    for tree in trees:
        genes = tree.leaf_names()
        bits, species = orthologue_bits(tree, genes), species_of(genes)
        for (place, gene), (other_place, other) in combinations(enumerate(genes), 2):
            if bits[place] >> other_place & 1 and species[gene] != species[other]:
                pairs.add(frozenset((gene, other)))
    return pairs


def print_orthology(name: str, runs: Runs) -> None:
    true_pairs = input_pairs = input_right = 0
    found: list[tuple[float, bool]] = []
    for known, run in runs:
        true, before = orthologous_pairs(known.truths), orthologous_pairs(known.rerooted)
        true_pairs += len(true)
        input_pairs += len(before)
        input_right += len(before & true)
        with (run.folder / "orthologues.tsv").open() as file:
            found += (
                (float(row["support"]), {row["gene_a"], row["gene_b"]} in true)
                for row in csv.DictReader(file, delimiter="\t")
            )
    calls = np.array(found)
    counts = {"input rerooted": (input_pairs, input_right)}
    for least in _THRESHOLDS:
        kept = calls[calls[:, 0] >= least]
        counts[f"improved, support of {least} or more"] = len(kept), kept[:, 1].sum()
    print_table(
        f"Orthologues, {name}: {true_pairs:,} true pairs",
        ["", "pairs", "precision (%)", "recall (%)"],
        (
            [label, pairs, _percent(right, pairs), _percent(right, true_pairs)]
            for label, (pairs, right) in counts.items()
        ),
    )


def _grouped(runs: Runs) -> dict[str, Runs]:
    groups = {
        name: [(known, run) for known, run in runs if known.has_transfers == transfers]
        for name, transfers in (("sets without transfers", False), ("sets with transfers", True))
    }
    return {name: group for name, group in groups.items() if group}


def main() -> None:
    parser = sets_parser(__doc__)
    parser.add_argument("--flags", default="", help="for improve, as in --flags='--no-clock'")
    parser.add_argument("--plot", type=Path, help="write the reliability plot here")
    arguments = parser.parse_args()
    tool = improving(f"`{arguments.flags}`" if arguments.flags else "improve", arguments.flags)
    sets = sets_in(arguments.folder, arguments.sets)
    runs = [(known, tool.run(known, arguments.work)) for known in sets]
    branches = {name: _branches(group) for name, group in _grouped(runs).items()}
    print_calibration(runs, branches)
    if arguments.plot:
        plot_reliability(branches, arguments.plot)
    with_events = [(known, run) for known, run in runs if "D" in known.truths[0].tags[-1]]
    for name, group in _grouped(with_events).items():
        print_orthology(name, group)


if __name__ == "__main__":
    main()
