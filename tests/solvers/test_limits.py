"""Families too large for their limits: each keeps to them, or is refused in one line."""

import random
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import nested as n
from support import SPECIES

from supergenetree import InputError, Limits, Options, build, correct
from supergenetree.solvers.limits import TooLargeError

_GROWTH = """
import sys
from pathlib import Path
from supergenetree import Limits, Options, correct

def peak():
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024

text, options = sys.stdin.read(), Options(trust="marked", limits=Limits(300, None, 12))
correct(text, sys.argv[1], "polytomy", options=options)
before = peak()
result = correct(text, sys.argv[1], sys.argv[2], options=options)
print(peak() - before, result.stopped_by or "nothing")
"""


def ladder(prefix, size):
    """Its leaves come first in each node, so that a plain postorder holds them all at once."""
    rng = random.Random(prefix)
    genes = [f"{prefix}{number:05}__{rng.choice(['human', 'mouse'])}" for number in range(size)]
    return "".join(f"({gene}," for gene in genes[:-1]) + genes[-1] + ")" * (size - 1)


@pytest.mark.parametrize("method", ["sgt", "lsgt", "trs", "ltrs"])
def test_a_merge_above_the_limit_is_refused_with_what_it_needs(method):
    text = f"({ladder('a', 700)}m,{ladder('b', 800)}m);"
    with pytest.raises(
        TooLargeError, match=r"700 and 800 genes needs 3 MB.* limit of 2 MB"
    ) as error:
        correct(text, SPECIES, method, options=Options(trust="marked", limits=Limits(memory_mb=2)))
    assert isinstance(error.value, InputError)
    options = Options(trust="marked", limits=Limits(memory_mb=3))
    assert correct(text, SPECIES, method, options=options).optimal


def test_a_search_that_needs_a_merge_above_the_limit_is_refused():
    text = f"(({ladder('a', 700)}m,{ladder('b', 800)}m),{ladder('c', 50)}m);"
    options = Options(trust="marked", limits=Limits(0, None, 2))
    with pytest.raises(TooLargeError):
        correct(text, SPECIES, options=options)
    assert correct(text, SPECIES, "polytomy", options=options).optimal


def many_subtrees():
    rng = random.Random(0)
    shapes = [
        "(a{0}__human,b{0}__human)m",
        "(a{0}__human,b{0}__mouse)m",
        "(a{0}__mouse,b{0}__mouse)m",
    ]
    shapes.append("((a{0}__human,b{0}__mouse),c{0}__human)m")
    parts = [rng.choice(shapes).format(number) for number in range(3000)]
    return n.newick(n.random_tree(parts, rng))


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs Linux's /proc")
@pytest.mark.parametrize(
    ("family", "method", "stopped_by"),
    [
        (lambda: f"({ladder('a', 1500)}m,{ladder('b', 1500)}m);", "trs", "nothing"),
        (many_subtrees, "sgt", "work"),
    ],
)
def test_the_process_grows_by_no_more_than_the_limit(family, method, stopped_by):
    command = [sys.executable, "-c", _GROWTH, SPECIES, method]
    done = subprocess.run(command, input=family(), capture_output=True, text=True, check=True)
    megabytes, stop = done.stdout.split()
    assert stop == stopped_by
    assert float(megabytes) <= 12


def overlapping(seed, genes, trees, size):
    rng = random.Random(seed)
    species = n.random_tree("abcdefghijkl", rng)
    names = n.random_genes(genes, species, rng)
    hidden = n.random_tree(names, rng)
    views = [n.restrict(hidden, rng.sample(names, size)) for _ in range(trees)]
    return views, n.restrict(species, n.species_in(n.leaves(tuple(views))))


@pytest.mark.parametrize("seed", range(3))
def test_a_stopped_build_improves_on_its_first_tree(seed):
    trees, species = overlapping(seed, 100, 16, 14)
    first, later, again = (
        build(list(map(n.newick, trees)), n.newick(species), options=Options(limits=Limits(work)))
        for work in (0, 150, 150)
    )
    assert (later.stopped_by, later.optimal, later.tree) == ("work", False, again.tree)
    assert later.lower_bound < later.cost_after < first.cost_after
    assert all(n.displays(n.from_tree(later.tree), tree) for tree in trees)


@pytest.mark.parametrize(
    ("limits", "cause"), [(Limits(None, 0), "clock"), (Limits(None, None, 0.5), "memory")]
)
def test_a_build_names_the_limit_that_stopped_it(limits, cause):
    trees, species = overlapping(0, 100, 16, 14)
    result = build(list(map(n.newick, trees)), n.newick(species), options=Options(limits=limits))
    assert (result.stopped_by, result.optimal) == (cause, False)


def test_a_memory_limit_of_0_still_gives_a_small_family_its_tree():
    options = Options(trust="marked", limits=Limits(memory_mb=0))
    result = correct(f"({ladder('a', 30)}m,{ladder('b', 30)}m);", SPECIES, options=options)
    assert result.cost_after < result.cost_before


@pytest.mark.parametrize("name", ["work", "seconds", "memory_mb"])
@pytest.mark.parametrize("value", [-1, float("nan")])
def test_a_limit_below_0_is_refused(name, value):
    with pytest.raises(InputError, match=f"a limit on {name} must be 0 or more"):
        Limits(**{name: value})
