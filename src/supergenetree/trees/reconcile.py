"""LCA reconciliation of a binary gene tree with a species tree."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from supergenetree.errors import InputError
from supergenetree.trees.species import SpeciesIndex
from supergenetree.trees.tree import Tags, Tree

_YES, _NO = {"Y", "T", "YES", "TRUE", "1"}, {"N", "F", "NO", "FALSE", "0"}


@dataclass(frozen=True, slots=True)
class Reconciliation:
    """Per gene tree node, its species node and whether it is a duplication; and the totals."""

    species: list[int]
    is_duplication: list[bool]
    duplications: int
    losses: int


def losses_at(index: SpeciesIndex, here: int, left: int, right: int, duplication: bool) -> int:
    """The losses on the two branches below a gene node, given the three species nodes."""
    depths = index.depths
    return depths[left] + depths[right] - 2 * depths[here] - (0 if duplication else 2)


def reconcile(
    tree: Tree, species_of: Mapping[str, str], index: SpeciesIndex, forced: Container[int] = ()
) -> Reconciliation:
    """Reconcile `tree`. Nodes in `forced` are duplications even if they could be speciations."""
    species: list[int] = []
    is_duplication: list[bool] = []
    losses = 0
    for node, children in enumerate(tree.children):
        if children:
            left, right = species[children[0]], species[children[1]]
            here = index.lca(left, right)
            duplication = here in (left, right) or node in forced
            losses += losses_at(index, here, left, right, duplication)
        else:
            here, duplication = index.leaf[species_of[tree.names[node]]], False
        species.append(here)
        is_duplication.append(duplication)
    return Reconciliation(species, is_duplication, sum(is_duplication), losses)


def says_yes(tags: Tags, key: str) -> bool:
    return tags.get(key, "").upper() in _YES


def tagged_duplication(tags: Tags) -> bool | None:
    """What a node's tags say of its event. Ensembl's dubious duplications are duplications."""
    if says_yes(tags, "D") or says_yes(tags, "DD"):
        return True
    return False if tags.get("D", "").upper() in _NO else None


def reconcile_by_tags(
    tree: Tree, species_of: Mapping[str, str], index: SpeciesIndex
) -> Reconciliation:
    """Reconcile under the tree's `D=` tags. An untagged node keeps its LCA label."""
    tagged = {
        node: event
        for node, children in enumerate(tree.children)
        if children and (event := tagged_duplication(tree.tags[node])) is not None
    }
    if not tagged and len(tree) > 1:
        raise InputError("labels were to come from tags, but no node has a D=Y or D=N tag")
    result = reconcile(tree, species_of, index, {node for node in tagged if tagged[node]})
    for node, duplication in tagged.items():
        if result.is_duplication[node] and not duplication:
            raise InputError(
                f"{tree.describe(node)} is tagged as a speciation, "
                "but the species tree makes it a duplication"
            )
    return result


def annotated(tree: Tree, events: Reconciliation, index: SpeciesIndex) -> Tree:
    """The tree with just these tags: `S` for the species, and `D` at inner nodes."""
    result = tree.copy()
    names = index.tree.names
    result.tags = [
        {"S": names[species], "D": "Y" if duplication else "N"}
        if children
        else {"S": names[species]}
        for children, species, duplication in zip(
            tree.children, events.species, events.is_duplication, strict=True
        )
    ]
    return result
