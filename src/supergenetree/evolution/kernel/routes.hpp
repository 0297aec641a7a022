// The routes that transfers can take: between two branches that are neither above nor below each
// other. A route weighs `decay` to the power of the number of branches between its ends.
#pragma once

#include "states.hpp"

namespace sgt {

// Sums over all routes, in time that is linear in the branches concerned. Sister branches are left
// to the caller, since a gene that replaces its sister's leaves no trace in the tree.
class Routes {
public:
    Routes(const States& states, double decay)
        : s_(states), decay_(decay), own_(s_.branches()), below_(own_), far_(own_), all_(own_) {}

    // Give a branch a value, or read the one that it has.
    double& operator[](int branch) { return own_[branch]; }

    // Sum the values along the routes. Only the branches of `from` and their children may have one,
    // and only those of `to` and their children get a sum.
    void sum(const Partial& from, const Partial& to) {
        for (const Partial::Entry& entry : from.clades) {
            const int branch = s_.branch_of(entry.state);
            if (branch < 0 || s_.left[branch] < 0) continue;
            const int left = s_.left[branch], right = s_.right[branch];
            below_[branch] = decay_ * (own_[left] + below_[left] + own_[right] + below_[right]);
        }
        for (auto entry = to.clades.rbegin(); entry != to.clades.rend(); entry++) {
            const int branch = s_.branch_of(entry->state);
            if (branch < 0 || s_.left[branch] < 0) continue;
            const int left = s_.left[branch], right = s_.right[branch];
            const double above = decay_ * all_[branch];
            far_[left] = above + below_[right], all_[left] = far_[left] + own_[right];
            far_[right] = above + below_[left], all_[right] = far_[right] + own_[left];
        }
    }

    // The sum over all of a branch's routes but that to its sister.
    double beyond_sister(int branch) const { return far_[branch]; }

    void clear(const Partial& from) {
        for (const Partial::Entry& entry : from.clades) {
            const int branch = s_.branch_of(entry.state);
            if (branch < 0) continue;
            own_[branch] = below_[branch] = 0;
            if (s_.left[branch] >= 0) own_[s_.left[branch]] = own_[s_.right[branch]] = 0;
        }
    }

    // The weight of a donor's route to each branch.
    Numbers weights_from(int donor) const {
        Numbers weights(s_.branches());
        double weight = 1;
        for (int branch = donor; s_.parent[branch] >= 0; branch = s_.parent[branch])
            weights[s_.sibling[branch]] = weight, weight *= decay_;
        for (int branch = s_.branches() - 2; branch >= 0; branch--)
            weights[branch] += decay_ * weights[s_.parent[branch]];
        return weights;
    }

private:
    const States& s_;
    const double decay_;
    Numbers own_, below_, far_, all_;
};

}  // namespace sgt
