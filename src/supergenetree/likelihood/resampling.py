"""RELL bootstrap replicates at ten scales, drawn once for all of a family's trees."""

import numpy as np
from numpy.typing import NDArray

from supergenetree.formats.sitelh import Floats

SCALES = np.arange(5, 15) / 10
FULL_SCALE = 5  # the place of 1.0
_DRAWS_AT_ONCE = 2**15  # few enough to stay in the processor's cache
_SITES_PER_PATTERN = 40  # above this, counting patterns beats drawing sites


def _uniform(below: int, size: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """As `rng.integers`, but faster for keeping the few draws in 2^32 that it would reject."""
    words = rng.bit_generator.random_raw((size + 1) // 2).view(np.uint32)[:size]
    scaled = words.astype(np.int64)
    scaled *= below
    scaled >>= 32
    return scaled


def _sums(sites: Floats, draws: int, replicates: int, rng: np.random.Generator) -> Floats:
    """Per replicate and tree, the sum over `draws` sites drawn with replacement."""
    sums = np.empty((replicates, len(sites)))
    rows = max(1, _DRAWS_AT_ONCE // draws)
    for start in range(0, replicates, rows):
        count = min(rows, replicates - start)
        chosen = _uniform(sites.shape[1], count * draws, rng).reshape(count, draws)
        for tree, values in enumerate(sites):
            sums[start : start + count, tree] = values.take(chosen).sum(axis=1)
    return sums


class Replicates:
    """`totals[scale, replicate, tree]`: resampled log-likelihoods, relative to the first tree.

    A replicate at one scale is that of the scale below with more sites added, so all ten
    cost 1.4 alignments' worth of draws rather than 9.5. Each is still an exact bootstrap sample.
    """

    def __init__(self, matrix: Floats, seed: int, replicates: int) -> None:
        rng = np.random.Generator(np.random.SFC64(seed))
        length = matrix.shape[1]
        differences = matrix[1:] - matrix[0]
        patterns, counts = np.unique(differences, axis=1, return_counts=True)
        sizes = np.maximum(1, np.round(SCALES * length)).astype(int)
        self.scales = sizes / length
        self.observed = np.concatenate(([0.0], differences.sum(axis=1)))
        added = np.zeros((len(sizes), replicates, len(matrix)))
        for scale, draws in enumerate(np.diff(sizes, prepend=0)):
            if draws > _SITES_PER_PATTERN * len(counts):
                drawn = rng.multinomial(draws, counts / length, replicates)
                added[scale, :, 1:] = np.einsum("rp,tp->rt", drawn, patterns)
            elif draws:
                added[scale, :, 1:] = _sums(differences, draws, replicates, rng)
        self.totals = added.cumsum(axis=0)
