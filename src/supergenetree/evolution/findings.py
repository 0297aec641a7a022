"""What was learned of a forest, as the tables and the report show it."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class BranchRates:
    """Chances for one gene lineage on a branch of the species tree.

    sorting: the odds that two lineages leave the branch apart, from 0 (never) to 1.
    """

    duplication: float
    loss: float
    transfer: float
    sorting: float


@dataclass(frozen=True, slots=True)
class Alternative:
    """Another way to resolve a branch: the species that it joins, and the families for it."""

    species: tuple[str, ...]
    families: int


@dataclass(frozen=True, slots=True)
class BranchTest:
    """How the informative families divide between a branch and its two alternatives."""

    agreeing: int
    alternatives: tuple[Alternative, Alternative]  # the stronger first
    disputed: bool

    @property
    def informative(self) -> int:
        return self.agreeing + sum(other.families for other in self.alternatives)


@dataclass(frozen=True, slots=True)
class Findings:
    """A branch is named for the node below it, on the tree that events are reported on.

    lines: in plain words, for the terminal and the report.
    """

    lines: tuple[str, ...] = ()
    rates: dict[str, BranchRates] = field(default_factory=dict)
    tests: dict[str, BranchTest] = field(default_factory=dict)
