"""Python's handle on search.hpp and exploring.hpp. moves.pyi says what each method does."""

from cython.operator cimport dereference
from libc.stdint cimport int64_t, uint64_t
from libcpp cimport bool as flag
from libcpp.memory cimport unique_ptr
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from supergenetree.evolution.kernel.probability cimport CladeGraph, CProcess, Division, FamilyProcess
from supergenetree.likelihood.kernel.core cimport Core, Fork, Pruning, Topology

import numpy as np

from supergenetree.evolution.kernel.probability import DIVISION


cdef extern from "exploring.hpp" namespace "sgt" nogil:
    cdef struct Clock:
        double weight, spread
        flag integrates
    cdef struct Neighbourhood:
        int radius
        double cutoff, margin
        int refits
        double refine
    cdef cppclass Prior:
        void set_process(CProcess*)
        const vector[int]& species()
    cdef cppclass Clades:
        void set_lags(vector[double]&)
        double penalty_under(double, vector[double]&) except +
    cdef cppclass Fit:
        double sequences
    cdef cppclass Entry "sgt::Explored::Entry":
        Fit weight
        double left_length, right_length
    cdef cppclass Explored:
        Entry& operator[](int)
        pair[CladeGraph, vector[int]] graph(const vector[int]&) except +
    cdef cppclass Search:
        Prior prior
        Clades clades
        Explored explored
        Search(Pruning&, vector[int]&, vector[double]&, Clock, double) except +
        double lnl()
        double score()
        void fix(vector[flag]&) except +
        void schedule_all(flag)
        void start_noting() except +
        void note_roots(double, int) except +
        void refresh(flag) except +
        void forget_scores()
        flag reroot(flag) except +
        int regraft(Neighbourhood, flag, int64_t) except +
        flag rebuild(vector[Fork]&, vector[int]&) except +
    cdef cppclass Explorer:
        Explorer(Search&, uint64_t)
        int explore(Neighbourhood, int, int64_t) except +
        flag go_to_likeliest() except +
    vector[Division] divisions_of(Topology&) except +


cdef _packed(vector[Division]& divisions):
    packed = np.zeros(divisions.size(), DIVISION)  # with its padding, which would be stored too
    cdef Division[::1] rows = packed
    cdef size_t at
    for at in range(divisions.size()):
        rows[at].clade, rows[at].weight = divisions[at].clade, divisions[at].weight
        rows[at].left, rows[at].right = divisions[at].left, divisions[at].right
    return packed


cdef Neighbourhood _neighbourhood(near):
    return Neighbourhood(near.radius, near.cutoff, near.margin, near.refits, near.refine)


cdef class Moves:
    # The search works on these two, so they must live as long.
    cdef Core core
    cdef FamilyProcess process
    cdef unique_ptr[Search] search
    cdef unique_ptr[Explorer] explorer

    def __cinit__(
        self,
        Core core,
        vector[int] species,
        vector[double] sites,
        clock,
        double sequence_weight,
        uint64_t seed,
    ):
        cdef Clock own = Clock(clock[0], clock[1], clock[2])
        self.core = core
        self.search.reset(new Search(dereference(core.pruning), species, sites, own, sequence_weight))
        self.explorer.reset(new Explorer(dereference(self.search), seed))

    @property
    def lnl(self):
        return self.search.get().lnl()

    @property
    def score(self):
        return self.search.get().score()

    def set_process(self, FamilyProcess process not None):
        self.process = process
        self.search.get().prior.set_process(process.process.get())

    def set_lags(self, vector[double] lags):
        self.search.get().clades.set_lags(lags)

    def clock_penalty(self, double spread, vector[double] lags):
        return self.search.get().clades.penalty_under(spread, lags)

    def fix(self, vector[flag] fixed):
        self.search.get().fix(fixed)

    def schedule_all(self):
        self.search.get().schedule_all(True)

    def start_noting(self):
        self.search.get().start_noting()

    def note_roots(self, double margin, int most):
        self.search.get().note_roots(margin, most)

    def refresh(self, flag is_rewired=True):
        self.search.get().refresh(is_rewired)

    def forget_scores(self):
        self.search.get().forget_scores()

    def reroot(self, flag anywhere=True):
        return self.search.get().reroot(anywhere)

    def regraft(self, near, flag take, int64_t steps):
        cdef Neighbourhood own = _neighbourhood(near)
        cdef int moved
        with nogil:
            moved = self.search.get().regraft(own, take, steps)
        return moved

    def rebuild(self, forks, vector[int] new_nodes):
        cdef vector[Fork] wiring
        for node, left, right in forks:
            wiring.push_back(Fork(node, left, right))
        return self.search.get().rebuild(wiring, new_nodes)

    def explore(self, near, int most_visits, int64_t steps):
        cdef Neighbourhood own = _neighbourhood(near)
        cdef int visits
        with nogil:
            visits = self.explorer.get().explore(own, most_visits, steps)
        return visits

    def go_to_likeliest(self):
        return self.explorer.get().go_to_likeliest()

    def divisions(self):
        cdef vector[Division] divisions = divisions_of(self.core.pruning.get().tree)
        return _packed(divisions)

    def explored(self, flag with_clock):
        cdef Search* search = self.search.get()
        cdef pair[CladeGraph, vector[int]] found = search.explored.graph(search.prior.species())
        lengths = np.empty((found.second.size(), 2))
        cdef double[:, ::1] pairs = lengths
        cdef size_t at
        for at in range(found.second.size()):
            pairs[at, 0] = search.explored[found.second[at]].left_length
            pairs[at, 1] = search.explored[found.second[at]].right_length
            if not with_clock:
                found.first.divisions[at].weight = search.explored[found.second[at]].weight.sequences
        return _packed(found.first.divisions), lengths
