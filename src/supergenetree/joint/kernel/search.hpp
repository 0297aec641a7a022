// The moves of the search: regrafts, exchanges, a new root, and a clade that a solver has rebuilt.
#pragma once

#include "editing.hpp"
#include "explored.hpp"

namespace sgt {

// How widely a pass looks. All but `radius` and `refits` are in log units.
struct Neighbourhood {
    int radius;     // the most branches between a clade's place and a graft that fits worse
    double cutoff;  // a walk stops where the sequences are this much worse
    double margin;  // grafts that seem worse by less than this are refitted...
    int refits;     // ...but only the best so many
    double refine;  // and refitted more widely if they are then worse by less than this
};

class Search {
public:
    Clades clades;
    Prior prior;
    Explored explored;  // it notes every tree that is scored, once it has been started

    Search(Pruning& pruning, const std::vector<int>& species, const Numbers& sites, Clock clock,
           double sequence_weight)
        : clades(pruning.tree, species, sites, clock),
          prior(pruning.tree, clades, species),
          explored(pruning.tree, clades),
          pruning_(pruning),
          tree_(pruning.tree),
          editor_(pruning, prior, clades),
          sequence_weight_(sequence_weight),
          fixed_(tree_.size(), false),
          pending_(tree_.size(), true),
          closest_(tree_.size()) {}

    double lnl() const { return now_.lnl; }
    double score() const { return now_.total(); }
    int64_t steps() const { return pruning_.steps; }
    const Topology& tree() const { return tree_; }

    // A fixed node lies inside a trusted clade: nothing is cut from or put on its branch.
    void fix(const std::vector<bool>& fixed) { fixed_ = fixed; }
    void schedule(int node) { pending_[node] = true, closest_[node] = 0; }
    void schedule_all(bool pending) { pending_.assign(tree_.size(), pending); }
    void start_noting() { explored.anchor(now_.fit); }

    // To be called whenever something else has changed the lengths, the rates or even the tree.
    void refresh(bool is_rewired) {
        if (is_rewired) prior.forget_all();
        const uint64_t before = clades.topology();
        clades.refresh_all();
        if (clades.topology() != before) closest_.assign(tree_.size(), 0);
        now_ = score_at(tree_[tree_.root].left);
        if (explored.started()) explored.anchor(now_.fit);
        visit();
    }

    // To be called before a refresh if earlier scores can no longer be compared with new ones.
    void forget_scores() { visited_.clear(), closest_.assign(tree_.size(), 0); }

    // Move the root to where the score is highest. Returns whether it went to another branch.
    bool reroot(bool anywhere) {
        const Numbers gains = rootings(anywhere ? INFINITY : kRootReach);
        int best = tree_[tree_.root].left;
        for (int node = 0; node < tree_.size(); node++)
            if (!fixed_[node] && gains[node] > gains[best] + 1e-6) best = node;
        const bool moves = tree_[best].parent != tree_.root;
        for (int node = best; moves && node != tree_.root; node = tree_[node].parent)
            schedule_around(node);
        const Editor::Mark start = editor_.mark();
        editor_.reroot(best);
        accept(start, rerooted_score());
        return moves;
    }

    // Note the other roots that are worse by less than `margin`, but at `most` so many.
    void note_roots(double margin, int most) {
        const Numbers gains = rootings(margin + kRootReach);
        std::vector<int> nodes;
        for (int node = 0; node < tree_.size(); node++)
            if (node != tree_.root && tree_[node].parent != tree_.root && gains[node] > -margin)
                nodes.push_back(node);
        std::stable_sort(nodes.begin(), nodes.end(),
                         [&](int a, int b) { return gains[a] > gains[b]; });
        nodes.resize(std::min<size_t>(nodes.size(), most));
        for (int node : nodes) {
            const Editor::Mark start = editor_.mark();
            editor_.reroot(node);
            explored.add(changed_since(start), fit_of(now_.lnl) - now_.fit);
            editor_.undo(start);
        }
    }

