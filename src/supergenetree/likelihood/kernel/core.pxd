from libc.stdint cimport int64_t, uint32_t
from libcpp.memory cimport unique_ptr
from libcpp.string cimport string
from libcpp.vector cimport vector


cdef extern from "pruning.hpp" namespace "sgt" nogil:
    const double kShortest, kLongest

    cdef struct Loops
    cdef struct Fork:
        int node, left, right
    cdef cppclass Node:
        int parent, left, right
        double length
    cdef cppclass Topology:
        vector[Node] nodes
        int tips, root
    cdef cppclass Pruning:
        Topology tree
        int states, patterns
        int64_t steps
        Pruning(const Loops*, int, int, int, int, const uint32_t*, const float*) except +
        void set_matrix(vector[double]&, vector[double]&) except +
        void set_rates(double, double) except +
        void set_categories(vector[double]&, vector[double]&, double) except +
        int categories()
        void fix_site_rates() except +
        void mix_rates() except +
        void drop_unlikely_rates(double, double) except +
        bint is_exact()
        void set_length(int, double)
        void rewire(vector[Fork]&, int) except +
        double total_at(int, double*) except +
        double total_once() except +
        double total_once(double*) except +
        double fit_branch(int, double) except +
        double sweep(double, double) except +


cdef class Core:
    cdef unique_ptr[Pruning] pruning
