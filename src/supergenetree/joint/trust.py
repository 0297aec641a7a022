"""The clades of the input that a search must keep whole."""

from supergenetree.errors import InputError
from supergenetree.joint.settings import Improving
from supergenetree.trees import cut
from supergenetree.trees.annotations import with_annotations_of
from supergenetree.trees.compare import branch_keys, clade_keys
from supergenetree.trees.reconcile import says_yes
from supergenetree.trees.tree import Tree


def trusted_clades(tree: Tree, given: Tree, settings: Improving) -> list[int]:
    """Their tops in `tree`, which is `given` made rooted and binary."""
    tree, branches = with_annotations_of(tree, given), set(branch_keys(given))
    if settings.trust == "support":
        for node, key in enumerate(branch_keys(tree)):
            if key not in branches:
                tree.tag(node, RESOLVED="Y")
        return cut.by_support(tree, settings.min_support)
    clades = set(clade_keys(tree))
    for node, key in enumerate(clade_keys(given)):
        if says_yes(given.tags[node], "TRUSTED") and key not in clades:
            raise InputError(f"{given.describe(node)} is marked, but the best root is within it")
    return cut.by_marks(tree)
