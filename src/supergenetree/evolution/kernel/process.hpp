// The probability of a gene tree under duplication, loss, transfer, lineage sorting and doublings
// of the genome, with what gene order says of each event.
//
// A gene clade can come from the states that have all its species or, with transfers, any of them.
// An inside has an entry for each of those, and so for every state above one.
#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <memory>
#include <utility>

#include "steps.hpp"

namespace sgt {

constexpr int kAnySpecies = -1;

class Process {
public:
    const std::shared_ptr<const States> states;
    mutable Routes routes;
    const Steps steps;
    const Links links;

    Process(std::shared_ptr<const States> table, Parameters odds, const std::vector<uint8_t>& kinds,
            int genes)
        : states(table),
          routes(*states, odds.decay),
          steps(*states, std::move(odds), routes),
          links(kinds, genes) {
        one_ = other_ = sums_ = reach_ = Numbers(states->size());
        touched_.resize(states->size() + 1);
    }

    void gene(int gene, int species, Partial& inside) const {
        const States& s = *states;
        inside = species == kAnySpecies ? s.all : s.holding[species];
        if (links.known()) links.gene(gene, inside);
        for (const auto [state, _] : inside.entries)
            if (s.first_split[state] == s.first_split[state + 1]) sums_[state] = steps.stay[state];
        finish(inside);
    }

    // An inside is made in three steps, with no other made meanwhile. First, for the clade that
    // joins two, find its states.
    void begin(const Partial& a, const Partial& b, Partial& inside) const {
        const auto &x = a.entries, &y = b.entries;
        inside.entries.resize(steps.transfers ? x.size() + y.size() : std::min(x.size(), y.size()));
        const auto out = inside.entries.begin();
        inside.entries.erase(
            steps.transfers ? std::set_union(x.begin(), x.end(), y.begin(), y.end(), out)
                            : std::set_intersection(x.begin(), x.end(), y.begin(), y.end(), out),
            inside.entries.end());
        inside.log_scale = 0;
        links.join(a, b, inside);
    }

    // For each way to divide it, add the chance that an event in each state gives the two parts.
    void add_events(const Partial& a, const Partial& b, double factor) const {
        events(a, b, [&](int state, double chance) { sums_[state] += factor * chance; });
    }

