from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Placed = tuple[int, int, int, bool, int, int]  # as in traceback.hpp

DIVISION: np.dtype[np.void]  # clade, left, right, weight

class States:
    def __init__(
        self,
        children: Sequence[Sequence[int]],
        state_of: Sequence[int],
        clades: Sequence[Sequence[int]],
        splits: Sequence[tuple[int, int, int]],
    ) -> None: ...

class Process:
    """`odds` has a row each for duplication, loss and transfer, and a column for each branch."""

    def __init__(
        self, states: States, odds: _Floats, origination: _Floats, shares: _Floats
    ) -> None: ...

class Amalgamation:
    """All trees of a clade graph with all their histories. `species` has each gene's branch."""

    def __init__(
        self, process: Process, species: Sequence[int], divisions: NDArray[np.void]
    ) -> None: ...
    @property
    def log_total(self) -> float: ...
    def count(self) -> tuple[_Floats, _Floats, _Floats, _Floats]:
        """Events observed and expected, laid out like `odds`; originations; and splits taken."""
    def likeliest(self) -> list[_Placed]:
        """The history that takes the likeliest step each time, with parents first."""
    def draw(self, count: int, seed: int) -> list[list[_Placed]]: ...
    def supports(
        self, reported: Sequence[_Placed], count: int, seed: int
    ) -> tuple[list[float], list[float], bytes]:
        """From at most 65,535 draws: for branches, events and orthologues, as in supports.hpp."""
