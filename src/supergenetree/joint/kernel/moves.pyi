from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from supergenetree.evolution.kernel.probability import FamilyProcess
from supergenetree.joint.search import Neighbourhood
from supergenetree.likelihood.kernel.core import Core

class Moves:
    """Edits the core's tree. It needs a process, and `refresh` after any change from outside.

    `species` and `sites` are each gene's branch of the species tree, and its residues. `clock` is
    the weight, the spread, and whether to allow for the width of each length's peak.
    """

    def __init__(
        self,
        core: Core,
        species: Sequence[int],
        sites: Sequence[float],
        clock: tuple[float, float, bool],
        sequence_weight: float,
        seed: int,
    ) -> None: ...
    @property
    def lnl(self) -> float: ...
    @property
    def score(self) -> float: ...
    def set_process(self, process: FamilyProcess) -> None: ...
    def set_lags(self, lags: Sequence[float]) -> None:
        """By how much each gene is expected to trail the clock."""
    def clock_penalty(self, spread: float, lags: Sequence[float]) -> float:
        """That of the tree as it stands, under another spread or other lags."""
    def fix(self, fixed: Sequence[bool]) -> None:
        """Nothing is cut from or put on the branch above a fixed node."""
    def schedule_all(self) -> None:
        """Have the next pass try every clade, and not just those near a change."""
    def start_noting(self) -> None:
        """From now on, put every tree that is scored into the clade graph."""
    def note_roots(self, margin: float, most: int) -> None: ...
    def refresh(self, is_rewired: bool = True) -> None: ...
    def forget_scores(self) -> None:
        """For when the likelihood is to be computed in another way."""
    def reroot(self, anywhere: bool = True) -> bool:
        """Go to the best root, or the best nearby, and return whether that is on another branch."""
    def regraft(self, near: Neighbourhood, take: bool, steps: int) -> int:
        """A pass, until the core's `steps` are reached. Returns how many moves it made."""
    def rebuild(self, forks: Iterable[tuple[int, int, int]], new_nodes: Sequence[int]) -> bool:
        """Try these forks, given from the bottom up, and return whether they were kept."""
    def explore(self, near: Neighbourhood, most_visits: int, steps: int) -> int:
        """Widen the graph around trees drawn from it. It ends at any tree, and counts them."""
    def go_to_likeliest(self) -> bool: ...
    def divisions(self) -> NDArray[np.void]:
        """Those of the tree as it stands."""
    def explored(self, with_clock: bool) -> tuple[NDArray[np.void], NDArray[np.float64]]:
        """The graph's divisions, and the lengths of the two branches below each."""
