"""From a family as it was read to a reconciled tree, cut into trusted subtrees."""

from collections.abc import Mapping
from dataclasses import dataclass

from supergenetree.errors import InputError
from supergenetree.solvers.binary import resolve_polytomies, root_at_least_cost
from supergenetree.solvers.options import Options
from supergenetree.solvers.species_polytomies import index_for, resolution_notes
from supergenetree.trees import cut
from supergenetree.trees.edit import canonical
from supergenetree.trees.family import Family
from supergenetree.trees.reconcile import Reconciliation, reconcile, reconcile_by_tags
from supergenetree.trees.species import SpeciesIndex, SpeciesTree
from supergenetree.trees.tree import Tree

_MOST_TURNS = 4


@dataclass(frozen=True, slots=True)
class Prepared:
    """A rooted binary tree in canonical order, its events, and its trusted subtrees' roots."""

    name: str
    tree: Tree
    species_of: Mapping[str, str]
    index: SpeciesIndex
    events: Reconciliation
    roots: list[int]
    notes: tuple[str, ...]


def rooted_binary(
    family: Family, index: SpeciesIndex, options: Options
) -> tuple[Tree, tuple[str, ...]]:
    """The family's tree in canonical order, and its notes with what that took."""
    tree, notes = family.tree, family.notes
    if not family.rooted:
        if not options.root:
            raise InputError(
                "the tree is unrooted, and --no-root (root: false) forbids rooting it at least "
                "cost; root it, or put [&R] before it if its root is a polytomy"
            )
        tree = root_at_least_cost(tree, family.species_of, index, options.weights)
        notes += ("rooted at least cost",)
    tree = canonical(tree)
    if polytomies := sum(len(children) > 2 for children in tree.children):
        tree = canonical(resolve_polytomies(tree, family.species_of, index, options.weights))
        notes += (f"polytomies resolved at least cost: {polytomies}",)
    return tree, notes


def rooted_with_index(
    family: Family, species: SpeciesTree, options: Options
) -> tuple[Tree, SpeciesIndex, tuple[str, ...]]:
    """The family's rooted binary tree, the binary species tree to count its cost on, and notes.

    Under a species polytomy each of the two depends on the other, so they are fitted in turn.
    """
    index = index_for([], family.species_of, species, options)
    tree, notes = rooted_binary(family, index, options)
    if not index.resolved:
        return tree, index, notes
    for _ in range(_MOST_TURNS):
        index = index_for([tree], family.species_of, species, options)
        again, notes = rooted_binary(family, index, options)
        if (again.children, again.names) == (tree.children, tree.names):
            break
        tree = again
    else:
        index = index_for([tree], family.species_of, species, options)
    return tree, index, notes + resolution_notes(index)


def events_of(
    tree: Tree, species_of: Mapping[str, str], index: SpeciesIndex, options: Options
) -> Reconciliation:
    reconciler = reconcile_by_tags if options.labels == "tags" else reconcile
    return reconciler(tree, species_of, index)


def prepare(family: Family, species: SpeciesTree, options: Options) -> Prepared:
    tree, index, notes = rooted_with_index(family, species, options)
    events = events_of(tree, family.species_of, index, options)
    if options.trust == "support":
        roots = cut.by_support(tree, options.min_support)
        notes += cut.support_notes(tree, options.min_support)
    elif options.trust == "marked":
        roots = cut.by_marks(tree)
    else:
        roots = cut.at_speciations(tree, events.is_duplication)
    return Prepared(family.name, tree, family.species_of, index, events, roots, notes)
