// Reading a tree and its history out of an amalgamation: at random, or by the likeliest steps.
#pragma once

#include "amalgamation.hpp"

namespace sgt {

// SplitMix64's mixing function.
inline uint64_t scrambled(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

// A clade's key is the exclusive or of its genes'.
inline uint64_t gene_key(int gene) { return scrambled(gene + 1); }

// SplitMix64, which unlike the standard library's distributions is the same everywhere.
struct Random {
    uint64_t state;

    double uniform() { return (scrambled(state += 0x9e3779b97f4a7c15) >> 11) * 0x1p-53; }
};

// A gene node. What happened there follows from how many of its children start in its own state:
// none at a speciation, one at a transfer, and both at a duplication.
struct Placed {
    int clade, division;  // no division at a gene
    int parent;           // its place in the history, which lists parents first
    bool transferred;
    int branch, staying;  // the branch is known only where a child stays
};

using History = std::vector<Placed>;

// With `random`, each step is drawn by its probability. Without, the likeliest is taken, and a
// lineage never enters an ancestor of a branch that it has been in, which the sums do allow.
class Traceback {
public:
    Traceback(const Amalgamation& sums, Random* random)
        : sums_(sums), process_(sums.process), s_(*process_.states), random_(random) {}

    const History& history() {
        const int root = sums_.graph.root();
        history_.clear();
        Choice<int> origin(random_, process_.from_the_start(sums_.insides[root]));
        for (int branch = s_.branches() - 1; branch >= 0; branch--)
            if (origin.offer(process_.start[branch] * inside(root, branch), branch)) break;
        for (waiting_ = {{root, s_.state_of[origin.taken], -1, false}}; !waiting_.empty();) {
            const Lineage lineage = waiting_.back();
            waiting_.pop_back();
            follow(lineage);
        }
        return history_;
    }

private:
    static constexpr int kAway = -1, kLoss = -1;

    struct Lineage {
        int clade, state, parent;
        bool transferred;
    };

    // A division and the states in which its two sides start; or a loss, and the state after it.
    struct Step {
        int division, left, right;
    };

    template <typename Option>
    struct Choice {
        Option taken{};
        double rest, most = 0;
        const bool drawn;

        Choice(Random* random, double total)
            : rest(random ? random->uniform() * total : 0), drawn(random) {}

        // Returns whether the choice is made.
        bool offer(double weight, const Option& option) {
            if (!(weight > (drawn ? 0 : most * (1 + 1e-9)))) return false;
            taken = option, most = weight;
            return drawn && (rest -= weight) < 0;
        }
    };

    const Amalgamation& sums_;
    const Process& process_;
    const States& s_;
    Random* random_;
    History history_;
    std::vector<Lineage> waiting_;
    std::vector<int> donors_;  // the branches that the lineage in hand was transferred out of

    double inside(int clade, int branch) const {
        return sums_.insides[clade].in[s_.state_of[branch]];
    }

    bool may_receive(int branch, int donor) const {
        auto is_below = [&](int past) { return past != branch && s_.covers(branch, past); };
        return s_.apart(branch, donor) && std::none_of(donors_.begin(), donors_.end(), is_below);
    }

    double away(int clade, int donor) const {
        if (donors_.empty()) return sums_.insides[clade].away[donor];
        double sum = 0;
        for (int branch = 0; branch < s_.branches(); branch++)
            if (may_receive(branch, donor)) sum += inside(clade, branch);
        return sum;
    }

    int arrival(int clade, int donor) {
        if (clade < sums_.graph.genes()) return s_.state_of[sums_.graph.species[clade]];
        Choice<int> recipient(random_, away(clade, donor));
        for (int branch = 0; branch < s_.branches(); branch++)
            if (may_receive(branch, donor) && recipient.offer(inside(clade, branch), branch)) break;
        return s_.state_of[recipient.taken];
    }

    Step next_step(int clade, int state) {
        const Partial& own = sums_.insides[clade];
        const int branch = s_.branch_of(state);
        const int first = s_.first_split[state], last = s_.first_split[state + 1];
        Choice<Step> step(random_, own.in[state]);
        for (int d = sums_.first_division[clade]; d < sums_.first_division[clade + 1]; d++) {
            const int left = sums_.graph.divisions[d].left, right = sums_.graph.divisions[d].right;
            const Partial &a = sums_.insides[left], &b = sums_.insides[right];
            const double factor = sums_.factors[d];
            for (int k = first; k < last; k++) {
                const int one = s_.splits[k].one, other = s_.splits[k].other;
                if (step.offer(factor * process_.speciation(k, a, b), {d, one, other}) ||
                    step.offer(factor * process_.speciation(k, b, a), {d, other, one}))
                    return step.taken;
            }
            if (branch < 0) continue;
            if (step.offer(factor * process_.duplication(branch, a, b), {d, state, state}))
                return step.taken;
            if (!process_.transfers) continue;
            const double sent = factor * process_.send[branch];
            if (step.offer(sent * a.in[state] * away(right, branch), {d, state, kAway}) ||
                step.offer(sent * b.in[state] * away(left, branch), {d, kAway, state}))
                return step.taken;
        }
        for (int k = first; k < last; k++) {
            const int one = s_.splits[k].one, other = s_.splits[k].other;
            if (step.offer(process_.outcomes[k].only_one * own.in[one], {kLoss, one, one}) ||
                step.offer(process_.outcomes[k].only_other * own.in[other], {kLoss, other, other}))
                break;
        }
        return step.taken;
    }

    void follow(Lineage lineage) {
        auto [clade, state, parent, transferred] = lineage;
        const int here = history_.size();
        history_.push_back({clade, -1, parent, transferred, -1, 0});
        if (clade < sums_.graph.genes()) return;
        donors_.clear();
        for (int node = here; !random_ && node > 0; node = history_[node].parent)
            if (history_[node].transferred)
                donors_.push_back(history_[history_[node].parent].branch);

        Step step = next_step(clade, state);
        while (step.division == kLoss) step = next_step(clade, state = step.left);
        const int staying = (step.left == state) + (step.right == state);
        const int branch = staying ? s_.branch_of(state) : -1;
        history_[here] = {clade, step.division, parent, transferred, branch, staying};
        const Division& division = sums_.graph.divisions[step.division];
        for (auto [child, start] :
             {std::pair{division.right, step.right}, std::pair{division.left, step.left}})
            waiting_.push_back(
                {child, start == kAway ? arrival(child, branch) : start, here, start == kAway});
    }
};

}  // namespace sgt
