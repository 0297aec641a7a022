// The probability of a tree that changes, under the forest's model.
//
// As in pruning.hpp, a node's inside and outside are computed when asked for, and kept until
// something behind them changes. So a move, or the trial of one, costs only local work.
#pragma once

#include "clades.hpp"

namespace sgt {

class Prior {
public:
    Prior(const Topology& tree, const Clades& clades, std::vector<int> species)
        : tree_(tree),
          clades_(clades),
          species_(species),
          partials_(2 * tree.size()),
          known_(2 * tree.size()),
          covered_(tree.size()) {}

    const Process& process() const { return *process_; }
    const std::vector<int>& species() const { return species_; }

    void set_process(const Process* process) { process_ = process, forget_all(); }
    void forget_all() { known_.assign(known_.size(), false); }

    // To be called before the tree is given these forks.
    void before_rewiring(const std::vector<Fork>& forks, int root) {
        if (root != tree_.root || has_links()) forget_outsides(tree_.root);
        for (const Fork& fork : forks) {
            for (int node = fork.node; known_[inside(node)]; node = tree_[node].parent) {
                known_[inside(node)] = false;
                if (tree_[node].parent < 0) break;
                forget_outsides(tree_.sibling(node));
            }
            forget_outsides(tree_[fork.node].left), forget_outsides(tree_[fork.node].right);
        }
    }

    // The log probability, found at an inner node.
    double total_at(int node) {
        if (has_links()) node = tree_.root;
        return process_->meet(need(outside(node)), need(inside(tree_[node].left)),
                              need(inside(tree_[node].right)));
    }

    // The same if a clade that is cut off were hung from the branch above `target`. The clade's
    // links to genes beyond the target's are left out.
    double with_graft(int clade, int target) {
        const Partial& hung = need(inside(clade));
        return process_->meet(need(outside(target), clade), need(inside(target)), hung);
    }

    // For each node, the log probability with the root on the branch above it. The walk from the
    // present root turns back where that has fallen by `reach`, and gives the rest no chance.
    Numbers rootings(double reach) {
        Numbers totals(tree_.size(), -INFINITY);
        const double least = total_at(tree_.root) - reach;
        const Partial& top = need(outside(tree_.root));
        std::vector<Partial> rests(tree_.size());  // all but a node's clade, as a clade
        for (int node : tree_.preorder(tree_.root)) {
            if (node == tree_.root) continue;
            const int parent = tree_[node].parent;
            if (parent != tree_.root && totals[parent] < least) continue;
            const Partial& sibling = need(inside(tree_.sibling(node)));
            if (parent == tree_.root)
                rests[node] = sibling;
            else
                process_->join(sibling, rests[parent], rests[node]);
            totals[node] = process_->meet(top, need(inside(node)), rests[node]);
            if (tree_.is_tip(node)) rests[node] = {};
        }
        return totals;
    }

private:
    struct Covered {
        uint64_t own, with_guest;
    };

    const Topology& tree_;
    const Clades& clades_;
    const std::vector<int> species_;
    const Process* process_ = nullptr;
    std::vector<Partial> partials_;
    std::vector<uint8_t> known_;
    std::vector<Covered> covered_;
    std::vector<int> stack_;

    // With gene order an outside depends on the genes within it too, so none outlasts a change.
    bool has_links() const { return process_ && process_->links.known(); }

    static int inside(int node) { return 2 * node; }
    static int outside(int node) { return 2 * node + 1; }

    // With transfers, an outside holds only for the genes that it was found for. Those are the
    // node's own, and those of any clade that was then cut off as its `guest`.
    bool is_ready(int partial, int guest) const {
        const int node = partial / 2;
        if (!known_[partial] || partial == inside(node)) return known_[partial];
        if (!process_->steps.transfers || node == tree_.root) return true;
        const uint64_t genes = genes_of(node, guest);
        return genes == covered_[node].own || genes == covered_[node].with_guest;
    }

    uint64_t genes_of(int node, int guest) const {
        return clades_[node].key ^ (guest < 0 ? 0 : clades_[guest].key);
    }

    void forget_outsides(int top) {
        for (stack_.push_back(top); !stack_.empty();) {
            const int node = stack_.back();
            stack_.pop_back();
            if (node < 0 || !known_[outside(node)]) continue;
            known_[outside(node)] = false;
            stack_.insert(stack_.end(), {tree_[node].left, tree_[node].right});
        }
    }

    // The two partials that one is made from; -1 at a gene or the root.
    std::pair<int, int> inputs(int partial) const {
        const int node = partial / 2;
        if (partial == inside(node) ? tree_.is_tip(node) : node == tree_.root) return {-1, -1};
        if (partial == inside(node)) return {inside(tree_[node].left), inside(tree_[node].right)};
        return {outside(tree_[node].parent), inside(tree_.sibling(node))};
    }

    void compute(int partial, int first, int second, int guest) {
        Partial& made = partials_[partial];
        if (partial == inside(partial / 2)) {
            if (first < 0) return process_->gene(partial / 2, species_[partial / 2], made);
            return process_->join(partials_[first], partials_[second], made);
        }
        if (first < 0) return process_->root_outside(made);
        const int node = partial / 2;
        const Partial &own = partials_[inside(node)], &sibling = partials_[second];
        process_->child_outside(partials_[first], sibling, own,
                                guest < 0 ? nullptr : &partials_[inside(guest)],
                                process_->links.between(own, sibling), made);
        covered_[node] = {genes_of(node, -1), genes_of(node, guest)};
    }

    const Partial& need(int wanted, int guest = -1) {
        const bool needs_own = has_links() || process_->steps.transfers;
        for (stack_.push_back(wanted); !stack_.empty();) {
            const int partial = stack_.back();
            if (!is_ready(partial, guest)) {
                const auto [first, second] = inputs(partial);
                const int own = needs_own && partial % 2 && first >= 0 ? inside(partial / 2) : -1;
                for (int input : {first, second, own})
                    if (input >= 0 && !is_ready(input, guest)) stack_.push_back(input);
                if (stack_.back() != partial) continue;
                compute(partial, first, second, guest);
                known_[partial] = true;
            }
            stack_.pop_back();
        }
        return partials_[wanted];
    }
};

}  // namespace sgt
