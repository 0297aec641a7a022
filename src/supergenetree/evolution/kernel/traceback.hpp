// Reading a tree and its history out of an amalgamation: at random, or by the likeliest steps.
#pragma once

#include <array>
#include <unordered_map>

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
        const auto& entries = sums_.insides[root].entries;
        for (auto entry = entries.rbegin(); entry != entries.rend(); entry++)
            if (origin.offer(process_.origination(entry->state) * entry->chance, entry->state))
                break;
        for (waiting_ = {{root, origin.taken, -1, false}}; !waiting_.empty();) {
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

    // A division, its state, and those in which its sides start; or a loss, and the state after it.
    struct Step {
        int division, state, left, right;

        int staying() const { return (left == state) + (right == state); }
    };

    template <typename Option>
    struct Choice {
        Option taken{};
        double rest, most = 0;
        bool drawn;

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
    // By clade and state. Most draws pass through the same few.
    std::unordered_map<int64_t, std::vector<std::pair<double, Step>>> steps_;

    bool may_receive(int state, int donor) const {
        const int branch = s_.branch_of(state);
        auto is_below = [&](int past) { return past != branch && s_.covers(branch, past); };
        return branch >= 0 && s_.apart(branch, donor) &&
               std::none_of(donors_.begin(), donors_.end(), is_below);
    }

    double away(int clade, int donor) const {
        double sum = 0;
        for (auto [state, chance] : sums_.insides[clade].entries)
            if (may_receive(state, donor)) sum += chance;
        return sum;
    }

    int arrival(int clade, int donor) {
        if (clade < sums_.graph.genes()) return s_.state_of[sums_.graph.species[clade]];
        Choice<int> recipient(random_, away(clade, donor));
        for (auto [state, chance] : sums_.insides[clade].entries)
            if (may_receive(state, donor) && recipient.offer(chance, state)) break;
        return recipient.taken;
    }

    // Offer each event that the clade can begin with in a state.
    template <typename Offer>
    void offer_events(int clade, int state, Offer offer) const {
        const int branch = s_.branch_of(state);
        for (int d = sums_.first_division[clade]; d < sums_.first_division[clade + 1]; d++) {
            const int left = sums_.graph.divisions[d].left, right = sums_.graph.divisions[d].right;
            const Partial &a = sums_.insides[left], &b = sums_.insides[right];
            const double factor = sums_.factors[d], x = a.at(state), y = b.at(state);
            for (int k = s_.first_split[state]; x && y && k < s_.first_split[state + 1]; k++) {
                const int one = s_.splits[k].one, other = s_.splits[k].other;
                const double both = factor * process_.outcomes[k].both;
                offer(both * a.at(one) * b.at(other), Step{d, state, one, other});
                offer(both * a.at(other) * b.at(one), Step{d, state, other, one});
            }
            if (branch < 0) continue;
            offer(factor * process_.twice(branch) * x * y, Step{d, state, state, state});
            const double sent = factor * process_.send[branch];
            if (sent && x) offer(sent * x * away(right, branch), Step{d, state, state, kAway});
            if (sent && y) offer(sent * y * away(left, branch), Step{d, state, kAway, state});
        }
    }

    // The events and the losses that a clade can go on with, each with the sum of the chances so
    // far.
    const std::vector<std::pair<double, Step>>& steps_from(int clade, int state) {
        auto& steps = steps_[int64_t(clade) * s_.size() + state];
        if (!steps.empty()) return steps;
        double sum = 0;
        auto offer = [&](double chance, Step step) {
            if (chance > 0) steps.emplace_back(sum += chance, step);
        };
        offer_events(clade, state, offer);
        const Partial& own = sums_.insides[clade];
        for (int k = s_.first_split[state]; k < s_.first_split[state + 1]; k++) {
            const int one = s_.splits[k].one, other = s_.splits[k].other;
            offer(process_.outcomes[k].only_one * own.at(one), {kLoss, one});
            offer(process_.outcomes[k].only_other * own.at(other), {kLoss, other});
        }
        return steps;
    }

    Step drawn_step(int clade, int state) {
        for (;;) {
            const auto& steps = steps_from(clade, state);
            const double point = random_->uniform() * steps.back().first;
            auto is_passed = [&](const auto& step) { return step.first <= point; };
            const Step step =
                std::partition_point(steps.begin(), steps.end() - 1, is_passed)->second;
            if (step.division != kLoss) return step;
            state = step.state;
        }
    }

    // The likeliest division, then its likeliest kind of event, whatever the losses before it, and
    // only then the likeliest place. A transfer has many places, none of them likely.
    Step likeliest_step(int clade, int start) {
        const Partial& own = sums_.insides[clade];
        const int first = sums_.first_division[clade];
        Numbers reaching(s_.size());
        reaching[start] = 1;
        process_.pass_losses(reaching, own);
        std::vector<std::array<double, 3>> totals(sums_.first_division[clade + 1] - first);
        std::vector<Choice<Step>> best(3 * totals.size(), {nullptr, 0});
        for (const Partial::Entry& entry : own.entries) {
            if (!reaching[entry.state]) continue;
            offer_events(clade, entry.state, [&](double weight, Step step) {
                weight *= reaching[step.state];
                totals[step.division - first][step.staying()] += weight;
                best[3 * (step.division - first) + step.staying()].offer(weight, step);
            });
        }
        const auto kinds = std::max_element(totals.begin(), totals.end(), [](auto& a, auto& b) {
            return a[0] + a[1] + a[2] < b[0] + b[1] + b[2];
        });
        const int kind = std::max_element(kinds->begin(), kinds->end()) - kinds->begin();
        return best[3 * (kinds - totals.begin()) + kind].taken;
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

        const Step step = random_ ? drawn_step(clade, state) : likeliest_step(clade, state);
        const int staying = step.staying(), branch = staying ? s_.branch_of(step.state) : -1;
        history_[here] = {clade, step.division, parent, transferred, branch, staying};
        const Division& division = sums_.graph.divisions[step.division];
        for (auto [child, start] :
             {std::pair{division.right, step.right}, std::pair{division.left, step.left}})
            waiting_.push_back(
                {child, start == kAway ? arrival(child, branch) : start, here, start == kAway});
    }
};

}  // namespace sgt
