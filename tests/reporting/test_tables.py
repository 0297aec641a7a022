"""Table 1, and cells."""

import pytest

from supergenetree.formats.output import cell
from supergenetree.reporting.table1 import wilson


@pytest.mark.parametrize("counts", [(81, 263), (0, 20), (5, 5)])
def test_intervals_are_scipys(counts):
    from scipy.stats import binomtest

    assert wilson(*counts) == pytest.approx(
        binomtest(*counts).proportion_ci(method="wilson"), abs=1e-6
    )


def test_text_stays_text_in_a_spreadsheet():
    values = ["=1+1", "@x", "-x", "a\tb", -1.5, 100.0, True, None]
    assert list(map(cell, values)) == ["'=1+1", "'@x", "'-x", "a b", "-1.5", "100", "true", ""]
