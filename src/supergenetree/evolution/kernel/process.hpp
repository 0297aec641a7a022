// The probability of a gene tree under duplication, loss, transfer and lineage sorting.
//
// A lineage whose state is a clade of the species tree may duplicate, or send a copy to a branch
// that is neither above nor below. Otherwise it ends as a gene or splits in two, and one of the two
// sides may be lost. docs/model.md has the formulas.
//
// A gene clade can come from the states that have all its species or, with transfers, any of them.
// An inside has an entry for each of those, and so for every state above one.
#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <memory>

#include "states.hpp"

namespace sgt {

// By branch, the odds of each event and the chance that a family starts there; by split, its share
// of its state's splits.
struct Parameters {
    Numbers duplication, loss, transfer, origination, shares;
};

// How a gene clade came from its parent.
enum class Origin { speciation, duplication, staying, leaving };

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
        one_ = other_ = sums_ = reach_ = Numbers(s.size());
        within_ = apart_ = Numbers(s.branches());
        sum_apart(
            s.all, [](Entry, int) { return 1.0; }, s.all,
            [&](Entry, int branch, double count) { recipients[branch] = count; });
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
        outcomes.reserve(s.splits.size());
        for (size_t k = 0; k < s.splits.size(); k++) {
            const auto [state, one, other] = s.splits[k];
            const int branch = s.branch_of(state);
            const double both =
                odds.shares[k] * (branch < 0 ? 1 : stay[branch]) / (1 + lost[one] + lost[other]);
            outcomes.push_back({both, both * lost[other], both * lost[one]});
        }
    }

    void gene(int species, Partial& inside) const {
        inside = states->holding[species];
        sums_[states->state_of[species]] = stay[species];
        finish(inside);
    }

    // An inside is made in three steps, with no other made meanwhile. First, for the clade that
    // joins two, find its states.
    void begin(const Partial& a, const Partial& b, Partial& inside) const {
        const auto &x = a.entries, &y = b.entries;
        inside.entries.resize(transfers ? x.size() + y.size() : std::min(x.size(), y.size()));
        const auto out = inside.entries.begin();
        inside.entries.erase(
            transfers ? std::set_union(x.begin(), x.end(), y.begin(), y.end(), out)
                      : std::set_intersection(x.begin(), x.end(), y.begin(), y.end(), out),
            inside.entries.end());
        inside.log_scale = 0;
    }

    // For each way to divide it, add the chance that an event in each state gives the two parts.
    void add_events(const Partial& a, const Partial& b, double factor) const {
        events(a, b, [&](int state, double chance) { sums_[state] += factor * chance; });
    }

    // Let losses come before its first event, and scale it.
    void finish(Partial& inside) const {
        const States& s = *states;
        double most = 0;
        for (const Entry& entry : inside.entries) most = std::max(most, sums_[entry.state]);
        const double scale = 1 / most;
        for (auto& [state, chance] : inside.entries) {
            double sum = sums_[state] * scale;
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++)
                sum += outcomes[k].only_one * sums_[s.splits[k].one] +
                       outcomes[k].only_other * sums_[s.splits[k].other];
            sums_[state] = chance = floored(sum);
        }
        for (const Entry& entry : inside.entries) sums_[entry.state] = 0;
        inside.log_scale += std::log(most);
    }

    void join(const Partial& a, const Partial& b, Partial& inside) const {
        begin(a, b, inside);
        inside.log_scale = a.log_scale + b.log_scale;
        add_events(a, b, 1);
        finish(inside);
    }

    // The chance that a family starts in a state.
    double origination(int state) const {
        return states->branch_of(state) < 0 ? 0 : start[states->branch_of(state)];
    }

    // The chance of a whole tree, without its scale.
    double from_the_start(const Partial& inside) const {
        double sum = 0;
        for (auto [state, chance] : inside.entries) sum += origination(state) * chance;
        return sum;
    }

    // Carry the chances of `reaching` each state through the losses that come before a clade's
    // first event. Only the states of `inside` are read, and only those are right afterwards.
    void pass_losses(Numbers& reaching, const Partial& inside) const {
        const States& s = *states;
        for (auto entry = inside.entries.rbegin(); entry != inside.entries.rend(); entry++) {
            const double here = floored(reaching[entry->state]);
            for (int k = s.first_split[entry->state]; k < s.first_split[entry->state + 1]; k++) {
                reaching[s.splits[k].one] += here * outcomes[k].only_one;
                reaching[s.splits[k].other] += here * outcomes[k].only_other;
            }
        }
    }

    // Each way in which a clade can start beside its sibling, given the chances of `reaching` their
    // parent's event in the states of `shared`. A transfer leaves it in one of the states of `own`.
    // `visit` gets the origin, the split or else the branch, the clade's state, and the chance.
    template <typename Visit>
    void origins(const Numbers& reaching, const Partial& shared, const Partial& sibling,
                 const Partial& own, Visit visit) const {
        const States& s = *states;
        const Spread beside(other_, sibling);
        for (const auto [state, _] : shared.entries) {
            const double above = reaching[state];
            if (!above || !beside[state]) continue;
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++) {
                const int one = s.splits[k].one, other = s.splits[k].other;
                visit(Origin::speciation, k, one, above * outcomes[k].both * beside[other]);
                visit(Origin::speciation, k, other, above * outcomes[k].both * beside[one]);
            }
            if (const int branch = s.branch_of(state); branch >= 0)
                visit(Origin::duplication, branch, state, above * twice(branch) * beside[state]);
        }
        if (!transfers) return;
        auto sent = [&](Entry from, int branch) { return send[branch] * reaching[from.state]; };
        sum_apart(sibling, chance_of, own, [&](Entry here, int branch, double away) {
            visit(Origin::staying, branch, here.state, sent(here, branch) * away);
        });
        sum_apart(
            sibling, [&](Entry from, int branch) { return sent(from, branch) * from.chance; }, own,
            [&](Entry here, int branch, double arriving) {
                visit(Origin::leaving, branch, here.state, arriving);
            });
    }

    // An outside is kept as it is before any loss, so that it holds whatever clade is put below it.
    void root_outside(Partial& outside) const {
        outside = {};
        for (int state : states->state_of) outside.entries.push_back({state, origination(state)});
    }

    void child_outside(const Partial& parent, const Partial& sibling, Partial& outside) const {
        reach(parent, transfers ? states->all : sibling);
        outside.entries.clear();
        origins(reach_, sibling, sibling, states->all, [&](Origin, int, int state, double chance) {
            if (chance && !sums_[state]) outside.entries.push_back({state, 0});
            sums_[state] += chance;
        });
        double most = kAlmostZero;
        for (const Entry& entry : outside.entries) most = std::max(most, sums_[entry.state]);
        const double scale = 1 / most;
        for (auto& [state, chance] : outside.entries)
            chance = sums_[state] * scale, sums_[state] = 0;
        outside.log_scale = parent.log_scale + sibling.log_scale + std::log(most);
    }

    // The log probability of the tree in which two clades join below an outside.
    double meet(const Partial& outside, const Partial& a, const Partial& b) const {
        begin(a, b, joint_);
        reach(outside, joint_);
        double sum = 0;
        events(a, b, [&](int state, double chance) { sum += reach_[state] * chance; });
        return std::log(std::max(sum, kAlmostZero)) + outside.log_scale + a.log_scale + b.log_scale;
    }

    // The chance of a duplication that gives two clades, as either copy may become either.
    double twice(int branch) const { return 2 * duplicate[branch]; }

