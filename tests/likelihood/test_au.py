import math
import re
from statistics import NormalDist

import numpy as np
import pytest
from support import needs, rows

from supergenetree import au_test
from supergenetree.formats.sitelh import read_sitelh, write_sitelh
from supergenetree.likelihood.consel import run_consel, version
from supergenetree.likelihood.resampling import FULL_SCALE, Replicates
from supergenetree.likelihood.verdicts import Judge

TESTS = ("au", "bp", "kh", "sh")


def pair(z, sites=500, repeats=1):
    """Two trees whose gap is `z` standard errors."""
    noise = np.repeat(np.random.default_rng(0).normal(size=sites // repeats), repeats)
    noise = (noise - noise.mean()) / noise.std()
    return np.array([-5 + noise + z / math.sqrt(sites), np.full(sites, -5.0)])


@pytest.mark.parametrize("z", [0.3, 1, 1.96, 3, 8])
@pytest.mark.parametrize("shape", [(500, 1), (20_000, 1000)])
def test_normal_differences_give_normal_p_values(z, shape):
    better, worse = au_test(pair(z, *shape), replicates=40_000)  # AU's error is then 0.006
    for test in TESTS:
        assert worse[test] == pytest.approx(NormalDist().cdf(-z), abs=0.02)
    assert better["au"] == pytest.approx(1 - worse["au"])


def test_consels_values_for_real_pairs(data):
    expected = rows(data / "au/expected.tsv")
    compared = 0
    for case in dict.fromkeys(row["case"] for row in expected):
        found = au_test(read_sitelh(data / f"au/{case}.sitelh"))
        if abs(found[0]["lnL"] - found[1]["lnL"]) < 0.01:
            assert [test["au"] for test in found] == [1, 1]
            continue
        for test, row in zip(found, (row for row in expected if row["case"] == case), strict=True):
            assert [test[t] for t in TESTS] == pytest.approx(
                [float(row[t]) for t in TESTS], abs=0.03
            )
            compared += 1
    assert compared > 60


def test_consels_published_values_for_mam15(data, command):
    table = (data / "au/mam15.catpv.txt").read_text().splitlines()
    published = {row[2]: row for row in map(str.split, table) if "|" in row and row[1] != "rank"}
    header, *found = map(str.split, command("au", data / "au/mam15.sitelh")[1].splitlines())
    assert (header, len(found)) == (["tree", "lnL", *TESTS], 15)
    for tree, _, *values in found:
        expected = [float(published[tree][column]) for column in (4, 7, 9, 10)]
        assert list(map(float, values)) == pytest.approx(expected, abs=0.03)


@needs("makermt", "consel", "catpv")
def test_the_real_consel():
    assert re.fullmatch(r"source revision \d+\.\d+", version())
    matrix = pair(1.5)[::-1]  # catpv will list the second tree first
    for theirs, ours in zip(run_consel(matrix, 1, 10_000, 60), au_test(matrix), strict=True):
        assert theirs._asdict() == pytest.approx(ours, abs=0.03)
    assert Judge("consel", 1).pairs(pair(4))(0, 1).corrected_rejected


def test_ties_are_neither_better_nor_rejected():
    original, worse = pair(4)
    matrix = np.array([original, original - 0.003 / len(original), worse, 2 * original - worse])
    verdict = Judge("builtin", 1).pairs(matrix)
    verdicts = {row: verdict(0, row) for row in range(4)}
    flags = [
        (v.tie, v.better_au, v.original_rejected, v.corrected_rejected) for v in verdicts.values()
    ]
    assert flags == [(1, 0, 0, 0), (1, 0, 0, 0), (0, 0, 0, 1), (0, 1, 1, 0)]


def test_only_trees_that_agree_at_every_site_are_tested_as_one():
    best, rival = pair(0.2)
    dominated = best - (best.sum() - rival.sum() - 0.005) / len(best)
    tests = au_test([best, dominated, rival, rival - 1e-6])
    share = NormalDist().cdf(0.2)
    assert [test["au"] for test in tests] == pytest.approx(
        [share, 0, 1 - share, 1 - share], abs=0.03
    )


@pytest.mark.parametrize("seed", range(4))
def test_replicates_follow_the_plain_bootstrap(seed):
    """Skewed and heavy-tailed differences, in which a normal law alone would be far out."""
    rng = np.random.default_rng(seed)
    matrix = rng.lognormal(-3, 0.5 + seed, (3, 400)) * (rng.random((3, 400)) < 0.6)
    plain = np.hstack([matrix[:, rng.integers(400, size=(2000, 400))].sum(2) for _ in range(8)]).T
    ours = Replicates(matrix, 1, 20_000).totals[:, FULL_SCALE]
    levels = np.linspace(0.02, 0.98, 25)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        cuts = np.quantile(plain[:, first] - plain[:, second], levels)
        assert (ours[first] - ours[second] <= cuts[:, None]).mean(axis=1) == pytest.approx(
            levels, abs=0.02
        )


def test_the_seed_fixes_the_result(command, tmp_path):
    write_sitelh(path := tmp_path / "x.sitelh", pair(1))
    assert command("au", path) == command("au", path) != command("au", path, "--seed", 2)


@pytest.mark.parametrize("content", ["", "2 2\na 1 2\nb 1\n", "1 2\na 1 x\n", "1 1\na nan\n"])
def test_a_bad_matrix_is_one_line(command, write, content):
    status, _, message = command("au", write("x.sitelh", content))
    assert (status, message.count("\n"), "x.sitelh" in message) == (2, 1, True)
