"""The lineage sorting that trees from sequences do not show, from the species branches' lengths.

The coalescent makes a discordant gene branch short, so it often has no change on it and is drawn
as the species tree has it. Counting then finds too little sorting, above all on the shortest
species branches. But those are the ones on which the coalescent must have sorted most.
"""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from supergenetree.evolution.model import ForestModel
from supergenetree.formats.sitelh import Floats
from supergenetree.trees.species import SpeciesIndex
from supergenetree.trees.tree import Tree

_FEWEST = 3  # gene branches along a species branch
_AT_NO_LENGTH = 0.5  # coalescent units, that gene branches have along a species branch of none
_UNDERCOUNT = 1.5  # how many times too short the fitted unit is, in coalescent simulations
_BY_ERROR = 0.005  # the share of trees that lack even a long branch
_UNITS = 200  # that are tried


def _gene_branches(species: Tree, trees: Sequence[Tree]) -> dict[int, list[float]]:
    """By species branch, the lengths of the gene branches that join the speciations at its ends.

    Those at a gene tree's root are left out, as its place is the clock's own choice.
    """
    index, found = SpeciesIndex(species), defaultdict(list)
    for genes in trees:
        places, is_speciation = list[int](), list[bool]()
        for name, children in zip(genes.names[:-1], genes.children, strict=False):
            below = [places[child] for child in children]
            places.append(here := index.lca(*below) if children else index.leaf[name])
            is_speciation.append(bool(children) and here not in below)
            for child in children if is_speciation[-1] else ():
                if is_speciation[child] and places[child] in species.children[here]:
                    found[places[child]].append(genes.lengths[child] or 0)
    return {branch: lengths for branch, lengths in found.items() if len(lengths) >= _FEWEST}


def _discordance(lengths: Floats) -> Floats:
    """The share of gene trees that lack a branch, by its genes' length in coalescent units."""
    return 2 / 3 * np.exp(-np.maximum(lengths - _AT_NO_LENGTH, 0))


def with_hidden_sorting(model: ForestModel, trees: Sequence[Tree]) -> ForestModel:
    """No branch has less than the coalescent gives its length, in one unit that fits them all.

    The `trees` have lengths, and species for leaves.
    """
    seen = _gene_branches(model.species, trees)
    lengths = np.array([fmean(own) for own in seen.values()])
    if not lengths.any():
        return model
    odds = np.array([branch.sorting for branch in model.branches])
    branches, counts = list(seen), np.array([len(own) for own in seen.values()])
    found = 2 * odds[branches] / (1 + 2 * odds[branches])
    units = np.geomspace(lengths.mean() / 100, lengths.mean() * 2, _UNITS)
    shares = _discordance(lengths / units[:, None]) + _BY_ERROR
    unit = units[((found * np.log(shares) + (1 - found) * np.log1p(-shares)) @ counts).argmax()]
    least = _discordance(lengths / (_UNDERCOUNT * unit))
    odds[branches] = np.maximum(odds[branches], least / (2 - 2 * least))
    return model.with_sorting(odds.tolist())
