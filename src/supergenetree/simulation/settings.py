"""What the workflow's simulated families are like."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class SimulationSettings:
    """The config's `simulation:` keys. config/README.md describes them."""

    families: int = 400
    seed: int = 1
    species: int = 12
    sites: int = 450
    root_duplications: float = 0.3
    duplication_rate: float = 0.4
    loss_rate: float = 0.4
    substitution_rate: float = 0.4
