// The probability of a gene tree under duplication, loss, transfer and lineage sorting.
//
// A gene lineage's state is a set of species: those that it leaves genes in if none is lost. In a
// clade of the species tree it may duplicate, or send a copy to a branch that is neither above nor
// below. Otherwise it ends as a gene or splits in two, and one of the two sides may be lost.
// docs/model.md has the formulas, and states.py makes the states.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

namespace sgt {

using Numbers = std::vector<double>;

struct Split {
    int state, one, other;
};

// The species tree in postorder, and the states with the smaller first.
struct States {
    std::vector<int> left, right;          // of each branch; -1 at a species
    std::vector<int> state_of;             // of each branch
    std::vector<std::vector<int>> clades;  // of each state: the branches that make it up
    std::vector<uint64_t> bits;            // of each state: its species, folded into one word
    std::vector<Split> splits;             // in the order of their states

    std::vector<int> first_split, lowest, branches_of, all;

    // To be called once the members above are filled in.
    void index() {
        first_split.assign(size() + 1, 0);
        for (const Split& split : splits) first_split[split.state + 1]++;
        for (int state = 0; state < size(); state++) first_split[state + 1] += first_split[state];
        for (int state = 0; state < size(); state++) {
            all.push_back(state);
            branches_of.push_back(clades[state].size() == 1 ? clades[state][0] : -1);
        }
        for (int branch = 0; branch < branches(); branch++)
            lowest.push_back(left[branch] < 0 ? branch : lowest[left[branch]]);
    }

    int size() const { return clades.size(); }
    int branches() const { return left.size(); }
    int branch_of(int state) const { return branches_of[state]; }
    bool covers(int above, int below) const { return lowest[above] <= below && below <= above; }
    bool apart(int a, int b) const { return !covers(a, b) && !covers(b, a); }
};

// By branch, the odds of each event and the chance that a family starts there; by split, its share
// of its state's splits.
struct Parameters {
    Numbers duplication, loss, transfer, origination, shares;
};

// A gene clade's probability from each state; or, for an outside, that of the rest of the tree.
struct Partial {
    Numbers in;
    Numbers away;  // by branch: the sum over the branches that it can send a copy to
    double log_scale = 0;
    uint64_t bits = 0;      // the clade's species
    std::vector<int> live;  // in order, the few states from which an inside can be above 0
};

class Process {
public:
    // The chances that a split is taken and leaves genes on both of its sides, or on just one.
    struct Outcome {
        double both, only_one, only_other;
    };

    std::shared_ptr<const States> states;
    std::vector<Outcome> outcomes;
    Numbers duplicate, send, stay, start;  // by branch; `send` is to one given recipient
    Numbers recipients;                    // by branch, how many it has
    bool transfers;

    Process(std::shared_ptr<const States> table, const Parameters& odds)
        : states(table), start(odds.origination), recipients(table->branches()) {
        const States& s = *states;
        sum_apart([](int) { return 1.0; }, recipients);
        for (int branch = 0; branch < s.branches(); branch++) {
            const double transfer = recipients[branch] ? odds.transfer[branch] : 0;
            stay.push_back(1 / (1 + odds.duplication[branch] + transfer));
            duplicate.push_back(odds.duplication[branch] * stay[branch]);
            send.push_back(transfer * stay[branch] / std::max(recipients[branch], 1.0));
        }
        transfers = *std::max_element(send.begin(), send.end()) > 0;
        Numbers lost(s.size(), 1);
        for (int state = 0; state < s.size(); state++)
            for (int branch : s.clades[state]) lost[state] *= odds.loss[branch];
        for (size_t k = 0; k < s.splits.size(); k++) {
            const auto [state, one, other] = s.splits[k];
            const int branch = s.branch_of(state);
            const double both =
                odds.shares[k] * (branch < 0 ? 1 : stay[branch]) / (1 + lost[one] + lost[other]);
            outcomes.push_back({both, both * lost[other], both * lost[one]});
        }
    }

    void clear(Partial& partial) const {
        partial.in.assign(states->size(), 0);
        partial.log_scale = 0, partial.bits = 0;
    }

    void gene(int species, Partial& inside) const {
        const int state = states->state_of[species];
        begin(states->bits[state], states->all, inside);
        inside.in[state] = stay[species];
        add_losses(inside);
    }

    // Make an empty inside for the clade that joins two.
    void begin(const Partial& a, const Partial& b, Partial& inside) const {
        begin(a.bits | b.bits, candidates(a, b), inside);
    }

    // Add the chance that an event in each state gives these two clades.
    void add_events(const Partial& a, const Partial& b, double factor, Partial& inside) const {
        for (int state : inside.live) inside.in[state] += factor * events(state, a, b);
    }

    double speciation(int k, const Partial& a, const Partial& b) const {
        return outcomes[k].both * a.in[states->splits[k].one] * b.in[states->splits[k].other];
    }
    // Either copy may become either clade.
    double duplication(int branch, const Partial& a, const Partial& b) const {
        const int state = states->state_of[branch];
        return 2 * duplicate[branch] * a.in[state] * b.in[state];
    }
    double transfer(int branch, const Partial& staying, const Partial& leaving) const {
        return send[branch] * staying.in[states->state_of[branch]] * leaving.away[branch];
    }

