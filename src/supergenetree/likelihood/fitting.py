"""Fitting all of a family's trees with one engine, so that their values can be compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from supergenetree.likelihood.engine import Engine, Fit
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.outside import OutsideEngine
from supergenetree.trees.compare import unrooted_topology
from supergenetree.trees.tree import Tree

ENGINES = ("builtin", "phyml", "iqtree")
DEFAULT_SECONDS = 7200.0
DEFAULT_MEMORY_MB = 1500.0


@dataclass(frozen=True, slots=True)
class FamilyFits:
    fits: tuple[Fit, ...]  # one for each distinct unrooted topology, in the order of the trees
    topology_of: tuple[int, ...]  # for each tree, its place in `fits`
    engine: str  # the one that gave every fit
    fallback: str = ""  # why that is not the engine that was asked for


def make_engine(
    name: str, seed: int = 1, seconds: float = DEFAULT_SECONDS, memory_mb: float = DEFAULT_MEMORY_MB
) -> Engine:
    """`seed` and `seconds` a tree are for outside programs, `memory_mb` for our own engine."""
    return OutsideEngine(name, seed, seconds)


def fit_family(
    engine: Engine,
    trees: Sequence[Tree],
    alignment: Mapping[str, str],
    model: Model,
    memory_mb: float = DEFAULT_MEMORY_MB,
) -> FamilyFits:
    """Fit each distinct unrooted topology that the trees have on a cleaned alignment's genes."""
    topologies = [unrooted_topology(tree, alignment) for tree in trees]
    distinct = dict(zip(topologies, trees, strict=True))
    places = {topology: place for place, topology in enumerate(distinct)}
    fits = tuple(engine.fit(tree, alignment, model) for tree in distinct.values())
    return FamilyFits(fits, tuple(map(places.__getitem__, topologies)), engine.name)
