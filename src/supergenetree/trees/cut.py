"""Choosing the trusted subtrees. Each way returns their roots, which partition the leaves."""

from collections.abc import Sequence

from supergenetree.errors import InputError
from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree


def _highest(tree: Tree, dissolves: Sequence[bool]) -> list[int]:
    """The highest nodes that do not dissolve, from left to right."""
    roots, stack = [], [tree.root]
    while stack:
        node = stack.pop()
        if dissolves[node]:
            stack.extend(reversed(tree.children[node]))
        else:
            roots.append(node)
    return roots


def at_speciations(tree: Tree, is_duplication: Sequence[bool]) -> list[int]:
    """The paper's cut: the highest nodes that are not duplications. A leaf counts as one."""
    return _highest(tree, is_duplication)


def by_support(tree: Tree, threshold: float) -> list[int]:
    """The largest clades in which no branch, their own included, is below `threshold`.

    A missing support is not a low one, but a branch made by resolving a polytomy is. Of
    `95/100`, the lower figure counts.
    """
    inner = [node for node, children in enumerate(tree.children[:-1]) if children]
    if len(inner) > 1 and not any(tree.supports[node] for node in inner):
        raise InputError("subtrees were to be chosen by support, but the tree has no supports")
    weak = [False] * len(tree)
    for node in inner:
        support = tree.support(node)
        weak[node] = (
            (support is not None and support < threshold)
            or says_yes(tree.tags[node], "RESOLVED")
            or any(weak[child] for child in tree.children[node])
        )
    weak[tree.root] = any(weak[child] for child in tree.children[tree.root])
    return _highest(tree, weak)


def by_marks(tree: Tree) -> list[int]:
    """The nodes tagged `TRUSTED=Y`. A gene below no mark is a subtree of its own."""
    marked = [says_yes(tags, "TRUSTED") for tags in tree.tags]
    if not any(marked):
        raise InputError(
            "subtrees were to be the marked ones, but no node is named 'm' or tagged TRUSTED=Y"
        )
    holds_mark = list(marked)
    for node, children in enumerate(tree.children):
        if any(holds_mark[child] for child in children):
            if marked[node]:
                raise InputError(f"{tree.describe(node)} is marked, and so is a node below it")
            holds_mark[node] = True
    return _highest(
        tree, [bool(children) and not marked[node] for node, children in enumerate(tree.children)]
    )
