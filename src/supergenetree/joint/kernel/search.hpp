// The moves of the search: regrafts, a new root, and a clade that a solver has rebuilt.
#pragma once

#include <unordered_set>

#include "editing.hpp"

namespace sgt {

// How widely a pass looks. All but `radius` and `refits` are in log units.
struct Reach {
    int radius;      // the most branches between a clade's place and a graft
    double fall;     // a walk stops where no lower penalty could bring it within this
    double margin;   // grafts that seem worse by less than this are refitted...
    int refits;      // ...but only the best so many
    double closely;  // and refitted more widely if they are then worse by less than this
};

// A tree one move away that was refitted: how to get there, and what that gains.
struct Rival {
    std::vector<Fork> forks;
    int root;
    double gain;
    uint64_t topology;
};

// How a rival differs: each node that divides the genes anew, from the bottom up; and all events.
struct Difference {
    std::vector<Fork> forks;
    std::vector<Event> events;
};

class Search {
public:
    Penalty penalty;
    std::vector<Rival> rivals;  // of the last pass

    // A `fixed` node lies inside a trusted clade: nothing is cut from or put on its branch.
    Search(Pruning& pruning, const std::vector<int>& species_parents,
           const std::vector<int>& tip_species, const std::vector<double>& tip_sites,
           Weights weights, Clock clock, const std::vector<bool>& fixed)
        : penalty(pruning.tree, species_parents, tip_species, tip_sites, weights, clock),
          pruning_(pruning),
          tree_(pruning.tree),
          editor_(pruning, penalty),
          fixed_(fixed),
          restless_(tree_.size(), true) {}

    double lnl() const { return lnl_; }
    double score() const { return lnl_ - penalty.total(); }

    // To be called whenever something else has changed the tree, its lengths or its rates.
    void catch_up() {
        penalty.refresh_all();
        lnl_ = pruning_.total_at(tree_.root);
        visited_.insert(penalty.topology());
    }

    // Move the root to where the penalty is least. Returns whether it went to another branch.
    bool reroot() {
        const std::vector<double> rises = penalty.rootings();
        int best = tree_[tree_.root].left;
        for (int node = 0; node < tree_.size(); node++)
            if (!fixed_[node] && rises[node] < rises[best] - 1e-6) best = node;
        const bool moves = tree_[best].parent != tree_.root;
        for (int node = best; moves && node != tree_.root; node = tree_[node].parent) stir(node);
        editor_.reroot(best);
        editor_.keep();
        return moves;
    }

    void stir_all() { restless_.assign(tree_.size(), true); }
    void free_all() { fixed_.assign(tree_.size(), false); }

    // Try moves at each node that was stirred, as by a change near it, until the work reaches
    // `steps`. Returns how many moved. If `take` is false none does, and only the rivals are noted.
    int regraft(Reach reach, bool take, int64_t steps) {
        int moved = 0;
        rivals.clear();
        for (int clade : tree_.postorder(tree_.root)) {
            if (pruning_.steps >= steps) break;
            if (!restless_[clade]) continue;
            restless_[clade] = false;
            moved += swap_cousins(clade, reach, take);
            if (clade != tree_.root && !fixed_[clade]) moved += regraft_clade(clade, reach, take);
        }
        return moved;
    }

    // Give inner nodes new children, from the bottom up; refit them; keep that if the score rises.
    bool rebuild(const std::vector<Fork>& forks, const std::vector<int>& new_nodes) {
        return try_forks(forks, new_nodes, kNever, 1, true);
    }

