"""The model of a forest: its species tree, and the odds of each event on each branch."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from statistics import fmean

from supergenetree.trees.compare import clade_keys
from supergenetree.trees.tree import Tree

# The defaults, before any family is seen.
DUPLICATION, LOSS, TRANSFER, SORTING, CLOCK_SPREAD = 0.05, 0.13, 0.03, math.exp(-6), 0.4


@dataclass(frozen=True, slots=True)
class Branch:
    """The odds of each event for one gene lineage, and the chance that a family starts here.

    sorting: that two lineages leave the branch apart; 1 makes its three resolutions alike.
    lag: by how many substitutions a site the lineage trails the clock, in a typical family.
    """

    duplication: float
    loss: float
    transfer: float
    sorting: float
    origination: float
    lag: float = 0


def discordant_share(sorting: float) -> float:
    """The share of gene trees that lack a branch with these odds of sorting."""
    return 2 * sorting / (1 + 2 * sorting)


def sorting_odds(share: float) -> float:
    """Those of a branch that this share of gene trees lack."""
    return share / max(2 - 2 * share, 1e-9)


@dataclass(frozen=True, slots=True)
class EventWeights:
    """What a user says that an event weighs, in log units. It then replaces what was learned."""

    duplication: float | None = None
    loss: float | None = None
    transfer: float | None = None


@dataclass(frozen=True, slots=True)
class ForestModel:
    """`branches` are by node of `species`, which is rooted, binary and named.

    clock_spread: the relative deviation of a branch's rate of substitution.
    sequence_weight: what a log unit of the sequences' likelihood counts for against the model's.
    """

    species: Tree
    branches: tuple[Branch, ...]
    clock_spread: float = CLOCK_SPREAD
    sequence_weight: float = 1.0

    @property
    def has_transfers(self) -> bool:
        return any(branch.transfer for branch in self.branches)

    def with_all(self, **odds: float) -> "ForestModel":
        """The model with these odds on every branch."""
        return replace(self, branches=tuple(replace(one, **odds) for one in self.branches))

    def with_sorting(self, odds: Iterable[float]) -> "ForestModel":
        pairs = zip(self.branches, odds, strict=True)
        return replace(self, branches=tuple(replace(one, sorting=own) for one, own in pairs))

    def rounded(self) -> "ForestModel":
        """To four digits, which a file keeps exactly and a reader can take in."""
        rows = ((float(f"{value:.4g}") for value in astuple(one)) for one in self.branches)
        return replace(self, branches=tuple(Branch(*row) for row in rows))

    def on(self, species: Tree) -> "ForestModel":
        """The model carried onto another species tree.

        A clade that both have keeps its odds. Any other gets the mean, and is open to sorting.
        """
        if species.children == self.species.children and species.names == self.species.names:
            return self
        shared = set(species.leaf_names()) & set(self.species.leaf_names())
        known = dict(zip(clade_keys(self.species, shared), self.branches, strict=True))
        known.pop(0, None)
        columns = zip(*map(astuple, self.branches), strict=True)
        other = replace(
            Branch(*map(fmean, columns)), sorting=1, lag=0, origination=0.5 / len(species)
        )
        branches = [known.get(key, other) for key in clade_keys(species, shared)]
        total = sum(branch.origination for branch in branches)
        scaled = (replace(branch, origination=branch.origination / total) for branch in branches)
        return replace(self, species=species, branches=tuple(scaled))


def default_model(species: Tree) -> ForestModel:
    """What is assumed of a forest before any family is seen. Half start at the root."""
    branch = Branch(DUPLICATION, LOSS, 0, SORTING, 0.5 / len(species))
    root = replace(branch, origination=0.5 + branch.origination)
    return ForestModel(species, (*[branch] * species.root, root))
