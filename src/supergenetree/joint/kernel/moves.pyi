from collections.abc import Iterable, Sequence

from supergenetree.joint.search import Reach
from supergenetree.likelihood.kernel.core import Core

class Moves:
    """Edits the tree in a core, whose numbers it uses for the nodes."""

    def __init__(
        self,
        core: Core,
        species_parents: Sequence[int],
        tip_species: Sequence[int],
        tip_sites: Sequence[float],
        weights: tuple[float, float, float | None],
        clock: tuple[float, float],
        fixed: Sequence[bool],
    ) -> None:
        """The weights of a duplication, a loss and any transfer; the clock's, and its spread."""
    @property
    def lnl(self) -> float: ...
    @property
    def score(self) -> float: ...
    @property
    def event_penalty(self) -> float: ...
    @property
    def clock_penalty(self) -> float: ...
    def catch_up(self) -> None:
        """Call this first, and after any change that was made through the core."""
    def reroot(self) -> bool:
        """Go to the root of least penalty, and say if it is on another branch."""
    def stir_all(self) -> None:
        """Have the next pass try every clade, and not just those near a change."""
    def free_all(self) -> None:
        """Let moves go inside the trusted clades too."""
    def regraft(self, reach: Reach, take: bool, steps: int) -> int:
        """A pass over the clades, until the core's steps reach these. Counts the moves."""
    def rebuild(self, forks: Iterable[tuple[int, int, int]], new_nodes: Sequence[int]) -> bool:
        """Rewire and refit, and keep that if the score rises."""
    def rivals(self) -> list[tuple[float, int]]:
        """The trees that the last pass refitted: what each gains, and a digest of it."""
    def rootings(self) -> list[float]:
        """The rise in penalty with the root above each node."""
    def history(self) -> list[tuple[int, int, int, bool, float]]:
        """Each node's `Placed` of reconciling.hpp."""
    def difference(self, rival: int) -> tuple[list[tuple[int, int, int]], bytes]:
        """The rival's nodes that divide the genes anew, from the bottom up; and all its events."""