    Difference difference(const Rival& rival) {
        std::vector<uint64_t> divisions(tree_.size());
        auto division = [&](int node) {
            return scrambled(penalty[tree_[node].left].key) +
                   scrambled(penalty[tree_[node].right].key);
        };
        for (int node = tree_.tips; node < tree_.size(); node++) divisions[node] = division(node);
        const Editor::Mark start = editor_.mark();
        editor_.rewire(rival.forks, rival.root);
        Difference difference{{}, penalty.events()};
        for (int node : tree_.postorder(tree_.root))
            if (!tree_.is_tip(node) && (division(node) != divisions[node] ||
                                        std::any_of(rival.forks.begin(), rival.forks.end(),
                                                    [&](auto& fork) { return fork.node == node; })))
                difference.forks.push_back({node, tree_[node].left, tree_[node].right});
        editor_.undo(start);
        return difference;
    }

private:
    static constexpr double kRoughly = 1, kTolerance = 0.05, kLeastGain = 0.02, kNewLength = 0.01;

    struct Graft {
        int target;
        double length, promise;
    };

    Pruning& pruning_;
    const Topology& tree_;
    Editor editor_;
    std::vector<bool> fixed_, restless_;
    // Lengths follow the likelihood alone, so a refit can undo a move's gain under the clock. A
    // tree that was left is never entered again, or the search could go round in circles.
    std::unordered_set<uint64_t> visited_;
    double lnl_ = 0;

    void accept(double lnl) {
        lnl_ = lnl;
        visited_.insert(penalty.topology());
        editor_.keep();
    }

    // Have the clades near a changed node regrafted again.
    void stir(int node) {
        for (int step = 0; step < 3 && node >= 0; step++, node = tree_[node].parent) {
            restless_[node] = true;
            for (int child : {tree_[node].left, tree_[node].right}) {
                if (child < 0) continue;
                restless_[child] = true;
                if (!tree_.is_tip(child))
                    restless_[tree_[child].left] = restless_[tree_[child].right] = true;
            }
        }
    }

    // The forks are refitted only if their events weigh less than `extra` more than the old ones.
    bool try_forks(const std::vector<Fork>& forks, const std::vector<int>& new_nodes, double extra,
                   double closely, bool take) {
        const double before = score(), events = penalty.for_events();
        const Editor::Mark start = editor_.mark();
        editor_.rewire(forks, tree_.root);
        if (penalty.for_events() >= events + extra) return editor_.undo(start), false;
        for (int node : new_nodes) editor_.set_length(node, kNewLength);
        double lnl = 0;
        for (int round = 0; round < 4; round++) {
            double gain = 0;
            for (const Fork& fork : forks) {
                for (int child : {fork.left, fork.right})
                    gain += editor_.fit_branch(child, kTolerance);
            }
            gain += editor_.fit_branch(forks.back().node, kTolerance);
            lnl = pruning_.total_at(forks.back().left);
            if (gain < 0.2 || lnl - penalty.total() + gain / 2 < before - closely) break;
        }
        const double gain = lnl - penalty.total() - before;
        rivals.push_back({forks, tree_.root, gain, penalty.topology()});
        if (!take || gain < kLeastGain || visited_.count(penalty.topology()))
            return editor_.undo(start), false;
        for (const Fork& fork : forks) stir(fork.node);
        return accept(lnl), true;
    }

    // From ((a, b), (c, d)) to ((a, c), (b, d)) or ((a, d), (b, c)). This makes two duplications
    // one, or one two, where each of the two regrafts that it takes would lose.
    bool swap_cousins(int node, const Reach& reach, bool take) {
        const int left = tree_[node].left, right = tree_[node].right;
        if (left < tree_.tips || right < tree_.tips || fixed_[tree_[left].left] ||
            fixed_[tree_[right].left])
            return false;
        const int a = tree_[left].left, b = tree_[left].right, c = tree_[right].left,
                  d = tree_[right].right;
        // The more changes support the two pairs, the less is worth paying to part them.
        const double changes =
            (tree_[left].length + tree_[right].length) * penalty[node].height.sites;
        const double extra = reach.closely - changes / 5;
        for (auto [one, other] : {std::pair{c, d}, std::pair{d, c}})
            if (try_forks({{left, a, one}, {right, b, other}, {node, left, right}}, {left, right},
                          std::max(extra, -0.5), reach.closely, take))
                return true;
        return false;
    }

