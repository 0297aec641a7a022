// The penalty of a rooted tree, kept up to date along the paths that an edit changes.
#pragma once

#include <cstdint>

#include "clock.hpp"
#include "reconciling.hpp"

namespace sgt {

// SplitMix64's mixing function.
inline uint64_t scrambled(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

class Penalty {
public:
    // What a node knows of its clade, and what it adds to the totals.
    struct Clade {
        Height height;
        uint64_t key;  // the same for the same genes
        int64_t events;
        double clock;
    };

    Penalty(const Topology& tree, const std::vector<int>& species_parents,
            const std::vector<int>& tip_species, const std::vector<double>& tip_sites,
            Weights weights, Clock clock)
        : clock_(clock),
          tree_(tree),
          species_(species_parents),
          tip_species_(tip_species),
          events_(species_, weights, weights.transfer < kNever),
          width_(events_.width()),
          summaries_(size_t(tree.size()) * width_),
          scratch_(2 * width_),
          clades_(tree.size()) {
        for (int tip = 0; tip < tree.tips; tip++) {
            events_.leaf(tip_species[tip], summary(tip));
            clades_[tip] = {
                {0, 0, std::max(tip_sites[tip], kFewestSites)}, scrambled(tip + 1), 0, 0};
        }
    }

    double for_events() const { return total_events_ * kWeightUnit; }
    double for_clock() const { return total_clock_; }
    double total() const { return for_events() + for_clock(); }
    uint64_t topology() const { return topology_; }  // a digest of the rooted tree
    const Clade& operator[](int node) const { return clades_[node]; }

    void refresh_all() {
        for (int node : tree_.postorder(tree_.root))
            if (!tree_.is_tip(node)) recount(node), retime(node);
    }

    // After a node got other children. It is right once all such nodes have had their turn.
    void refresh(int changed) {
        for (int node = changed; node >= tree_.tips && recount(node);) node = tree_[node].parent;
        refresh_clock(changed);
    }

    // After the branches below a node got other lengths.
    void refresh_clock(int node) {
        while (node >= tree_.tips && retime(node)) node = tree_[node].parent;
    }

    // About the least that the penalty would rise if a clade that is cut off hung above `target`.
    double least_rise(int clade, int target) {
        int *now = &scratch_[0], *next = now + width_;
        int64_t added = events_.join(summary(target), summary(clade), now);
        for (int node = target; node != tree_.root && !same(now, summary(node));
             node = tree_[node].parent) {
            added += events_.join(now, summary(tree_.sibling(node)), next);
            added -= clades_[tree_[node].parent].events;
            std::swap(now, next);
        }
        return added * kWeightUnit + clock_.least(clades_[clade].height, clades_[target].height);
    }

    // For each node, how much the penalty would rise with the root on the branch above it.
    std::vector<double> rootings() {
        struct Outside {
            Height height;
            double length, rise;  // the branch that leads to it; the rise from turning its nodes
        };
        auto own = [&](int node) {
            return clades_[node].events * kWeightUnit + clades_[node].clock;
        };
        std::vector<Outside> outsides(tree_.size());
        std::vector<int> summaries(summaries_.size());
        std::vector<double> rises(tree_.size());
        for (int node : tree_.preorder(tree_.root)) {
            if (node == tree_.root) continue;
            const int parent = tree_[node].parent, sibling = tree_.sibling(node);
            int* rest = &summaries[size_t(node) * width_];
            Outside& outside = outsides[node];
            if (parent == tree_.root) {
                std::copy_n(summary(sibling), width_, rest);
                outside = {clades_[sibling].height, tree_[node].length + tree_[sibling].length,
                           -own(parent)};
                continue;
            }
            const Outside& above = outsides[parent];
            outside.length = tree_[node].length;
            outside.rise = above.rise - own(parent);
            outside.rise += kWeightUnit * events_.join(summary(sibling),
                                                       &summaries[size_t(parent) * width_], rest);
            outside.rise += clock_.join(clades_[sibling].height, tree_[sibling].length,
                                        above.height, above.length, outside.height);
            Height top;
            rises[node] = outside.rise +
                          kWeightUnit * events_.join(summary(node), rest, &scratch_[0]) +
                          clock_.root(clades_[node].height, outside.height, outside.length, top);
        }
        return rises;
    }

    std::vector<Placed> history() {
        if (width_ > 1) return reconcile(tree_, tip_species_, events_, summaries_);
        Events tabled(species_, events_.weights, true);
        std::vector<int> tables(size_t(tree_.size()) * tabled.width());
        auto table = [&](int node) { return &tables[size_t(node) * tabled.width()]; };
        for (int node : tree_.postorder(tree_.root)) {
            if (tree_.is_tip(node))
                tabled.leaf(tip_species_[node], table(node));
            else
                tabled.join(table(tree_[node].left), table(tree_[node].right), table(node));
        }
        return reconcile(tree_, tip_species_, tabled, tables);
    }

    // Each inner node's event alone, which without transfers needs no tables.
    std::vector<Event> events() {
        std::vector<Event> found(tree_.size(), kLeaf);
        std::vector<Placed> placed = width_ > 1 ? history() : std::vector<Placed>();
        for (int node = tree_.tips; node < tree_.size(); node++) {
            bool nested = same(summary(node), summary(tree_[node].left)) ||
                          same(summary(node), summary(tree_[node].right));
            found[node] = width_ > 1 ? placed[node].event : nested ? kDuplication : kSpeciation;
        }
        return found;
    }

private:
    static constexpr double kFewestSites = 0.01;  // a gene with only gaps then has no say

    const Clock clock_;
    const Topology& tree_;
    const Species species_;
    const std::vector<int> tip_species_;
    Events events_;
    const int width_;
    std::vector<int> summaries_, scratch_;
    std::vector<Clade> clades_;
    int64_t total_events_ = 0;
    double total_clock_ = 0;
    uint64_t topology_ = 0;

    int* summary(int node) { return &summaries_[size_t(node) * width_]; }
    bool same(const int* a, const int* b) const { return *a == *b && std::equal(a, a + width_, b); }

    // These two return whether the node's parent has anything new to learn.
    bool recount(int node) {
        const int left = tree_[node].left, right = tree_[node].right;
        Clade& clade = clades_[node];
        const uint64_t key = left < 0 ? 0 : clades_[left].key ^ clades_[right].key;
        const int events = left < 0 ? 0 : events_.join(summary(left), summary(right), &scratch_[0]);
        const bool changed = key != clade.key || !same(&scratch_[0], summary(node));
        total_events_ += events - clade.events;
        topology_ += scrambled(key) - scrambled(clade.key);
        clade.events = events, clade.key = key;
        if (left >= 0) std::copy_n(&scratch_[0], width_, summary(node));
        return changed;
    }

    bool retime(int node) {
        const int left = tree_[node].left, right = tree_[node].right;
        Clade& clade = clades_[node];
        const Height before = clade.height;
        total_clock_ -= clade.clock;
        clade.clock = 0;
        if (left < 0) return false;
        const Height &a = clades_[left].height, &b = clades_[right].height;
        const double to_a = tree_[left].length, to_b = tree_[right].length;
        clade.clock = node == tree_.root ? clock_.root(a, b, to_a + to_b, clade.height)
                                         : clock_.join(a, to_a, b, to_b, clade.height);
        total_clock_ += clade.clock;
        return !clade.height.near(before);
    }
};

}  // namespace sgt