    // Finish an inside: let losses come before its first event, and scale it.
    void add_losses(Partial& inside) const {
        const States& s = *states;
        double* in = inside.in.data();
        double most = 0;
        for (int state : inside.live) most = std::max(most, in[state]);
        const double scale = 1 / most;
        for (int state : inside.live) {
            double sum = in[state] * scale;
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++)
                sum += outcomes[k].only_one * in[s.splits[k].one] +
                       outcomes[k].only_other * in[s.splits[k].other];
            in[state] = sum > 0 ? std::max(sum, kLeast) : 0;
        }
        inside.log_scale += std::log(most);
        if (transfers) sum_apart([&](int branch) { return in[s.state_of[branch]]; }, inside.away);
    }

    void join(const Partial& a, const Partial& b, Partial& inside) const {
        begin(a, b, inside);
        inside.log_scale = a.log_scale + b.log_scale;
        add_events(a, b, 1, inside);
        add_losses(inside);
    }

    // The chance of a whole tree, without its scale.
    double from_the_start(const Partial& inside) const {
        double sum = 0;
        for (int branch = 0; branch < states->branches(); branch++)
            sum += start[branch] * inside.in[states->state_of[branch]];
        return sum;
    }

    void root_outside(double factor, Partial& outside) const {
        clear(outside);
        for (int branch = 0; branch < states->branches(); branch++)
            outside.in[states->state_of[branch]] = factor * start[branch];
    }

    // Add to a clade's outside what its parent's and its sibling give.
    void add_outside(const Partial& above, const Partial& sibling, double factor,
                     Partial& outside) const {
        const States& s = *states;
        const double* beside = sibling.in.data();
        double* out = outside.in.data();
        for (int state : sibling.live) {
            const double weight = factor * above.in[state];
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++) {
                out[s.splits[k].one] += weight * outcomes[k].both * beside[s.splits[k].other];
                out[s.splits[k].other] += weight * outcomes[k].both * beside[s.splits[k].one];
            }
            if (const int branch = s.branch_of(state); branch >= 0)
                out[state] += weight * 2 * duplicate[branch] * beside[state];
        }
        if (!transfers) return;
        auto sent_from = [&](int branch) {
            return send[branch] * above.in[s.state_of[branch]] * beside[s.state_of[branch]];
        };
        sum_apart(sent_from, arriving_);
        for (int branch = 0; branch < s.branches(); branch++) {
            const int state = s.state_of[branch];
            out[state] += factor * (send[branch] * sibling.away[branch] * above.in[state] +
                                    arriving_[branch]);
        }
    }

    // Finish an outside: carry it through the losses that come before the clade's first event, from
    // those of its states that matter.
    void pass_losses(Partial& outside, const std::vector<int>& needed) const {
        double* out = outside.in.data();
        for (auto state = needed.rbegin(); state != needed.rend(); state++) {
            const double here = out[*state] > 0 ? std::max(out[*state], kLeast) : 0;
            for (int k = states->first_split[*state]; k < states->first_split[*state + 1]; k++) {
                out[states->splits[k].one] += here * outcomes[k].only_one;
                out[states->splits[k].other] += here * outcomes[k].only_other;
            }
        }
    }

    // The log probability of the tree in which two clades join below an outside.
    double meet(const Partial& outside, const Partial& a, const Partial& b) const {
        double sum = 0;
        for (int state : candidates(a, b))
            if (may_hold(state, a.bits | b.bits)) sum += outside.in[state] * events(state, a, b);
        return std::log(std::max(sum, 1e-300)) + outside.log_scale + a.log_scale + b.log_scale;
    }

private:
    // Hundreds of losses in a row must not make a tree impossible.
    static constexpr double kLeast = 1e-90;

    mutable Numbers within_, arriving_;

    // A quick test that spares most states. Without transfers a state must have all the species.
    bool may_hold(int state, uint64_t species) const {
        const uint64_t held = species & states->bits[state];
        return transfers ? held : held == species;
    }

    const std::vector<int>& candidates(const Partial& a, const Partial& b) const {
        return transfers ? states->all : a.live.size() < b.live.size() ? a.live : b.live;
    }

    void begin(uint64_t species, const std::vector<int>& candidates, Partial& inside) const {
        clear(inside);
        inside.bits = species;
        inside.live.clear();
        for (int state : candidates)
            if (may_hold(state, species)) inside.live.push_back(state);
    }

    double events(int state, const Partial& a, const Partial& b) const {
        double sum = 0;
        if (a.in[state] && b.in[state])
            for (int k = states->first_split[state]; k < states->first_split[state + 1]; k++)
                sum += speciation(k, a, b) + speciation(k, b, a);
        const int branch = states->branch_of(state);
        if (branch < 0) return sum;
        sum += duplication(branch, a, b);
        return transfers ? sum + transfer(branch, a, b) + transfer(branch, b, a) : sum;
    }

    // For each branch, the sum of a value over the branches that are neither above nor below it.
    template <typename ValueAt>
    void sum_apart(ValueAt value_at, Numbers& sums) const {
        const States& s = *states;
        within_.resize(s.branches()), sums.resize(s.branches());
        for (int branch = 0; branch < s.branches(); branch++) {
            within_[branch] = value_at(branch);
            if (s.left[branch] >= 0)
                within_[branch] += within_[s.left[branch]] + within_[s.right[branch]];
        }
        sums.back() = 0;
        for (int branch = s.branches() - 1; branch >= 0; branch--) {
            if (s.left[branch] < 0) continue;
            sums[s.left[branch]] = sums[branch] + within_[s.right[branch]];
            sums[s.right[branch]] = sums[branch] + within_[s.left[branch]];
        }
    }
};

}  // namespace sgt
