"""Site log-likelihoods by the textbook: matrix exponentials and pruning, in double precision."""

import numpy as np
from scipy import linalg, special, stats

NUCLEOTIDES, AMINO_ACIDS = "ACGT", "ARNDCQEGHILKMFPSTWYV"
_CODES = dict(zip("RYSWKMBDHV", "AG CT CG AT GT AC CGT AGT ACT ACG".split(), strict=True))  # noqa: SIM905


def category_rates(shape, count):
    edges = stats.gamma.ppf(np.linspace(0, 1, count + 1), shape)
    return np.diff(special.gammainc(shape + 1, edges)) * count


def rate_matrix(exchanges, frequencies):
    matrix = np.zeros((len(frequencies),) * 2)
    matrix[np.tril_indices(len(frequencies), -1)] = exchanges
    matrix = (matrix + matrix.T) * frequencies
    matrix -= np.diag(matrix.sum(axis=1))
    return matrix / -(np.diag(matrix) @ frequencies)


def _possible(residues, states):
    codes = {"-": states} | (_CODES if states == NUCLEOTIDES else {})
    return np.array([[state in codes.get(r, r) for state in states] for r in residues], float)


def site_values(
    tree, alignment, exchanges, frequencies, shape=1.0, categories=1, invariant=0.0, free=()
):
    """`free` has each category's rate and share, in place of the gamma's."""
    free = free or [(rate, 1 / categories) for rate in category_rates(shape, categories)]
    frequencies = np.array(frequencies)
    states = NUCLEOTIDES if len(frequencies) == 4 else AMINO_ACIDS
    matrix = rate_matrix(exchanges, frequencies)
    tips = {gene: _possible(residues, states) for gene, residues in alignment.items()}
    parts = []
    for rate, share in free:
        below, scale, over = [], 0.0, {}
        for name, children in zip(tree.names, tree.children, strict=True):
            values = 1.0 if children else tips[name]
            for child in children:
                length = tree.lengths[child]
                if length not in over:
                    over[length] = linalg.expm(matrix * rate * length / (1 - invariant)).clip(
                        1e-100
                    )
                values = values * (below[child] @ over[length].T)
            top = values.max(axis=1)
            scale = scale + np.log(top)
            below.append(values / top[:, None])
        parts.append(np.log(below[-1] @ frequencies * (1 - invariant) * share) + scale)
    with np.errstate(divide="ignore"):
        parts.append(np.log(np.prod(list(tips.values()), axis=0) @ frequencies * invariant))
    return special.logsumexp(parts, axis=0)
