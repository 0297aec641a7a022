"""Carrying what was decided among the species that have genes onto the user's whole tree."""

from collections.abc import Collection
from dataclasses import replace

from supergenetree.errors import InputError, some
from supergenetree.trees.compare import clade_keys
from supergenetree.trees.edit import reroot, subtree
from supergenetree.trees.species import Rooting, SpeciesIndex, SpeciesTree
from supergenetree.trees.tree import Tree


def outgroup_in(species: SpeciesTree, text: str) -> set[str]:
    """`text` names species or ancestors, with commas between them."""
    tree, found = species.given, set[str]()
    for name in filter(None, map(str.strip, text.split(","))):
        if (own := species.find(name) or name) not in tree.names:
            raise InputError(f"the outgroup {name} is not among the species{species.suggest(name)}")
        found.update(tree.leaf_names_below(tree.names.index(own)))
    if not 0 < len(found) < len(tree.leaves()):
        raise InputError(f"the outgroup must be some of the species, not {some([text])!r}")
    return found


def branch_beside(tree: Tree, group: Collection[str], among: Collection[str]) -> tuple[int, bool]:
    """The branch that best parts the group from the others `among`, and whether fully."""
    inside, outside, size = list[int](), list[int](), len(set(group) & set(among))
    for name, children in zip(tree.names, tree.children, strict=True):
        counted = not children and name in among
        inside.append(sum(inside[c] for c in children) + (counted and name in group))
        outside.append(sum(outside[c] for c in children) + (counted and name not in group))
    errors = [size - inside[node] + outside[node] for node in range(tree.root)]
    errors = [min(count, len(among) - count) for count in errors]
    node = min(reversed(range(tree.root)), key=errors.__getitem__)
    return node, not errors[node]


def rooted_as(tree: Tree, other: Tree) -> Tree:
    """Rooted where `other` is, which may have fewer species."""
    side = other.leaf_names_below(other.children[other.root][0])
    node, _ = branch_beside(tree, set(side), set(other.leaf_names()))
    return tree if node in tree.children[tree.root] else reroot(tree, node)


def with_geneless(tree: Tree, whole: Tree) -> Tree:
    """The tree with the species that only `whole` has, each clade beside its sister there."""
    present, index = set(tree.leaf_names()), SpeciesIndex(tree)
    result, joined = tree.copy(), list(range(len(tree)))
    places: list[int | None] = []  # in `tree`, of each clade's species that have genes
    copies: list[int] = []
    for name, children in zip(whole.names, whole.children, strict=True):
        known = [place for child in children if (place := places[child]) is not None]
        place = index.leaf.get(name) if name in present and not children else None
        for other in known:
            place = other if place is None else index.lca(place, other)
        places.append(place)
        copies.append(result.add(tuple(copies[c] for c in children), "" if children else name))
        for child in children:
            if place is not None and places[child] is None:
                joined[place] = result.add((joined[place], copies[child]))
    for node, children in enumerate(tree.children):
        result.children[node] = tuple(joined[child] for child in children)
    return subtree(result, joined[tree.root])


def named_after(tree: Tree, given: SpeciesTree) -> SpeciesTree:
    """A rooted binary tree as the species tree. A clade that the user named keeps its name."""
    keys = clade_keys(tree)
    names = dict(zip(clade_keys(given.given), given.given.names, strict=True))
    if set(keys) == set(names):
        return given
    bare = Tree()
    for key, children in zip(keys, tree.children, strict=True):
        bare.add(children, names.get(key, ""))
    if names.keys() < set(keys) and given.rooting is not Rooting.ABSENT:
        return given.resolved_as(bare)
    return SpeciesTree(replace(bare, tags=[*bare.tags[:-1], {"ROOTED": "Y"}]))
