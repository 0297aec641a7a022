"""What scoring a tree returns. It is apart so that importing the package needs no NumPy."""

from dataclasses import dataclass, field

from supergenetree.trees.tree import Tree

COLUMNS = ("family", "lnL", "seconds", "genes", "model", "engine", "notes")


@dataclass(frozen=True, slots=True, kw_only=True)
class Score:
    """A tree's log-likelihood, with its lengths and rates fitted.

    `sites` has a value for each column that is not all gaps; `au_test` takes a list of them.
    `tree` has the fitted lengths, and its root means nothing. Trees that share an alignment are
    fitted together, and each has an equal part of the `seconds`.
    """

    family: str
    lnL: float  # noqa: N815
    seconds: float
    genes: int
    model: str
    engine: str
    notes: str
    sites: tuple[float, ...] = field(repr=False)
    tree: Tree = field(repr=False)

    def row(self) -> dict[str, str | float]:
        """The columns that `supergenetree score` prints."""
        return {column: getattr(self, column) for column in COLUMNS}
