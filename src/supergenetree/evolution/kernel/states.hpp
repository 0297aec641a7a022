// The states of a gene lineage, and chances that are kept for just a few of them.
//
// A state is a set of species: those that the lineage leaves genes in if none is lost. A branch has
// a further state above each doubling of its genome. Below one, the lineages that were doubled have
// states of their own, as twins are lost faster. states.py makes them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace sgt {

using Numbers = std::vector<double>;

struct Split {
    int state, one, other;
    int doubling;  // its number, or -1 if the split is of species.
    bool kept;     // at a doubling, whether both copies leave genes, or only `one`
};

// A gene clade's probability from each state; or, for an outside, that of the rest of the tree.
// Most states of a large species tree cannot lead to a given clade, and have no entry.
struct Partial {
    struct Entry {
        int state;
        double chance;

        bool operator<(const Entry& other) const { return state < other.state; }
    };

    std::vector<Entry> entries;  // in order, but for an outside's
    std::vector<Entry> clades;   // of an inside, those of its entries that transfers concern
    double log_scale = 0;
    std::vector<uint64_t> linked;  // see links.hpp

    double at(int state) const {
        const auto found = std::lower_bound(entries.begin(), entries.end(), Entry{state, 0});
        return found != entries.end() && found->state == state ? found->chance : 0;
    }
};

// Lays a partial out by state for as long as it lives, in a row that is otherwise all zeros.
class Spread {
public:
    Spread(Numbers& row, const Partial& partial) : row_(row.data()), partial_(partial) {
        for (auto [state, chance] : partial.entries) row_[state] = chance;
    }
    ~Spread() {
        for (const Partial::Entry& entry : partial_.entries) row_[entry.state] = 0;
    }
    Spread(const Spread&) = delete;

    double operator[](int state) const { return row_[state]; }

private:
    double* const row_;
    const Partial& partial_;
};

// The species tree in postorder, and the states with the smaller first.
struct States {
    std::vector<int> left, right;             // of each branch; -1 at a species
    std::vector<int> state_of, top_of;        // of each branch: below its doublings, and above them
    std::vector<int> places;                  // of each state: its species' last common ancestor
    std::vector<bool> twin, before_doubling;  // of each state
    std::vector<int> parts;                   // of each branch: how many its doublings cut it into
    std::vector<std::vector<int>> clades;     // of each state: the branches that make it up
    std::vector<Split> splits;                // in the order of their states

    std::vector<int> first_split, clades_of, branches_of;  // by state
    std::vector<int> lowest, parent, sibling;              // by branch
    std::vector<Partial> holding;                          // by species: the states that have it
    Partial all;

    // To be called once the members above are filled in.
    void index() {
        first_split.assign(size() + 1, 0);
        for (const Split& split : splits) first_split[split.state + 1]++;
        parent.assign(branches(), -1), sibling = parent, holding.resize(branches());
        for (int branch = 0; branch < branches(); branch++) {
            const int one = left[branch], other = right[branch];
            lowest.push_back(one < 0 ? branch : lowest[one]);
            if (one < 0) continue;
            parent[one] = parent[other] = branch;
            sibling[one] = other, sibling[other] = one;
        }
        for (int state = 0; state < size(); state++) {
            first_split[state + 1] += first_split[state];
            all.entries.push_back({state, 0});
            clades_of.push_back(clades[state].size() == 1 ? places[state] : -1);
            if (clade_of(state) >= 0) all.clades.push_back({state, 0});
            branches_of.push_back(state_of[places[state]] == state ? places[state] : -1);
            for (int top : clades[state])
                for (int branch = lowest[top]; branch <= top; branch++)
                    if (left[branch] < 0) holding[branch].entries.push_back({state, 0});
        }
    }

    int size() const { return clades.size(); }
    int branches() const { return left.size(); }
    // Both are -1 unless the state is a clade, and the second also above a doubling or for a twin.
    int clade_of(int state) const { return clades_of[state]; }
    int branch_of(int state) const { return branches_of[state]; }
    bool sends(int state) const { return clade_of(state) >= 0 && !before_doubling[state]; }
    bool covers(int above, int below) const { return lowest[above] <= below && below <= above; }
    bool apart(int a, int b) const { return !covers(a, b) && !covers(b, a); }

    // Whether a split is one of the species tree's own.
    bool follows_species(int split) const {
        const int one = clade_of(splits[split].one), other = clade_of(splits[split].other);
        return one >= 0 && other >= 0 && sibling[one] == other;
    }
};

}  // namespace sgt