    // Walk outwards from `origin`, where the clade was, and return the grafts that seem best.
    // `saved` is how much lower the penalty is with the clade cut off: about the most to be gained.
    std::vector<Graft> scout(int clade, int origin, double saved, const Reach& reach) {
        struct Step {
            int node, from, distance;
        };
        std::vector<Graft> grafts;
        for (std::vector<Step> steps{{origin, -1, 0}}; !steps.empty();) {
            const auto [node, from, distance] = steps.back();
            steps.pop_back();
            const int parent = tree_[node].parent;
            if (node != origin) {
                const Peak peak = pruning_.try_graft(clade, node, kRoughly);
                const double hope = peak.value - lnl_ + saved;
                if (hope > -reach.margin) {
                    double promise = hope - penalty.least_rise(clade, node);
                    if (promise > -reach.margin) grafts.push_back({node, peak.length, promise});
                }
                if (hope < -reach.fall || distance >= reach.radius) continue;
            }
            const bool from_below = from >= 0 && tree_[from].parent == node;
            if (!from_below && !tree_.is_tip(node) && !fixed_[tree_[node].left])
                for (int child : {tree_[node].left, tree_[node].right})
                    steps.push_back({child, node, distance + 1});
            if ((from_below || node == origin) && parent >= 0)
                for (int next : {parent, tree_.sibling(node)})
                    steps.push_back({next, node, distance + 1});
        }
        std::stable_sort(grafts.begin(), grafts.end(),
                         [](auto& a, auto& b) { return a.promise > b.promise; });
        grafts.resize(std::min<size_t>(grafts.size(), reach.refits));
        return grafts;
    }

    // Refit around a new graft and the gap that it left. Returns the log-likelihood.
    double refit(int clade, int target, int origin, double floor) {
        const int joint = tree_[clade].parent;
        double gain = 0;
        for (int node : {target, joint, origin, clade})
            gain += editor_.fit_branch(node, kTolerance);
        double lnl = pruning_.total_at(clade);
        if (lnl - penalty.total() + gain / 3 < floor) return lnl;
        const int uncle = joint == tree_.root ? -1 : tree_.sibling(joint);
        for (int node : {tree_[joint].parent, uncle, tree_[target].left, tree_[target].right,
                         target, joint, clade})
            editor_.fit_branch(node, kTolerance);
        return pruning_.total_at(clade);
    }

    bool regraft_clade(int clade, const Reach& reach, bool take) {
        const int joint = tree_[clade].parent, origin = tree_.sibling(clade);
        const double before = score(), penalty_before = penalty.total();
        const Editor::Mark whole = editor_.mark();
        editor_.prune(clade);
        const Editor::Mark pruned = editor_.mark();

        int best = -1;
        double best_gain = kLeastGain, best_lnl = 0;
        std::vector<std::pair<int, double>> best_lengths;
        for (const Graft& graft : scout(clade, origin, penalty_before - penalty.total(), reach)) {
            if (best >= 0 && graft.promise < best_gain - reach.margin) break;
            editor_.graft(clade, joint, graft.target, graft.length);
            const double lnl =
                refit(clade, graft.target, origin, before + best_gain - reach.closely);
            const double gain = lnl - penalty.total() - before;
            rivals.push_back({editor_.forks_since(whole), tree_.root, gain, penalty.topology()});
            if (take && gain > best_gain && !visited_.count(penalty.topology())) {
                best = graft.target, best_gain = gain, best_lnl = lnl;
                best_lengths = editor_.lengths_since(pruned);
            }
            editor_.undo(pruned);
        }
        if (best < 0) return editor_.undo(whole), false;
        editor_.graft(clade, joint, best, 0);
        for (auto [node, length] : best_lengths) editor_.set_length(node, length);
        stir(origin), stir(joint);
        return accept(best_lnl), true;
    }
};

}  // namespace sgt
