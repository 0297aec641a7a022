"""The choices that shape an improvement."""

from dataclasses import dataclass

from supergenetree.errors import InputError

CHOICES = {
    "transfers": ("auto", "yes", "no"),
    "moves": ("all", "regrafts", "solvers"),
    "trust": ("nothing", "support", "marked"),
}
WEIGHTS = ("duplication_weight", "loss_weight", "transfer_weight", "clock_weight")
_HEAVIEST = 100


@dataclass(frozen=True, kw_only=True)
class Improving:
    """How trees are scored and searched. Weights are in log units; they are not the paper's costs.

    model: the substitution model, or "auto".
    transfers: "yes", "no", or "auto" to let the forest decide.
    clock_weight: 0 switches the clock off.
    moves: "all", just "regrafts", or just the paper's "solvers".
    trust: the clades to keep whole: "nothing", those with no "support" below `min_support`, or the
        "marked" ones.
    root: false refuses a tree that is unrooted.
    work_limit: repeatable, in rounds of fitting every branch of the family; None lifts it.
    memory_mb: a family that would need more is refused.
    seed: for the AU test of the improved tree against the input.
    """

    model: str = "auto"
    transfers: str = "auto"
    duplication_weight: float = 3
    loss_weight: float = 2
    transfer_weight: float = 4.5
    clock_weight: float = 2.5
    moves: str = "all"
    trust: str = "nothing"
    min_support: float = 90
    root: bool = True
    work_limit: float | None = 5000
    memory_mb: float = 4000
    seed: int = 1

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        for name in WEIGHTS:
            if not 0 <= (value := getattr(self, name)) <= _HEAVIEST:
                raise InputError(f"{name} must be from 0 to {_HEAVIEST}, not {value}")
        for name in ("min_support", "work_limit", "memory_mb", "seed"):
            if (value := getattr(self, name)) is not None and not value >= 0:
                raise InputError(f"{name} must be 0 or more, not {value}")