private:
    using Entry = Partial::Entry;

    // Hundreds of losses in a row must not make a tree impossible.
    static constexpr double kLeast = 1e-90, kAlmostZero = 1e-300;
    static constexpr auto chance_of = [](Entry entry, int) { return entry.chance; };

    // Room to work in. All but `reach_` and `apart_` hold zeros between uses.
    mutable Numbers one_, other_, sums_, reach_, within_, apart_;
    mutable Partial joint_;

    static double floored(double chance) { return chance > 0 ? std::max(chance, kLeast) : 0; }

    void reach(const Partial& outside, const Partial& inside) const {
        for (const Entry& entry : inside.entries) reach_[entry.state] = 0;
        for (auto [state, chance] : outside.entries) reach_[state] = chance;
        pass_losses(reach_, inside);
    }

    // `add` gets a state, and a part of the chance that an event there gives these two clades.
    template <typename Add>
    void events(const Partial& a, const Partial& b, Add add) const {
        const States& s = *states;
        const Spread x(one_, a), y(other_, b);
        for (const auto [state, _] : (a.entries.size() < b.entries.size() ? a : b).entries) {
            if (!x[state] || !y[state]) continue;
            const int branch = s.branch_of(state);
            double sum = branch < 0 ? 0 : twice(branch) * x[state] * y[state];
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++) {
                const int one = s.splits[k].one, other = s.splits[k].other;
                sum += outcomes[k].both * (x[one] * y[other] + y[one] * x[other]);
            }
            add(state, sum);
        }
        if (!transfers) return;
        auto add_transfer = [&](Entry staying, int branch, double away) {
            add(staying.state, send[branch] * staying.chance * away);
        };
        sum_apart(a, chance_of, b, add_transfer);
        sum_apart(b, chance_of, a, add_transfer);
    }

    // For each branch of `to`, the sum of a value over those of `from` that are neither above nor
    // below it.
    template <typename Value, typename Each>
    void sum_apart(const Partial& from, Value value, const Partial& to, Each each) const {
        const States& s = *states;
        for (const Entry& entry : from.entries) {
            const int branch = s.branch_of(entry.state);
            if (branch < 0) continue;
            within_[branch] = value(entry, branch);
            if (s.left[branch] >= 0)
                within_[branch] += within_[s.left[branch]] + within_[s.right[branch]];
        }
        for (auto entry = to.entries.rbegin(); entry != to.entries.rend(); entry++) {
            const int branch = s.branch_of(entry->state);
            if (branch < 0) continue;
            const int parent = s.parent[branch];
            apart_[branch] = parent < 0 ? 0 : apart_[parent] + within_[s.sibling[branch]];
            each(*entry, branch, apart_[branch]);
        }
        for (const Entry& entry : from.entries)
            if (const int branch = s.branch_of(entry.state); branch >= 0) within_[branch] = 0;
    }
};

}  // namespace sgt
