"""The guard against local optima, and the built-in engine standing in for a program."""

from dataclasses import dataclass, field, replace

import pytest
from support import evolve

from supergenetree.formats.newick import parse
from supergenetree.likelihood.builtin import BuiltinEngine
from supergenetree.likelihood.fitting import fit_family
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.programs import ProgramError

MODEL = Model.parse("HKY+G4")
ALIGNMENT = evolve((("a", "b"), ("c", ("d", "e"))), 100)
TREES = [parse(text) for text in ("((a,b),(c,(d,e)));", "((a,c),(b,(d,e)));", "(a,(b,(c,(d,e))));")]
BEST = [fit.lnl for fit in fit_family(BuiltinEngine(), TREES, ALIGNMENT, MODEL).fits]


@dataclass
class Program:
    """Each call in turn falls short by so many log units, or fails."""

    shortfalls: list
    name: str = "program"
    restarts: list = field(default_factory=list)

    def fit(self, tree, alignment, model, start=None):
        self.restarts.append(start is not None)
        if (shortfall := self.shortfalls.pop(0)) == "crash":
            raise ProgramError("program crashed")
        fit = BuiltinEngine().fit(tree, alignment, model)
        return replace(fit, sites=fit.sites - shortfall / len(fit.sites))


def totals(family):
    return [fit.lnl for fit in family.fits]


def test_each_unrooted_topology_is_fitted_once_when_the_fit_is_good():
    family = fit_family(program := Program([0, 0]), TREES, ALIGNMENT, MODEL)
    assert (family.topology_of, family.engine, family.fallback) == ((0, 1, 0), "program", "")
    assert program.restarts == [False, False]
    assert BEST[0] > BEST[1] + 1


@pytest.mark.parametrize("mishap", [30, "crash"])
def test_only_a_short_or_failed_fit_starts_again(mishap):
    family = fit_family(program := Program([0, mishap, 0.3]), TREES, ALIGNMENT, MODEL)
    assert (program.restarts, family.engine) == ([False, False, True], "program")
    assert totals(family) == pytest.approx([BEST[0], BEST[1] - 0.3], abs=0.05)


@pytest.mark.parametrize(
    ("shortfalls", "cause"),
    [([-5, "crash", "crash"], "crashed"), ([-5, 30, 20], "20.0 log units short")],
)
def test_one_failure_gives_every_tree_to_the_built_in_engine(shortfalls, cause):
    family = fit_family(Program(shortfalls), TREES, ALIGNMENT, MODEL)
    assert (family.engine, totals(family)) == ("builtin", BEST)
    assert cause in family.fallback


def test_a_family_too_large_for_the_built_in_engine_starts_again_from_its_other_trees():
    family = fit_family(program := Program([0, 30, 7, 0]), TREES, ALIGNMENT, MODEL, memory_mb=1e-3)
    assert (program.restarts, family.engine) == ([False, False, True, True], "program")
    assert totals(family) == pytest.approx(BEST, abs=0.05)