    // Try moves at each pending node, until the work reaches `steps`, and return how many were
    // made. Unless `take`, none is, and their trees are only noted.
    int regraft(Neighbourhood near, bool take, int64_t steps) {
        int moved = 0;
        for (int clade : tree_.postorder(tree_.root)) {
            if (pruning_.steps >= steps) break;
            if (!pending_[clade]) continue;
            pending_[clade] = false;
            moved += swap_cousins(clade, near, take);
            if (clade != tree_.root && !fixed_[clade] && closest_[clade] > -near.margin)
                moved += regraft_clade(clade, near, take);
        }
        return moved;
    }

    // Give inner nodes new children, from the bottom up; refit them; keep that if the score rises.
    bool rebuild(const std::vector<Fork>& forks, const std::vector<int>& new_nodes) {
        const Editor::Mark start = editor_.mark();
        editor_.rewire(forks, tree_.root);
        for (int node : new_nodes) editor_.set_length(node, kNewLength);
        return judge(start, INFINITY, 1, true);
    }

    // Go to another tree, whatever its score. The lengths are of each fork's two children.
    void jump(const std::vector<Fork>& forks, const Numbers& lengths) {
        const Editor::Mark start = editor_.mark();
        editor_.rewire(forks, tree_.root);
        for (size_t at = 0; at < forks.size(); at++) {
            editor_.set_length(forks[at].left, lengths[2 * at]);
            editor_.set_length(forks[at].right, lengths[2 * at + 1]);
        }
        const std::vector<int> nodes = editor_.rewired_since(start);
        fit_forks(nodes);
        const Score there = score_at(forks.back().left);
        explored.revise(changed_since(start), there.fit - now_.fit);
        accept(start, there);
    }

private:
    static constexpr double kRoughly = 1, kTolerance = 0.05, kLeastGain = 0.02, kNewLength = 0.01;
    // A gene that says little of its place fits far away as well as near, so such a walk goes on.
    static constexpr double kFlat = 1;
    static constexpr size_t kLongestWalk = 150;
    static constexpr double kRootReach = 40;  // log units

    struct Score {
        double lnl;
        Fit fit;
        double prior;  // the log probability under the forest's model

        double total() const { return fit.both + prior; }
    };

    struct Candidate {
        int target;
        double length, sequences, estimate;  // the gains before anything is refitted
    };

    Pruning& pruning_;
    const Topology& tree_;
    Editor editor_;
    const double sequence_weight_;
    std::vector<bool> fixed_, pending_;
    Numbers
        closest_;  // the best that a clade's moves seemed to gain, since it last had a change near
    // Lengths follow the likelihood alone, so a refit can undo a move's gain under the clock. A
    // tree is entered again only at a higher score, or the search could go round in circles.
    std::unordered_map<uint64_t, double> visited_;
    Score now_{};

    Fit fit_of(double lnl) const {
        return {sequence_weight_ * lnl - clades.clock_penalty(), sequence_weight_ * lnl};
    }

    Score score_at(int node) {
        const double lnl = pruning_.total_at(node);
        return {lnl, fit_of(lnl), prior.total_at(tree_[node].parent)};
    }

    Score rerooted_score() { return {now_.lnl, fit_of(now_.lnl), prior.total_at(tree_.root)}; }

    Numbers rootings(double reach) {
        Numbers gains = prior.rootings(reach);
        const Numbers rises = clades.rootings();
        for (int node = 0; node < tree_.size(); node++) gains[node] -= now_.prior + rises[node];
        gains[tree_.root] = -INFINITY;
        return gains;
    }

    std::vector<int> changed_since(Editor::Mark start) {
        return explored.changed(editor_.rewired_since(start));
    }

    void visit() {
        double& best = visited_.try_emplace(clades.topology(), score()).first->second;
        best = std::max(best, score());
    }

    bool is_better(const Score& other, double than) const {
        const auto before = visited_.find(clades.topology());
        return other.total() > than + kLeastGain &&
               (before == visited_.end() || other.total() > before->second + kLeastGain);
    }

    void accept(Editor::Mark start, const Score& score) {
        const std::vector<int> nodes = changed_since(start);
        explored.add(nodes, score.fit - now_.fit);
        explored.move(nodes, score.fit - now_.fit);
        now_ = score;
        visit();
        editor_.keep();
    }

