"""Python's handle on pruning.hpp. core.pyi says what each method does."""

from libc.stdint cimport uint64_t

import numpy as np


cdef extern from "loops.hpp" namespace "sgt" nogil:
    const int kMostLanes
    const Loops* loops_for(int, const string&)

cdef extern from "parsimony.hpp" namespace "sgt" nogil:
    void guess_lengths(Pruning&) except +
    void _assign "sgt::assign_residues"(vector[int]&, size_t, uint32_t, uint32_t*, int*) except +

cdef extern from "simulation.hpp" namespace "sgt" nogil:
    void simulate(Pruning&, size_t, uint64_t, uint32_t*) except +


LANES = kMostLanes
_ALL_PATHS = "avx512-wide", "avx512", "avx2", "baseline"
PATHS = tuple([path for path in _ALL_PATHS if loops_for(4, path.encode()) != NULL])


def assign_residues(vector[int] parents, uint32_t[:, ::1] sets, int states):
    if parents.size() != <size_t>sets.shape[0] or not sets.shape[1]:
        raise ValueError("a row of sites is needed for each node")
    known = np.zeros((sets.shape[0], sets.shape[1]), np.intc)
    cdef int[:, ::1] counts = known
    _assign(parents, sets.shape[1], (1 << states) - 1, &sets[0, 0], &counts[0, 0])
    return known


cdef class Core:
    def __cinit__(
        self,
        const uint32_t[:, ::1] residues,
        const float[::1] weights,
        int states,
        int categories,
        str path=PATHS[0],
    ):
        cdef int tips = residues.shape[0], count = residues.shape[1]
        if tips < 2 or not count or count % kMostLanes or count != weights.shape[0]:
            raise ValueError("two rows or more are needed, of whole blocks of weighted patterns")
        if states not in (4, 20) or not 1 <= categories <= 32 or path not in PATHS:
            raise ValueError("there are no loops for this model on this path")
        cdef const Loops* loops = loops_for(states, path.encode())
        self.pruning.reset(
            new Pruning(loops, tips, count, states, categories, &residues[0, 0], &weights[0])
        )

    def rewire(self, forks, int root):
        cdef vector[Fork] wiring
        for node, left, right in forks:
            wiring.push_back(Fork(node, left, right))
        self.pruning.get().rewire(wiring, root)

    @property
    def forks(self):
        cdef Topology* tree = &self.pruning.get().tree
        return [
            (node, tree.nodes[node].left, tree.nodes[node].right)
            for node in range(tree.tips, <int>tree.nodes.size())
        ]

    @property
    def root(self):
        return self.pruning.get().tree.root

    @property
    def lengths(self):
        cdef Topology* tree = &self.pruning.get().tree
        return [tree.nodes[node].length for node in range(tree.nodes.size())]

    def set_lengths(self, vector[double] lengths, double scale=1):
        if lengths.size() != self.pruning.get().tree.nodes.size():
            raise ValueError("a length is needed for each node")
        for node in range(lengths.size()):
            self.pruning.get().set_length(node, min(max(lengths[node] * scale, kShortest), kLongest))

    def guess_lengths(self):
        with nogil:
            guess_lengths(self.pruning.get()[0])

    def set_model(
        self,
        vector[double] exchanges,
        vector[double] frequencies,
        double shape,
        double invariant,
        vector[double] rates=(),
        vector[double] shares=(),
    ):
        cdef size_t states = self.pruning.get().states
        if frequencies.size() != states or 2 * exchanges.size() != states * (states - 1):
            raise ValueError("the model has another number of states")
        self.pruning.get().set_matrix(exchanges, frequencies)
        if rates.empty():
            self.pruning.get().set_rates(shape, invariant)
        elif rates.size() == shares.size() == <size_t>self.pruning.get().categories():
            self.pruning.get().set_categories(rates, shares, invariant)
        else:
            raise ValueError("the model has another number of categories")

    def fix_site_rates(self):
        self.pruning.get().fix_site_rates()

    def mix_rates(self):
        self.pruning.get().mix_rates()

    def drop_unlikely_rates(self, double negligible, double most):
        self.pruning.get().drop_unlikely_rates(negligible, most)

    @property
    def is_exact(self):
        return self.pruning.get().is_exact()

    def total(self):
        cdef double total
        with nogil:
            total = self.pruning.get().total_at(self.pruning.get().tree.root, NULL)
        return total

    def total_once(self):
        cdef double total
        with nogil:
            total = self.pruning.get().total_once()
        return total

    def pattern_values(self, bint once=False):
        values = np.empty(self.pruning.get().patterns)
        cdef double[::1] view = values
        with nogil:
            if once:
                self.pruning.get().total_once(&view[0])
            else:
                self.pruning.get().total_at(self.pruning.get().tree.root, &view[0])
        return values

    def simulated(self, size_t sites, uint64_t seed):
        genes = np.empty((self.pruning.get().tree.tips, sites), np.uint32)
        cdef uint32_t[:, ::1] view = genes
        simulate(self.pruning.get()[0], sites, seed, &view[0, 0])
        return genes

    def fit_branch(self, int node, double tolerance):
        cdef double gain
        with nogil:
            gain = self.pruning.get().fit_branch(node, tolerance)
        return gain

    def sweep(self, double tolerance, double least=0):
        cdef double gain
        with nogil:
            gain = self.pruning.get().sweep(tolerance, least)
        return gain

    @property
    def steps(self):
        return self.pruning.get().steps
