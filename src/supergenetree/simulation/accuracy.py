"""How near the corrected trees of simulated families come to the true ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from supergenetree.formats.output import Row, write_table
from supergenetree.formats.tree_files import read_records
from supergenetree.solvers.options import METHODS
from supergenetree.stages.entries import in_input_order
from supergenetree.trees.compare import robinson_foulds
from supergenetree.trees.orthology import orthologues
from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree

_GROUPS = ("all", "true root duplication", "no root duplication")
_COLUMNS = (
    *("group", "tree", "families", "mean_rf", "closer", "further"),
    *("orthology_precision_pct", "orthology_recall_pct", "root_duplications_destroyed_pct"),
)


def _has_root_duplication(tree: Tree) -> bool:
    return says_yes(tree.tags[tree.root], "D")


def measure(tree: Tree, original: Tree, truth: Tree) -> Counter[str]:
    """Counts that can be summed over families."""
    genes = truth.leaf_names()
    called, true = orthologues(tree, genes), orthologues(truth, genes)
    distance, before = robinson_foulds(tree, truth), robinson_foulds(original, truth)
    return Counter(
        families=1,
        rf=distance,
        closer=distance < before,
        further=distance > before,
        called=sum(pairs.bit_count() for pairs in called),
        true=sum(pairs.bit_count() for pairs in true),
        right=sum((one & other).bit_count() for one, other in zip(called, true, strict=True)),
        root_duplications=_has_root_duplication(truth),
        destroyed=_has_root_duplication(truth) and not _has_root_duplication(tree),
    )


def _row(group: str, name: str, sums: Counter[str]) -> Row:
    def share(part: str, whole: str) -> float | None:
        return round(100 * sums[part] / sums[whole], 1) if sums[whole] else None

    values = (
        *(group, name, sums["families"], round(sums["rf"] / sums["families"], 2)),
        *(sums["closer"], sums["further"], share("right", "called"), share("right", "true")),
        share("destroyed", "root_duplications"),
    )
    return dict(zip(_COLUMNS, values, strict=True))


def score_against_truth(batches: Sequence[str], truth_file: Path, output: Path) -> None:
    """Over the families that were selected for correction; pairs of genes are pooled."""
    truths = [record.parse() for record in read_records(truth_file)]
    sums: dict[str, dict[str, Counter[str]]] = {group: defaultdict(Counter) for group in _GROUPS}
    for entry in in_input_order(batches):
        truth = truths[entry.number - 1]
        trees = {"original": entry.original}
        trees |= {METHODS[method]: entry.tree_of(method) for method in entry.rows}
        trees["vetted"] = entry.vetted or entry.original
        for name, tree in trees.items():
            counts = measure(tree, entry.original, truth)
            for group in (_GROUPS[0], _GROUPS[1 if _has_root_duplication(truth) else 2]):
                sums[group][name].update(counts)
    rows = (_row(group, *named) for group in _GROUPS for named in sums[group].items())
    write_table(output, _COLUMNS, rows)
