"""Restoring the settled clades that a release's species tree breaks.

Ensembl reconciles its own gene trees with a taxonomy, and not with the tree in its repository, so
faults in that tree have lasted for many releases.
"""

import logging
import shutil
from collections.abc import Set
from functools import cache
from pathlib import Path

from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import staged, write_text
from supergenetree.inputs.tree_files import read_records
from supergenetree.trees.edit import restrict
from supergenetree.trees.tree import Tree

_log = logging.getLogger(__name__)
_NOTE = (
    "The downloaded species tree contradicts settled taxonomy, so it is used without its branch "
    "lengths and with these clades restored: "
)


@cache
def settled_clades() -> dict[str, set[str]]:
    """The genera of each clade. A clade comes before those within it."""
    clades: dict[str, set[str]] = {}
    lineage: list[set[str]] = []
    for line in Path(__file__).with_name("clades.txt").read_text().splitlines():
        if not line.startswith("#"):
            name, _, genera = line.lstrip().partition(":")
            lineage[len(line) - len(line.lstrip()) :] = [clades.setdefault(name, set())]
            for clade in lineage:
                clade.update(genera.split())
    return clades


def _genus(species: str) -> str:
    return species.lower().replace(" ", "_").partition("_")[0]


def _parts(tree: Tree, genera: Set[str], others: Set[str]) -> list[int]:
    """The largest subtrees that have some of the genera and none of the others.

    The one with most species comes first; of equals, the deepest. A genus that is not listed
    thus goes with its neighbours. Several children of one polytomy break no clade.
    """
    members: list[int] = []
    strangers: list[int] = []
    for name, children in zip(tree.names, tree.children, strict=True):
        for counts, wanted in ((members, genera), (strangers, others)):
            counts.append(sum(counts[c] for c in children) if children else _genus(name) in wanted)
    parents, depths = tree.parents(), [0] * len(tree)
    for node in reversed(range(tree.root)):
        depths[node] = depths[parents[node]] + 1
    tops = [
        n for n in range(tree.root) if members[n] and not strangers[n] and strangers[parents[n]]
    ]
    if len({parents[top] for top in tops}) < 2:
        return []
    return sorted(tops, key=lambda top: (-members[top], -depths[top]))


def _gathered(tree: Tree, parts: list[int]) -> Tree:
    """The parts, related among themselves as they were, in the place of the first."""
    species = [name for top in parts for name in tree.leaf_names_below(top)]
    clade = restrict(tree, set(species))
    rest = restrict(tree, set(tree.leaf_names()) - set(species[1:]))
    result = Tree()

    def copied(source: Tree) -> int:
        image: list[int] = []
        for name, children in zip(source.names, source.children, strict=True):
            if source is rest and not children and name == species[0]:
                image.append(copied(clade))
            else:
                below = tuple(image[child] for child in children)
                image.append(result.add(below, "" if below else name))
        return image[-1]

    copied(rest)
    return result


def with_settled_clades(tree: Tree) -> tuple[Tree, list[str]]:
    """The tree, and the names of the clades that had to be restored. It then has no lengths."""
    clades, restored = settled_clades(), []
    listed = set().union(*clades.values())
    for name, genera in clades.items():
        if parts := _parts(tree, genera, listed - genera):
            tree = _gathered(tree, parts)
            restored.append(name)
    return tree, restored


def write_with_settled_clades(source: Path, target: Path) -> None:
    """What had to be done is a warning, and a comment on the file's first line."""
    tree, restored = with_settled_clades(next(read_records(source)).parse())
    if restored:
        note = _NOTE + ", ".join(restored)
        write_text(target, f"[{note}]\n{to_newick(tree)}\n")
        _log.warning("%s. See %s", note, target)
    else:
        with staged(target) as temporary:
            shutil.copyfile(source, temporary)


def notes_on(species_tree: Path) -> list[str]:
    """What `write_with_settled_clades` did to make this file, if it did."""
    with species_tree.open(errors="replace") as file:
        line = file.readline().strip("[]\n")
    return [line] if line.startswith(_NOTE) else []
