"""Python's handle on search.hpp. moves.pyi says what each method does."""

from libc.stdint cimport int64_t, uint64_t
from libcpp cimport bool as flag
from libcpp.memory cimport unique_ptr
from libcpp.vector cimport vector

from supergenetree.likelihood.kernel.core cimport Core, Fork, Pruning


cdef extern from "search.hpp" namespace "sgt" nogil:
    const double kWeightUnit
    const int kNever

    cdef enum Event:
        kLeaf
    cdef struct Weights:
        int duplication, loss, transfer
    cdef struct Clock:
        double weight, spread
    cdef struct Reach:
        int radius
        double fall, margin
        int refits
        double closely
    cdef cppclass Rival:
        double gain
        uint64_t topology
    cdef struct Difference:
        vector[Fork] forks
        vector[Event] events
    cdef struct Placed:
        int species
        Event event
        int losses
        flag transferred
        double chance
    cdef cppclass Penalty:
        double for_events()
        double for_clock()
        vector[double] rootings() except +
        vector[Placed] history() except +
    cdef cppclass Search:
        Penalty penalty
        vector[Rival] rivals
        Search(Pruning&, vector[int]&, vector[int]&, vector[double]&, Weights, Clock, vector[flag]&) except +
        double lnl()
        double score()
        void catch_up() except +
        void stir_all()
        void free_all()
        flag reroot() except +
        int regraft(Reach, flag, int64_t) except +
        flag rebuild(vector[Fork]&, vector[int]&) except +
        Difference difference(Rival&) except +


cdef int _units(weight):
    """At least one, so that of otherwise equal histories the shortest is taken."""
    return kNever if weight is None else max(1, round(weight / kWeightUnit))


cdef class Moves:
    cdef Core core  # the search works on it, so it must live as long
    cdef unique_ptr[Search] search

    def __cinit__(
        self,
        Core core,
        vector[int] species_parents,
        vector[int] tip_species,
        vector[double] tip_sites,
        weights,
        clock,
        vector[flag] fixed,
    ):
        duplication, loss, transfer = weights
        self.core = core
        self.search.reset(
            new Search(
                core.pruning.get()[0],
                species_parents,
                tip_species,
                tip_sites,
                Weights(_units(duplication), _units(loss), _units(transfer)),
                Clock(clock[0], clock[1]),
                fixed,
            )
        )

    @property
    def lnl(self):
        return self.search.get().lnl()

    @property
    def score(self):
        return self.search.get().score()

    @property
    def event_penalty(self):
        return self.search.get().penalty.for_events()

    @property
    def clock_penalty(self):
        return self.search.get().penalty.for_clock()

    def catch_up(self):
        with nogil:
            self.search.get().catch_up()

    def reroot(self):
        return self.search.get().reroot()

    def stir_all(self):
        self.search.get().stir_all()

    def free_all(self):
        self.search.get().free_all()

    def regraft(self, reach, flag take, int64_t steps):
        cdef Reach how = Reach(reach.radius, reach.fall, reach.margin, reach.refits, reach.closely)
        cdef int moved
        with nogil:
            moved = self.search.get().regraft(how, take, steps)
        return moved

    def rebuild(self, forks, vector[int] new_nodes):
        cdef vector[Fork] wiring
        cdef flag kept
        for node, left, right in forks:
            wiring.push_back(Fork(node, left, right))
        with nogil:
            kept = self.search.get().rebuild(wiring, new_nodes)
        return kept

    def rivals(self):
        cdef vector[Rival]* rivals = &self.search.get().rivals
        return [(rivals.at(i).gain, rivals.at(i).topology) for i in range(rivals.size())]

    def rootings(self):
        return self.search.get().penalty.rootings()

    def history(self):
        cdef vector[Placed] placed = self.search.get().penalty.history()
        return [(p.species, <int>p.event, p.losses, p.transferred, p.chance) for p in placed]

    def difference(self, size_t rival):
        cdef Difference found = self.search.get().difference(self.search.get().rivals.at(rival))
        cdef vector[char] events
        for event in found.events:
            events.push_back(event)
        return [(f.node, f.left, f.right) for f in found.forks], events.data()[: events.size()]