    // Have the clades near a changed node regrafted again.
    void schedule_around(int node) {
        for (int step = 0; step < 3 && node >= 0; step++, node = tree_[node].parent) {
            schedule(node);
            for (int child : {tree_[node].left, tree_[node].right}) {
                if (child < 0) continue;
                schedule(child);
                if (!tree_.is_tip(child)) schedule(tree_[child].left), schedule(tree_[child].right);
            }
        }
    }

    // Several moves lead to one tree. It is fitted again only if it might be taken.
    bool is_settled(const std::vector<int>& nodes, double prior_gain, bool take) const {
        const std::optional<double> gain = explored.known_gain(nodes);
        return gain && (!take || *gain + prior_gain < -0.5);
    }

    double fit_forks(const std::vector<int>& nodes) {
        double gain = 0;
        for (int node : nodes) {
            for (int child : {tree_[node].left, tree_[node].right})
                gain += editor_.fit_branch(child, kTolerance);
            if (std::find(nodes.begin(), nodes.end(), tree_[node].parent) == nodes.end())
                gain += editor_.fit_branch(node, kTolerance);
        }
        return sequence_weight_ * gain;
    }

    // Refit what was rewired since `start`, unless the prior has fallen by `allowed` or more, and
    // keep it if the score rises.
    bool judge(Editor::Mark start, double allowed, double refine, bool take) {
        const std::vector<int> rewired = editor_.rewired_since(start), nodes = changed_since(start);
        const double prior_gain = prior.total_at(rewired.back()) - now_.prior;
        if (prior_gain <= -allowed || is_settled(nodes, prior_gain, take))
            return editor_.undo(start), false;
        Score other;
        for (int round = 0; round < 4; round++) {
            const double gain = fit_forks(rewired);
            other = score_at(tree_[rewired.back()].left);
            if (gain < 0.2 || other.total() + gain / 2 < score() - refine) break;
        }
        explored.add(nodes, other.fit - now_.fit);
        if (!take || !is_better(other, score())) return editor_.undo(start), false;
        for (int node : rewired) schedule_around(node);
        return accept(start, other), true;
    }

    // From ((a, b), (c, d)) to ((a, c), (b, d)) or ((a, d), (b, c)). This makes two duplications
    // one, or one two, where each of the two regrafts that it takes would lose.
    bool swap_cousins(int node, const Neighbourhood& near, bool take) {
        const int left = tree_[node].left, right = tree_[node].right;
        if (left < tree_.tips || right < tree_.tips || fixed_[tree_[left].left] ||
            fixed_[tree_[right].left])
            return false;
        const int a = tree_[left].left, b = tree_[left].right, c = tree_[right].left,
                  d = tree_[right].right;
        // The more changes support the two pairs, the less is worth paying to part them.
        const double changes =
            (tree_[left].length + tree_[right].length) * clades[node].height.sites;
        const double allowed = std::max(near.refine - changes / 5, -0.5);
        for (auto [one, other] : {std::pair{c, d}, std::pair{d, c}}) {
            const Editor::Mark start = editor_.mark();
            editor_.rewire({{left, a, one}, {right, b, other}, {node, left, right}}, tree_.root);
            editor_.set_length(left, kNewLength), editor_.set_length(right, kNewLength);
            if (judge(start, allowed, near.refine, take)) return true;
        }
        return false;
    }

