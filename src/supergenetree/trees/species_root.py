"""What a species tree's file shows of its root, and which of its labels are names."""

import re
from enum import StrEnum

from supergenetree.trees.edit import subtree
from supergenetree.trees.tree import Tree

# ASTRAL's annotations, PAML's marks and calibrations, and R's missing values
_NO_NAME = re.compile(r"\[.*|.*=.*|[#$@<>].*|[BLUG]\(.*\)|[\W\d_]*|NA|-?(?i:nan)")
_NUMBERED = re.compile(
    r"(node|inner|internal|n|i|edge|branch|clade|anc|ancestor)?[ _.]?\d*", re.IGNORECASE
)


class Rooting(StrEnum):
    GIVEN = "given"
    UNROOTED = "unrooted"  # its top is arbitrary
    DOUBTFUL = "doubtful"  # it is written as ASTRAL writes an unrooted tree
    ABSENT = "absent"  # there was no tree: it only lists the species


def is_name(label: str) -> bool:
    return not _NO_NAME.fullmatch(label)


def _is_taxonomy(tree: Tree, ancestors: list[int]) -> bool:
    labels = [tree.names[node] for node in ancestors]
    taxa = {label for label in labels if is_name(label) and not _NUMBERED.fullmatch(label)}
    if labels[-1] in taxa or 2 * len(taxa) > len(labels):
        return True
    inferred = any(tree.supports[node] not in ("", "1") for node in ancestors)  # ETE writes 1
    wide = any(len(tree.children[node]) > 2 + (node == tree.root) for node in ancestors)
    return wide and not inferred


def _is_as_astral_writes(tree: Tree, ancestors: list[int]) -> bool:
    """A leaf beside an unlabelled rest, with posteriors or with lengths on inner branches alone."""
    rest = [node for node in tree.children[tree.root] if tree.children[node]]
    if len(rest) != 1 or tree.names[rest[0]] or tree.supports[rest[0]]:
        return False
    inner = [node for node in ancestors[:-1] if node != rest[0]]

    def has_posterior(node: int) -> bool:
        support = tree.support(node)
        return tree.names[node].startswith("[") if support is None else support <= 1

    if all(tree.lengths[leaf] is None for leaf in tree.leaves()) and any(
        tree.lengths[node] is not None for node in inner
    ):
        return True
    return bool(inner) and all(map(has_posterior, inner))


def rooting_of(tree: Tree, marked: str | None) -> Rooting:
    """Three clades or more at the top mean no root, unless the tree is plainly a taxonomy."""
    if marked == "Y" or len(tree) <= 3:
        return Rooting.GIVEN
    if marked:
        return Rooting.UNROOTED
    ancestors = [node for node, children in enumerate(tree.children) if children]
    if len(tree.children[tree.root]) > 2:
        return Rooting.GIVEN if _is_taxonomy(tree, ancestors) else Rooting.UNROOTED
    return Rooting.DOUBTFUL if _is_as_astral_writes(tree, ancestors) else Rooting.GIVEN


def with_binary_top(tree: Tree) -> Tree:
    """An unrooted tree, rooted on the branch of its top's first clade."""
    result = tree.copy()
    result.tags[tree.root] = {}
    first, *others = tree.children[tree.root]
    if len(others) == 1:
        return result
    result.children[tree.root], result.names[tree.root] = tuple(others), ""
    return subtree(result, result.add((first, tree.root), tree.names[tree.root]))