    // Let losses come before its first event, and scale it.
    void finish(Partial& inside) const {
        const States& s = *states;
        double most = kAlmostZero;
        for (const Entry& entry : inside.entries) most = std::max(most, sums_[entry.state]);
        const double scale = 1 / most;
        for (auto& [state, chance] : inside.entries) {
            double sum = sums_[state] * scale;
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++)
                sum += steps.losses[k].only_one * sums_[s.splits[k].one] +
                       steps.losses[k].only_other * sums_[s.splits[k].other];
            sums_[state] = chance = floored(sum);
        }
        for (const Entry& entry : inside.entries) sums_[entry.state] = 0;
        if (steps.transfers) list_clades(inside);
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
        const int branch = states->places[state];
        return states->top_of[branch] == state ? steps.odds.origination[branch] : 0;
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
                reaching[s.splits[k].one] += here * steps.losses[k].only_one;
                reaching[s.splits[k].other] += here * steps.losses[k].only_other;
            }
        }
    }

    // Each way in which a clade can start beside its sibling where one of them is transferred,
    // given the chances of `reaching` their parent's event. It starts in a state of `own`.
    // `by_step` gets the step's place in the list, the clade's state and the chance. `by_arrival`
    // gets the state, and the chances of a transfer from the sister branch and from any other.
    // `link` is the kind of that between the clade and its sibling, which is laid out `beside`.
    template <typename ByStep, typename ByArrival>
    void transfer_origins(const Numbers& reaching, const Partial& sibling, const Spread& beside,
                          const Partial& own, int link, ByStep by_step,
                          ByArrival by_arrival) const {
        if (!steps.transfers) return;
        const double* chances = steps.chances[link].data();
        transfers_of(sibling, own, chances, [&](int state, int at, double chance) {
            by_step(at, steps.list[at].one, reaching[state] * chance);
        });
        for (const auto [state, _] : sibling.clades) {
            for (int at = steps.first_transfer[state]; at < steps.first[state + 1]; at++) {
                const Step& step = steps.list[at];
                routes[step.other] += reaching[state] * chances[at] * beside[step.one];
            }
        }
        routes.sum(sibling, own);
        for (const auto [state, _] : own.clades) {
            const int branch = states->branch_of(state);
            if (branch < 0 || states->parent[branch] < 0) continue;
            by_arrival(state, steps.odds.sister_arrival[branch] * routes[states->sibling[branch]],
                       steps.odds.arrival[branch] * routes.beyond_sister(branch));
        }
        routes.clear(sibling);
    }

    // An outside is kept as it is before any loss, so that it holds whatever tree is put below it.
    void root_outside(Partial& outside) const {
        outside = {};
        for (int state : states->top_of) outside.entries.push_back({state, origination(state)});
    }

    // With transfers a clade can start anywhere, so its outside is found only for the states of
    // `own` and any `guest`. The parent's must hold for those, and for the sibling's.
    void child_outside(const Partial& parent, const Partial& sibling, const Partial& own,
                       const Partial* guest, int link, Partial& outside) const {
        const Partial& wanted = steps.transfers && guest ? wanted_ : own;
        if (&wanted != &own) begin(own, *guest, wanted_), list_clades(wanted_);
        if (steps.transfers) begin(wanted, sibling, joint_);
        reach(parent, steps.transfers ? joint_ : sibling);
        int count = 0;
        auto add = [&](int state, double chance) {
            touched_[count] = state, count += (chance > 0) & (sums_[state] == 0);
            sums_[state] += chance;
        };
        const double* chances = steps.chances[link].data();
        const Spread beside(other_, sibling);
        for (const auto [state, chance] : sibling.entries) {
            const double above = reach_[state];
            if (!above || !chance) continue;
            for (int at = steps.first[state]; at < steps.first_transfer[state]; at++) {
                const Step& step = steps.list[at];
                add(step.one, above * chances[at] * beside[step.other]);
                add(step.other, above * chances[at] * beside[step.one]);
            }
        }
        transfer_origins(
            reach_, sibling, beside, wanted, link,
            [&](int, int state, double chance) { add(state, chance); },
            [&](int state, double near, double far) { add(state, near + far); });
        double most = kAlmostZero;
        for (int at = 0; at < count; at++) most = std::max(most, sums_[touched_[at]]);
        const double scale = 1 / most;
        outside.entries.resize(count);
        for (int at = 0; at < count; at++)
            outside.entries[at] = {touched_[at], std::exchange(sums_[touched_[at]], 0) * scale};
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

    // What a transfer from a donor to each branch weighs.
    Numbers arrivals_from(int donor) const {
        Numbers weights = routes.weights_from(donor);
        for (int branch = 0; branch < states->branches(); branch++)
            weights[branch] *= states->sibling[donor] == branch ? steps.odds.sister_arrival[branch]
                                                                : steps.odds.arrival[branch];
        return weights;
    }

private:
    using Entry = Partial::Entry;

    // Hundreds of losses in a row must not make a tree impossible.
    static constexpr double kLeast = 1e-90, kAlmostZero = 1e-300;

    // Room to work in. The first three hold zeros between uses.
    mutable Numbers one_, other_, sums_, reach_;
    mutable std::vector<int> touched_;
    mutable Partial joint_, wanted_;

    static double floored(double chance) { return chance > 0 ? std::max(chance, kLeast) : 0; }

    void list_clades(Partial& inside) const {
        inside.clades.resize(std::min(inside.entries.size(), states->all.clades.size() + 1));
        size_t count = 0;
        for (const Entry& entry : inside.entries)  // with no branch, which would be mispredicted
            inside.clades[count] = entry, count += states->clade_of(entry.state) >= 0;
        inside.clades.resize(count);
    }

    void reach(const Partial& outside, const Partial& inside) const {
        for (const Entry& entry : inside.entries) reach_[entry.state] = 0;
        for (auto [state, chance] : outside.entries) reach_[state] = chance;
        pass_losses(reach_, inside);
    }

    // `add` gets a state, and a part of the chance that an event there gives these two clades.
    template <typename Add>
    void events(const Partial& a, const Partial& b, Add add) const {
        const Spread x(one_, a), y(other_, b);
        const double* chances = steps.chances[links.between(a, b)].data();
        for (const auto [state, _] : (a.entries.size() < b.entries.size() ? a : b).entries) {
            if (!x[state] || !y[state]) continue;
            double sum = 0;
            for (int at = steps.first[state]; at < steps.first_transfer[state]; at++) {
                const Step& step = steps.list[at];
                sum += chances[at] * (x[step.one] * y[step.other] + y[step.one] * x[step.other]);
            }
            add(state, sum);
        }
        if (!steps.transfers) return;
        transfers_of(a, b, chances, [&](int state, int at, double chance) {
            add(state, chance * y[steps.list[at].one]);
        });
        transfers_of(b, a, chances, [&](int state, int at, double chance) {
            add(state, chance * x[steps.list[at].one]);
        });
    }

    // `each` gets every transfer in a state of `staying`: the state, the step's place in the list,
    // and the chance that it is taken and gives the clade that is `leaving`.
    template <typename Each>
    void transfers_of(const Partial& leaving, const Partial& staying, const double* chances,
                      Each each) const {
        const States& s = *states;
        for (auto [state, chance] : leaving.clades)
            if (const int branch = s.branch_of(state); branch >= 0)
                routes[branch] = steps.odds.arrival[branch] * chance;
        routes.sum(leaving, staying);
        for (const auto [state, _] : staying.clades) {
            for (int at = steps.first_transfer[state]; at < steps.first[state + 1]; at++) {
                const int donor = steps.list[at].other, sister = s.sibling[donor];
                const double near = routes[sister] * steps.to_sister[sister];
                each(state, at, chances[at] * (near + routes.beyond_sister(donor)));
            }
        }
        routes.clear(leaving);
    }
};

}  // namespace sgt
