"""Making a gene tree rooted and binary at least cost."""

from collections.abc import Mapping, Sequence
from functools import reduce

from supergenetree.errors import InputError
from supergenetree.solvers.polytomy import resolution_cost, resolve
from supergenetree.trees.compare import clade_keys
from supergenetree.trees.edit import canonical, reroot, restrict, subtree
from supergenetree.trees.reconcile import losses_at, says_yes
from supergenetree.trees.species import SpeciesIndex
from supergenetree.trees.tree import Tree
from supergenetree.trees.weights import Weights

_Side = tuple[int, int]  # of the genes on one side of a branch: their species node, their cost


def resolve_polytomies(
    tree: Tree, species_of: Mapping[str, str], index: SpeciesIndex, weights: Weights
) -> Tree:
    """The cheapest binary refinement. New nodes are tagged RESOLVED=Y."""
    result = Tree()
    image: list[int] = []
    species: list[int] = []

    def join(left: int, right: int) -> int:
        length = None if result.lengths[left] is None else 0.0
        return result.add((left, right), length=length, tags={"RESOLVED": "Y"})

    for node, children in enumerate(tree.children):
        below = tuple(image[child] for child in children)
        if len(children) > 2:
            parts = [(image[child], species[child]) for child in children]
            below = result.children[resolve(index, weights.units, parts, join)]
        image.append(result.add_like(tree, node, below))
        if len(children) > 2:  # the tag was about the polytomy, not the node that now tops it
            kept = tree.tags[node].items()
            result.tags[-1] = {key: value for key, value in kept if key not in ("D", "DD")}
        species.append(
            reduce(index.lca, (species[child] for child in children))
            if children
            else index.leaf[species_of[tree.names[node]]]
        )
    return subtree(result, result.root)


def _joined(sides: Sequence[_Side], index: SpeciesIndex, weights: Weights) -> _Side:
    species = [node for node, _ in sides]
    here = reduce(index.lca, species)
    cost = sum(cost for _, cost in sides)
    if len(sides) == 2:
        duplication = here in species
        losses = losses_at(index, here, species[0], species[1], duplication)
        cost += weights.in_units(duplication, losses)
    elif len(sides) > 2:
        cost += resolution_cost(index, weights.units, species)
    return here, cost


def root_at_least_cost(
    tree: Tree, species_of: Mapping[str, str], index: SpeciesIndex, weights: Weights
) -> Tree:
    """The rooting whose cheapest refinement costs least. Clades that survive keep their tags."""
    rooted = _cheapest_rooting(tree, species_of, index, weights)
    image = {key: node for node, key in enumerate(clade_keys(rooted))}
    for node, key in enumerate(clade_keys(tree)[:-1]):
        if key in image:
            rooted.names[image[key]], rooted.tags[image[key]] = tree.names[node], tree.tags[node]
        elif says_yes(tree.tags[node], "TRUSTED"):
            raise InputError(f"{tree.describe(node)} is marked, but the cheapest root is within it")
    return rooted


def _cheapest_rooting(
    tree: Tree, species_of: Mapping[str, str], index: SpeciesIndex, weights: Weights
) -> Tree:
    """Among equals, the root goes on the longest branch."""
    # Start from a root that does not depend on where the file had it.
    tree = canonical(reroot(tree, min(tree.leaves(), key=tree.names.__getitem__)))
    down: list[_Side] = []
    for name, children in zip(tree.names, tree.children, strict=True):
        sides = [down[child] for child in children] or [(index.leaf[species_of[name]], 0)]
        down.append(_joined(sides, index, weights))
    up: dict[int, _Side] = {}
    rootings = []
    for node in range(tree.root, -1, -1):
        children = tree.children[node]
        sides = [down[child] for child in children] + ([up[node]] if node in up else [])
        if len(children) > 2:
            rootings.append((_joined(sides, index, weights)[1], True, 0.0, node))
        without: dict[_Side, _Side] = {}  # a polytomy's children are often alike
        for place, child in enumerate(children):
            if down[child] not in without:
                without[down[child]] = _joined(sides[:place] + sides[place + 1 :], index, weights)
            up[child] = without[down[child]]
            cost = _joined([down[child], up[child]], index, weights)[1]
            length = (tree.lengths[child] or 0.0) * (2 if node == tree.root else 1)
            rootings.append((cost, False, -length, child))
    _, in_polytomy, _, node = min(rootings)
    if not in_polytomy:
        return reroot(tree, node)
    rooted = reroot(tree, node)
    polytomy, rest = rooted.children[rooted.root]
    if (half := rooted.lengths[rest]) is not None:
        rooted.lengths[rest] = 2 * half
    return restrict(subtree(rooted, rooted.add((*rooted.children[polytomy], rest))))
