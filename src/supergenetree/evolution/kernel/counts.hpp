// A family's events, averaged over all its trees and histories, beside those that the model
// expects.
#pragma once

#include "amalgamation.hpp"

namespace sgt {

// By branch: how often an event happened, given the genes, and how often the model expected it to.
struct Tally {
    Numbers observed, expected;
};

// `arrivals` are the transfers into each branch from any but its sister. `nodes` are the gene
// tree's, by the kind of link and then by `Step::context`.
struct Counts {
    Tally duplications, losses, transfers, twin_losses;
    Numbers originations, arrivals, splits;
    std::vector<Numbers> nodes;
};

class Counter {
public:
    Counter(const Amalgamation& sums, int contexts)
        : sums_(sums),
          process_(sums.process),
          s_(*process_.states),
          steps_(process_.steps),
          taken_(steps_.chances.size(), Numbers(steps_.list.size())),
          visits_(s_.size()),
          lost_(s_.size()) {
        const Numbers none(s_.branches());
        const Tally empty{none, none};
        counts_ = {empty, empty, empty, empty, none, none, Numbers(s_.splits.size()), {}};
        counts_.nodes.assign(taken_.size(), Numbers(contexts));
    }

    // With `every_clade`, each clade is a whole family, whose counts are times its probability.
    Counts count(bool every_clade) {
        follow_clades(every_clade);
        for (size_t link = 0; link < taken_.size(); link++) add_steps(link);
        for (int state = 0; state < s_.size(); state++)
            for (int branch : s_.clades[state]) losses_of(state).observed[branch] += lost_[state];
        add_expectations();
        return counts_;
    }

private:
    // One of the two clades of a division. `in` and `outside` are by state.
    struct Side {
        const Partial& inside;
        const Spread& in;
        Numbers& outside;
    };

    const Amalgamation& sums_;
    const Process& process_;
    const States& s_;
    const Steps& steps_;
    std::vector<Numbers> taken_;  // by the kind of link, and by step
    Numbers visits_, lost_;       // by state
    Counts counts_;

    Tally& losses_of(int state) { return s_.twin[state] ? counts_.twin_losses : counts_.losses; }

    void follow_clades(bool every_clade) {
        const std::vector<Partial>& insides = sums_.insides;
        Numbers reaching(s_.size()), row(reaching), other_row(reaching);
        Numbers left_gains(reaching), right_gains(reaching);

        // By entry of each inside, and scaled so that the two multiply to a share of the total.
        std::vector<size_t> first(insides.size() + 1);
        for (size_t clade = 0; clade < insides.size(); clade++)
            first[clade + 1] = first[clade] + insides[clade].entries.size();
        Numbers outsides(first.back());
        auto clear = [&](int clade, Numbers& by_state) {
            for (const auto& entry : insides[clade].entries) by_state[entry.state] = 0;
        };
        auto add = [&](int clade, const Numbers& by_state) {
            double* outside = &outsides[first[clade]];
            for (const auto& entry : insides[clade].entries) *outside++ += by_state[entry.state];
        };

        for (int clade = every_clade ? 0 : sums_.graph.root(); clade < insides.size(); clade++) {
            const double scale = every_clade ? std::exp(insides[clade].log_scale)
                                             : 1 / process_.from_the_start(insides[clade]);
            double* top = &outsides[first[clade]];
            for (auto [state, chance] : insides[clade].entries) {
                *top = process_.origination(state) * scale;
                counts_.originations[s_.places[state]] += *top++ * chance;
            }
        }
        for (int clade = sums_.graph.root(); clade >= 0; clade--) {
            const double* outside = &outsides[first[clade]];
            for (const auto& entry : insides[clade].entries) reaching[entry.state] = *outside++;
            process_.pass_losses(reaching, insides[clade]);
            count_losses(reaching, insides[clade], Spread(row, insides[clade]));
            for (int d = sums_.first_division[clade]; d < sums_.first_division[clade + 1]; d++) {
                const auto [_, left, right, weight] = sums_.graph.divisions[d];
                clear(left, left_gains), clear(right, right_gains);
                const Spread x(row, insides[left]), y(other_row, insides[right]);
                const Side one{insides[left], x, left_gains}, other{insides[right], y, right_gains};
                count_vertical(reaching, d, one, other);
                count_transfers(reaching, d, one, other), count_transfers(reaching, d, other, one);
                add(left, left_gains), add(right, right_gains);
            }
        }
    }

