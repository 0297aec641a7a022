// The loops over site patterns, and the layout of what they read and write.
#pragma once

#include <cstdint>
#include <string>

namespace sgt {

// Patterns lie across the lanes of a vector. A block is one vector's worth of them.
constexpr int kMostLanes = 16;

// What one end of a branch tells the other: the probability of the residues behind it, given each
// state at the far end. A block holds, for each rate category, a vector for each state and one of
// binary exponents. Categories are scaled apart, as they can differ by more than a float's range.
// A block with only gaps behind it would be all ones, so it is not `known` and takes no room.
struct Message {
    float* values;
    uint8_t* known;
};

// All that lies behind one end of a branch: two messages, or a sequence.
struct Side {
    Message first, second;
    const uint32_t* tip;  // for each pattern, a bit for each state that it may be; or null
};

// The rate categories that a block has: all of the model's, or fewer (see site_rates.hpp).
struct Span {
    uint8_t first, count;
};

// What the loops need to know of the alignment and the model.
struct Layout {
    int blocks, rates;
    const Span* spans;         // of each block
    const float* weights;      // how many sites have each pattern
    const float* invariant;    // each pattern's probability as an invariant site
    const float* ones;         // a block of a message that is not known
    const float* frequencies;  // of each state, times the mean probability of a category
    const float* shares;       // each category's probability, over that mean
    const float* basis;        // the eigenvectors that decay, as rows
    const double* decays;      // their eigenvalues, times each rate
    const double* products;    // for each of them, its term of the transition matrix; then 1
};

// A branch's likelihood as a function of its length, in the model's eigenbasis.
struct Table {
    float* values;
    Span* spans;  // of each block
    int blocks;
    double offset;  // the logarithm of what scaling took out
};

// A log-likelihood and its first two derivatives by a branch's length.
struct Curve {
    double value, slope, bend;
};

// A clade that is to hang from the middle of a branch, as `Loops::project` left it.
struct Graft {
    Side lower, upper;      // of the branch
    const float* matrices;  // of half of it
    const float* projection;
    bool is_tip;
};

struct Loops {
    int lanes;
    // The transition matrix of each rate over a length.
    void (*transitions)(const Layout&, double length, float* matrices);
    // Carry a side across a branch. With `wanted`, only for the blocks that it flags.
    void (*send)(const Layout&, const Side&, const float* matrices, const uint8_t* wanted, Message);
    // The log-likelihood where a side meets a message; with `patterns`, each one's too.
    double (*meet)(const Layout&, const Side&, Message, double* patterns);
    // Without the blocks on which the length has no bearing.
    void (*tabulate)(const Layout&, const Side&, const Side&, Table&);
    void (*project)(const Layout&, const Side&, float* projection);
    // The whole likelihood, by the length of the clade's own branch.
    void (*tabulate_graft)(const Layout&, const Graft&, Table&);
    Curve (*curve)(const Layout&, const Table&, double length);
};

// For 4 or 20 states, by one of core.pyx's paths; null if this processor lacks it.
const Loops* loops_for(int states, const std::string& path);
const Loops* wide_loops(int states);

}  // namespace sgt
