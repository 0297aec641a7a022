from libcpp.vector cimport vector

from supergenetree.solvers.kernel.records cimport Cost, Doll, Slot
from supergenetree.solvers.kernel.states cimport States


cdef enum:  # where a piece goes; a halved piece sends its first half left, or else right
    WHOLE_LEFT = 0
    HALVED = 1
    HALVED_SWAPPED = 2
    WHOLE_RIGHT = 3

cdef enum:  # what Splits.advance stopped for
    EXHAUSTED = 0
    COMPLETE = 1
    NEEDS_STATE = 2
    PAUSED = 3


cdef class Splits:
    cdef States states
    cdef int state, width, level, cursor, wanted
    cdef int sides[2]
    cdef Cost refuted
    cdef vector[int] order, choices, starts, duplications
    cdef vector[Doll] dolls
    cdef vector[Slot] slots
    cdef vector[Cost] profiles, joint, shared, costs

    cdef void open(self, int state)
    cdef void lay_out_dolls(self)
    cdef void allocate(self)
    cdef void lay_out_level(self, int level)
    cdef void rewind(self) noexcept
    cdef int advance(self, Cost limit)
    cdef bint next_choice(self) noexcept
    cdef void place(self) noexcept
    cdef void find_sides(self)
    cdef bint sharpen(self, Cost limit) noexcept
    cdef void update(self, int slot, bint with_sides) noexcept
    cdef void add_sides(self, int slot) noexcept
    cdef bint within(self, Cost limit) noexcept
    cdef void record(self)
    cdef long long bytes_used(self) noexcept