    void count_losses(const Numbers& reaching, const Partial& inside, const Spread& in) {
        for (const auto [state, chance] : inside.entries) {
            visits_[state] += reaching[state] * chance;
            for (int k = s_.first_split[state]; k < s_.first_split[state + 1]; k++) {
                const int one = s_.splits[k].one, other = s_.splits[k].other;
                const double only_one = reaching[state] * steps_.losses[k].only_one * in[one];
                const double only_other = reaching[state] * steps_.losses[k].only_other * in[other];
                if (s_.splits[k].doubling < 0) lost_[other] += only_one, lost_[one] += only_other;
                counts_.splits[k] += only_one + only_other;
            }
        }
    }

    // Add to both sides' outsides, and count the speciations and duplications that give them.
    void count_vertical(const Numbers& reaching, int d, const Side& a, const Side& b) {
        const int link = sums_.link(d);
        const double *chances = steps_.chances[link].data(), factor = sums_.factors[d];
        double *taken = taken_[link].data(), *to_a = a.outside.data(), *to_b = b.outside.data();
        const Side& rarer = a.inside.entries.size() < b.inside.entries.size() ? a : b;
        for (const auto [state, _] : rarer.inside.entries) {
            if (!a.in[state] || !b.in[state]) continue;
            const double above = factor * reaching[state];
            for (int at = steps_.first[state]; at < steps_.first_transfer[state]; at++) {
                const int one = steps_.list[at].one, other = steps_.list[at].other;
                const double chance = above * chances[at];
                const double a_one = chance * a.in[one], a_other = chance * a.in[other];
                const double b_one = b.in[one], b_other = b.in[other];
                to_a[one] += chance * b_other, to_a[other] += chance * b_one;
                to_b[one] += a_other, to_b[other] += a_one;
                taken[at] += a_one * b_other + a_other * b_one;
            }
        }
    }

    // The same for transfers, for one side.
    void count_transfers(const Numbers& reaching, int d, const Side& own, const Side& sibling) {
        const double factor = sums_.factors[d];
        const int link = sums_.link(d);
        process_.transfer_origins(
            reaching, sibling.inside, sibling.in, own.inside, link,
            [&](int step, int state, double chance) {
                own.outside[state] += chance *= factor;
                taken_[link][step] += chance * own.in[state];
            },
            [&](int state, double near, double far) {
                own.outside[state] += factor * (near + far);
                counts_.arrivals[s_.branch_of(state)] += factor * far * own.in[state];
            });
    }

    void add_steps(int link) {
        for (size_t at = 0; at < steps_.list.size(); at++) {
            const Step& step = steps_.list[at];
            const double times = taken_[link][at];
            counts_.nodes[link][step.context] += times;
            if (step.split >= 0) counts_.splits[step.split] += times;
            if (step.event == Event::duplication && step.split < 0)
                counts_.duplications.observed[s_.places[step.one]] += times;
            if (step.event != Event::transfer) continue;
            counts_.transfers.observed[step.other] += times;
            if (step.split >= 0) losses_of(step.one).observed[step.other] += times;
        }
    }

    void add_expectations() {
        for (int state = 0; state < s_.size(); state++) {
            const double each = visits_[state] * steps_.stay[state];
            counts_.duplications.expected[s_.places[state]] += each * steps_.copied[state];
            if (const int branch = s_.places[state]; s_.sends(state))
                counts_.transfers.expected[branch] += each * steps_.sent[branch];
        }
        for (size_t k = 0; k < s_.splits.size(); k++) {
            if (s_.splits[k].doubling >= 0) continue;
            const double each = counts_.splits[k] / steps_.outcomes(s_, k);
            for (int side : {s_.splits[k].one, s_.splits[k].other}) {
                const double moved = each * steps_.moved(s_, k, side);
                for (int branch : s_.clades[side]) {
                    losses_of(side).expected[branch] += each * steps_.lost[side] + moved;
                    counts_.transfers.expected[branch] += moved;
                }
            }
        }
    }
};

}  // namespace sgt
