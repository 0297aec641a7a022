// The least weight of the duplications, losses and transfers that explain a gene tree.
//
// Transfers are undated: between any two species branches of which neither is above the other
// (Bansal, Alm and Kellis 2012). Weights are whole thousandths, so that equal ones compare equal.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace sgt {

constexpr double kWeightUnit = 0.001;
constexpr int kNever = 1 << 28;

enum Event { kSpeciation, kDuplication, kTransfer, kLeaf };

struct Weights {
    int duplication, loss, transfer;  // a transfer weighs kNever where there are none
};

// A binary species tree, numbered in postorder.
struct Species {
    std::vector<int> parent, left, right, depth;

    explicit Species(const std::vector<int>& parents)
        : parent(parents), left(parents.size(), -1), right(left), depth(parents.size()) {
        for (int node = size() - 2; node >= 0; node--) {
            (right[parent[node]] < 0 ? right : left)[parent[node]] = node;
            depth[node] = depth[parent[node]] + 1;
        }
    }

    int size() const { return parent.size(); }

    int lca(int a, int b) const {
        while (a != b) a < b ? a = parent[a] : b = parent[b];
        return a;
    }
};

// Sums a clade up in a few numbers, from which alone the weight of all above it follows.
//
// Without transfers that is its species. With them it is, for each species branch, the extra weight
// of the clade if its lineage enters that branch, and then if it is transferred out of it.
class Events {
public:
    const Species& species;
    const Weights weights;

    Events(const Species& species, Weights weights, bool tables)
        : species(species), weights(weights), tables_(tables), within_(species.size()) {}

    int width() const { return tables_ ? 2 * species.size() : 1; }

    void leaf(int place, int* summary) {
        *summary = place;
        if (tables_) fill(summary, [&](int here) { return here == place ? 0 : kNever; });
    }

    // Sum up the clade that joins two, and return the weight that the join adds.
    int join(const int* a, const int* b, int* summary) {
        if (tables_) {
            return fill(summary, [&](int here) {
                auto ways = ways_at(here, a, b);
                return *std::min_element(ways.begin(), ways.end());
            });
        }
        int here = *summary = species.lca(*a, *b);
        int losses = species.depth[*a] + species.depth[*b] - 2 * species.depth[here];
        if (here == *a || here == *b) return weights.duplication + weights.loss * losses;
        return weights.loss * (losses - 2);
    }

    // The ways to join two clades in a species: a speciation either way round, a duplication, a
    // transfer of the first, and a transfer of the second.
    std::array<int, 5> ways_at(int here, const int* a, const int* b) const {
        int left = species.left[here], right = species.right[here], away = species.size() + here;
        return {left < 0 ? kNever : a[left] + b[right], left < 0 ? kNever : a[right] + b[left],
                weights.duplication + a[here] + b[here], weights.transfer + a[away] + b[here],
                weights.transfer + a[here] + b[away]};
    }

private:
    const bool tables_;
    std::vector<int> within_;  // the least weight with the clade's top at or below each species

    template <typename WeightAt>
    int fill(int* summary, WeightAt weight_at) {
        const int count = species.size();
        int *entering = summary, *leaving = summary + count;
        for (int here = 0; here < count; here++) {
            int own = weight_at(here), left = species.left[here], right = species.right[here];
            entering[here] = within_[here] = own;
            if (left < 0) continue;
            entering[here] =
                std::min(own, std::min(entering[left], entering[right]) + weights.loss);
            within_[here] = std::min({own, within_[left], within_[right]});
        }
        const int least = within_[count - 1];
        auto extra = [&](int weight) { return weight >= kNever ? kNever : weight - least; };
        leaving[count - 1] = kNever;
        for (int here = count - 1; here >= 0; here--) {
            entering[here] = extra(entering[here]);
            int left = species.left[here], right = species.right[here];
            if (left < 0) continue;
            leaving[left] = std::min(leaving[here], extra(within_[right]));
            leaving[right] = std::min(leaving[here], extra(within_[left]));
        }
        return least;
    }
};

}  // namespace sgt
