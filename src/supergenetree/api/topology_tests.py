"""Comparing trees by their site log-likelihoods."""

from typing import Any


def au_test(
    site_log_likelihoods: Any, *, seed: int = 1, replicates: int = 10_000
) -> list[dict[str, float]]:
    """For each tree (a row of the matrix): its `lnL`, and the `au`, `bp`, `kh` and `sh` values."""
    from supergenetree.likelihood.au import rank_trees  # NumPy is slow to import

    return [test._asdict() for test in rank_trees(site_log_likelihoods, seed, replicates)]
