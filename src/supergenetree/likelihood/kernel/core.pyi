from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

LANES: int
PATHS: tuple[str, ...]  # the vector paths that this processor can run, the fastest first

def assign_residues(
    parents: Sequence[int], sets: NDArray[np.uint32], states: int
) -> NDArray[np.intc]:
    """As in parsimony.hpp. Fills `sets` in, and returns the count of residues below a node."""

class Core:
    """A tree's likelihood, kept up to date as it is edited. The tips are the first nodes.

    It needs a tree, lengths and a model before it is asked anything.
    """

    def __init__(
        self,
        residues: NDArray[np.uint32],
        weights: NDArray[np.float32],
        states: int,
        categories: int,
        path: str = ...,
    ) -> None: ...
    def rewire(self, forks: Iterable[tuple[int, int, int]], root: int) -> None:
        """Give inner nodes, each named before its two children, those children."""
    @property
    def forks(self) -> list[tuple[int, int, int]]: ...
    @property
    def root(self) -> int: ...
    @property
    def lengths(self) -> list[float]: ...
    @property
    def steps(self) -> int:
        """A repeatable count of the work done."""
    def set_lengths(self, lengths: Sequence[float], scale: float = 1) -> None: ...
    def guess_lengths(self) -> None: ...
    def set_model(
        self,
        exchanges: Sequence[float],
        frequencies: Sequence[float],
        shape: float,
        invariant: float,
        rates: Sequence[float] = (),
        shares: Sequence[float] = (),
    ) -> None:
        """Each category's rate and share of the sites, if given, replace the gamma's."""
    def fix_site_rates(self) -> None:
        """Approximate the mixture by one rate a site, until `mix_rates` or `set_model`."""
    def drop_unlikely_rates(self, negligible: float, most: float) -> None:
        """Until `mix_rates`, leave out the categories that a site is very unlikely to be in."""
    def mix_rates(self) -> None: ...
    @property
    def is_exact(self) -> bool: ...
    def total(self) -> float: ...
    def total_once(self) -> float:
        """The total, keeping nothing: the faster way when the model is about to change."""
    def pattern_values(self, once: bool = False) -> NDArray[np.float64]: ...
    def simulated(self, sites: int, seed: int) -> NDArray[np.uint32]:
        """State bits for each tip."""
    def fit_branch(self, node: int, tolerance: float) -> float:
        """Fit the branch above a node, and return the gain in log-likelihood."""
    def sweep(self, tolerance: float, least: float = 0) -> float:
        """Fit each branch once, and return the gain in log-likelihood.

        With `least`, fit only those beside one that gained so much in the last sweep.
        """
