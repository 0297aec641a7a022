"""What is known of a family after each stage. Each record holds the one before it."""

from dataclasses import dataclass, field
from enum import StrEnum

from supergenetree.inputs.matching import Member
from supergenetree.likelihood.choice import Candidate, Change, Choice, Outcome
from supergenetree.likelihood.verdicts import Verdict
from supergenetree.likelihood.vetting import Scores
from supergenetree.solvers.options import METHODS
from supergenetree.trees.history import History
from supergenetree.trees.tree import Tree

Cost = int | float


class Stage(StrEnum):
    READ = "read"
    CORRECT = "correct"
    LIKELIHOOD = "likelihood"
    AU = "au"


@dataclass(frozen=True, slots=True)
class Failure:
    stage: Stage
    reason: str


@dataclass(frozen=True, slots=True)
class Reconciled:
    """A family as it was read, rooted and binary, with the input's annotations."""

    number: int  # its place in the input
    name: str
    original: History
    roots: tuple[int, ...]  # of the trusted subtrees
    pruned: tuple[str, ...] = ()  # genes of unknown species
    notes: tuple[str, ...] = ()
    repeated: tuple[str, ...] = ()  # names that several leaves had in the file
    named: bool = True  # false if `name` is only its place
    model: str = ""  # its own, as the input writes it

    def member(self, wanted: bool = True) -> Member:
        tree, species = self.original.tree, self.original.species
        species_of = {tree.names[leaf]: species[leaf] for leaf in tree.leaves()}
        about = self.pruned, wanted, species_of, self.repeated, self.named
        return Member(self.number, self.name, tree, *about)


@dataclass(frozen=True, slots=True)
class Unselected:
    """A family that was filtered, or failed as it was read, with as much of it as there is."""

    number: int
    name: str
    outcome: Outcome
    reason: str
    notes: tuple[str, ...] = ()
    family: Reconciled | None = None
    unreconciled: Tree | None = None

    def member(self, wanted: bool = False) -> Member:
        if self.family:
            return self.family.member(wanted)
        return Member(self.number, self.name, self.unreconciled or Tree(), wanted=False)


@dataclass(frozen=True, slots=True)
class Correction:
    """One method's result. It has a tree of its own only if that is cheaper."""

    method: str
    cheaper: History | None
    change: Change
    cost_before: Cost
    cost_after: Cost
    duplications: int
    losses: int
    lower_bound: Cost
    optimal: bool
    seconds: float
    stopped_by: str
    notes: str


@dataclass(frozen=True, slots=True)
class Corrected:
    family: Reconciled
    corrections: dict[str, Correction]  # by method; none after a failure
    refusals: tuple[str, ...] = ()  # why a method is missing
    failure: Failure | None = None

    @property
    def cheaper(self) -> dict[str, History]:
        return {method: c.cheaper for method, c in self.corrections.items() if c.cheaper}

    def history(self, method: str) -> History:
        return self.cheaper.get(method, self.family.original)

    def candidates(self) -> list[Candidate]:
        modified = (c for c in self.corrections.values() if c.cheaper)
        return [Candidate(c.method, METHODS[c.method], c.cost_after, c.change) for c in modified]


@dataclass(frozen=True, slots=True)
class Scored:
    corrected: Corrected
    scores: Scores = field(default_factory=Scores)
    failure: Failure | None = None  # at this stage or an earlier one
    programs: dict[str, str] = field(default_factory=dict)  # their versions


@dataclass(frozen=True, slots=True)
class Vetted:
    """The site values of `scored` are dropped, as nothing later needs them."""

    scored: Scored
    choice: Choice
    kept: History
    verdicts: dict[str, Verdict] = field(default_factory=dict)  # by method, against the original
    au_program: str = ""
    au_version: str = ""
    failure: Failure | None = None  # at this stage or an earlier one

    @property
    def corrected(self) -> Corrected:
        return self.scored.corrected

    @property
    def family(self) -> Reconciled:
        return self.corrected.family

    @property
    def number(self) -> int:
        return self.family.number