    // Walk outwards from `origin`, where the clade was, and return the grafts with the best first.
    std::vector<Candidate> try_grafts(int clade, int origin, const Neighbourhood& near) {
        struct Step {
            int node, from, distance;
        };
        std::vector<Candidate> grafts;
        double best_prior_gain = 0;
        for (std::vector<Step> steps{{origin, -1, 0}}; !steps.empty();) {
            const auto [node, from, distance] = steps.back();
            steps.pop_back();
            const int parent = tree_[node].parent;
            if (node != origin) {
                if (grafts.empty()) pruning_.begin_grafts(clade);
                const Peak peak = pruning_.try_graft(clade, node, kRoughly);
                const double sequences = sequence_weight_ * (peak.value - now_.lnl);
                const double prior_gain = prior.with_graft(clade, node) - now_.prior;
                const double clock = clades.clock.least(clades[clade].height, clades[node].height);
                const double estimate = (fit_of(peak.value) - now_.fit).both - clock + prior_gain;
                grafts.push_back({node, peak.length, sequences, estimate});
                best_prior_gain = std::max(best_prior_gain, prior_gain);
                if (sequences + best_prior_gain < -near.cutoff) continue;
                if (distance >= near.radius && (sequences < -kFlat || grafts.size() > kLongestWalk))
                    continue;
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
                         [](auto& a, auto& b) { return a.estimate > b.estimate; });
        return grafts;
    }

    // Refit around a new graft and the gap that it left.
    Score refit(int clade, int target, int origin, double floor) {
        const int joint = tree_[clade].parent;
        double gain = 0;
        for (int node : {target, joint, origin, clade})
            gain += editor_.fit_branch(node, kTolerance);
        const Score rough = score_at(clade);
        if (rough.total() + sequence_weight_ * gain / 3 < floor) return rough;
        const int uncle = joint == tree_.root ? -1 : tree_.sibling(joint);
        for (int node : {tree_[joint].parent, uncle, tree_[target].left, tree_[target].right,
                         target, joint, clade})
            editor_.fit_branch(node, kTolerance);
        return score_at(clade);
    }

    bool regraft_clade(int clade, const Neighbourhood& near, bool take) {
        const int joint = tree_[clade].parent, origin = tree_.sibling(clade);
        const Editor::Mark whole = editor_.mark();
        editor_.prune(clade);
        const Editor::Mark pruned = editor_.mark();
        const std::vector<Candidate> grafts = try_grafts(clade, origin, near);
        closest_[clade] = -INFINITY;
        for (const Candidate& graft : grafts) {
            const bool alike = clades[graft.target].species == clades[clade].species;
            closest_[clade] =
                std::max({closest_[clade], graft.estimate, alike ? graft.sequences : -INFINITY});
        }

        int best = -1, refits = 0;
        Score best_score = now_;
        std::vector<std::pair<int, double>> best_lengths;
        for (const Candidate& graft : grafts) {
            if (score() + graft.estimate < best_score.total() - near.margin) break;
            editor_.graft(clade, joint, graft.target, graft.length);
            const std::vector<int> nodes = changed_since(whole);
            if (!is_settled(nodes, prior.total_at(joint) - now_.prior, take)) {
                const Score other =
                    refit(clade, graft.target, origin, best_score.total() - near.refine);
                explored.add(nodes, other.fit - now_.fit);
                if (take && is_better(other, best_score.total())) {
                    best = graft.target, best_score = other;
                    best_lengths = editor_.lengths_since(pruned);
                }
                refits++;
            }
            editor_.undo(pruned);
            if (refits == near.refits) break;
        }
        if (best < 0) return editor_.undo(whole), exchange_clade(clade, grafts, near, take);
        editor_.graft(clade, joint, best, 0);
        for (auto [node, length] : best_lengths) editor_.set_length(node, length);
        schedule_around(origin), schedule_around(joint);
        return accept(whole, best_score), true;
    }

    bool holds(int above, int node) const {
        while (node >= 0 && node != above) node = tree_[node].parent;
        return node == above;
    }

    // Two copies of one species change places at no cost in events, where moving either one alone
    // would cost a duplication and losses.
    bool exchange_clade(int clade, const std::vector<Candidate>& grafts, const Neighbourhood& near,
                        bool take) {
        int tried = 0;
        for (const Candidate& graft : grafts) {
            const int other = graft.target;
            if (clades[other].species != clades[clade].species || graft.sequences < -near.margin ||
                graft.estimate > graft.sequences - 2 || holds(other, clade))
                continue;
            const Editor::Mark start = editor_.mark();
            editor_.exchange(clade, other);
            if (judge(start, near.refine, near.refine, take)) return true;
            if (++tried == 2) break;
        }
        return false;
    }
};

}  // namespace sgt
