// Edits that keep the likelihood, the prior and the clock in step, and that can be taken back.
#pragma once

#include "clades.hpp"
#include "prior.hpp"
#include "pruning.hpp"

namespace sgt {

class Editor {
public:
    // A point in the journal to come back to.
    struct Mark {
        size_t rewirings, lengths;
    };

    Editor(Pruning& pruning, Prior& prior, Clades& clades)
        : pruning_(pruning), prior_(prior), clades_(clades), tree_(pruning.tree) {}

    Mark mark() const { return {rewirings_.size(), lengths_.size()}; }
    void keep() { rewirings_.clear(), lengths_.clear(); }

    void undo(Mark mark) {
        for (; lengths_.size() > mark.lengths; lengths_.pop_back())
            put_length(lengths_.back().first, lengths_.back().second);
        for (; rewirings_.size() > mark.rewirings; rewirings_.pop_back())
            put_forks(rewirings_.back().first, rewirings_.back().second);
    }

    // The lengths that were set since a mark, as they are now.
    std::vector<std::pair<int, double>> lengths_since(Mark mark) const {
        std::vector<std::pair<int, double>> lengths(lengths_.begin() + mark.lengths,
                                                    lengths_.end());
        for (auto& [node, length] : lengths) length = tree_[node].length;
        return lengths;
    }

    // The nodes that were rewired since a mark.
    std::vector<int> rewired_since(Mark mark) const {
        std::vector<int> nodes;
        for (size_t edit = mark.rewirings; edit < rewirings_.size(); edit++)
            for (const Fork& fork : rewirings_[edit].first) nodes.push_back(fork.node);
        return nodes;
    }

    void set_length(int node, double length) {
        lengths_.emplace_back(node, tree_[node].length);
        put_length(node, std::clamp(length, kShortest, kLongest));
    }

    double fit_branch(int node, double tolerance) {
        if (node < 0 || node == tree_.root) return 0;
        lengths_.emplace_back(node, tree_[node].length);
        double gain = pruning_.fit_branch(node, tolerance);
        clades_.refresh_clock(tree_[node].parent);
        return gain;
    }

    // Forks are best given from the bottom up.
    void rewire(const std::vector<Fork>& forks, int root) {
        std::vector<Fork> before;
        for (const Fork& fork : forks)
            before.push_back({fork.node, tree_[fork.node].left, tree_[fork.node].right});
        rewirings_.emplace_back(std::move(before), tree_.root);
        put_forks(forks, root);
    }

    // Cut a clade off. Its parent is left loose, to be the joint of its graft.
    void prune(int clade) {
        const int joint = tree_[clade].parent, sibling = tree_.sibling(clade);
        if (joint == tree_.root) {
            set_length(clade, tree_[clade].length + tree_[sibling].length);
            rewire({{joint, -1, -1}}, sibling);
            set_length(sibling, 0);
        } else {
            set_length(sibling, tree_[sibling].length + tree_[joint].length);
            rewire({{joint, -1, -1}, with_child(joint, sibling)}, tree_.root);
        }
    }

    // Hang a clade that is cut off from the middle of the branch above `target`.
    void graft(int clade, int joint, int target, double length) {
        if (target == tree_.root) {
            rewire({{joint, target, clade}}, joint);
            set_length(target, length / 2);
            set_length(clade, length / 2);
        } else {
            rewire({{joint, target, clade}, with_child(target, joint)}, tree_.root);
            set_length(joint, tree_[target].length / 2);
            set_length(target, tree_[target].length / 2);
            set_length(clade, length);
        }
    }

    // Exchange two clades, of which neither holds the other. Each keeps its branch's length.
    void exchange(int one, int other) {
        rewire({with_child(one, other), with_child(other, one)}, tree_.root);
    }

    // Move the root to the branch above `node`, and to where the clock would have it there.
    void reroot(int node) {
        const int root = tree_.root;
        std::vector<Fork> forks;
        std::vector<std::pair<int, double>> lengths;
        for (int lower = node, upper = tree_[node].parent; upper != root;
             lower = upper, upper = tree_[upper].parent) {
            bool last = tree_[upper].parent == root;
            int beyond = last ? tree_.sibling(upper) : tree_[upper].parent;
            forks.push_back({upper, tree_.sibling(lower), beyond});
            lengths.emplace_back(beyond, tree_[upper].length + (last ? tree_[beyond].length : 0));
        }
        if (!forks.empty()) {
            lengths.emplace_back(tree_[node].parent, 0);
            std::reverse(forks.begin(), forks.end());
            forks.push_back({root, node, tree_[node].parent});
            rewire(forks, root);
            for (auto [turned, length] : lengths) set_length(turned, length);
        }
        const int left = tree_[root].left, right = tree_[root].right;
        const double length = tree_[left].length + tree_[right].length;
        set_length(left, Clock::slide(clades_[left].height, clades_[right].height, length));
        set_length(right, length - tree_[left].length);
    }

private:
    Pruning& pruning_;
    Prior& prior_;
    Clades& clades_;
    const Topology& tree_;
    std::vector<std::pair<std::vector<Fork>, int>> rewirings_;
    std::vector<std::pair<int, double>> lengths_;

    // The fork above a node, with another in that node's place.
    Fork with_child(int node, int other) const {
        const int parent = tree_[node].parent;
        const bool left = tree_[parent].left == node;
        return {parent, left ? other : tree_[parent].left, left ? tree_[parent].right : other};
    }

    void put_length(int node, double length) {
        pruning_.set_length(node, length);
        clades_.refresh_clock(tree_[node].parent);
    }

    void put_forks(const std::vector<Fork>& forks, int root) {
        const int old_root = tree_.root;
        prior_.before_rewiring(forks, root);
        pruning_.rewire(forks, root);
        for (const Fork& fork : forks) clades_.refresh(fork.node);
        if (root != old_root) clades_.refresh_clock(old_root), clades_.refresh_clock(root);
    }
};

}  // namespace sgt
