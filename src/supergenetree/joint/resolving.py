"""A second resolution of the species tree's polytomies, which a poor start cannot have misled."""

from dataclasses import replace

from supergenetree.joint.search import Search
from supergenetree.joint.settings import Improving
from supergenetree.joint.start import Start
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import rooted_with_index
from supergenetree.trees.family import Family
from supergenetree.trees.species import SpeciesTree


def by_the_sequences(
    start: Start, search: Search, species: SpeciesTree, settings: Improving
) -> Start | None:
    """The start under the resolution that suits the likeliest tree, unless it is the same one.

    The search's fitter is left holding that tree.
    """
    family, fitter = start.family, search.fitter
    search.go_back()
    bare = replace(settings, duplication_weight=0, loss_weight=0, clock_weight=0, moves="regrafts")
    Search(start, fitter, bare, transfers=False).descend()
    likeliest = Family(family.name, fitter.tree_and_nodes()[0], family.species_of, rooted=False)
    _, index, _ = rooted_with_index(likeliest, species, Options(root=True))
    if index.tree == family.index.tree:
        return None
    return replace(start, family=replace(family, index=index))
