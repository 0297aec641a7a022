// Sums over all the trees that can be put together from a set of clades, and over all their
// histories, as in ALE (Szöllősi et al. 2013). A single tree is such a set too.
#pragma once

#include "process.hpp"

namespace sgt {

// One way to divide a gene clade. A tree's log weight is the sum of its divisions'.
struct Division {
    int clade, left, right;
    double weight;
};

// The genes are the first clades, and the root is the last. Divisions are in the order of their
// clades, and a clade comes after its parts.
struct CladeGraph {
    std::vector<int> species;  // of each gene
    std::vector<Division> divisions;

    int genes() const { return species.size(); }
    int root() const { return divisions.empty() ? 0 : divisions.back().clade; }
};

// By branch: how often an event happened, given the genes, and how often the model expected it to.
struct Tally {
    Numbers observed, expected;
};

struct Counts {
    Tally duplications, losses, transfers;
    Numbers originations, splits;
};

class Amalgamation {
public:
    const Process& process;
    const CladeGraph graph;
    std::vector<Partial> insides;
    std::vector<int> first_division;
    Numbers factors;  // each division's weight, on the scale of its clade's inside

    Amalgamation(const Process& process, CladeGraph clades)
        : process(process),
          graph(std::move(clades)),
          insides(graph.root() + 1),
          first_division(graph.root() + 2),
          factors(graph.divisions.size()) {
        for (const Division& division : graph.divisions) first_division[division.clade + 1]++;
        for (int clade = 0; clade <= graph.root(); clade++) {
            first_division[clade + 1] += first_division[clade];
            if (clade < graph.genes())
                process.gene(graph.species[clade], insides[clade]);
            else
                sum_divisions(clade);
        }
    }

    double log_total() const {
        return std::log(process.from_the_start(insides.back())) + insides.back().log_scale;
    }

    Counts count() const {
        const States& s = *process.states;
        const Numbers none(s.branches());
        Counts counts{{none, none}, {none, none}, {none, none}, none, Numbers(s.splits.size())};
        Numbers lost(s.size()), reaching(lost), row(lost), gains(lost);

        // By entry of each inside, and scaled so that the two multiply to a share of the total.
        std::vector<size_t> first(insides.size() + 1);
        for (size_t clade = 0; clade < insides.size(); clade++)
            first[clade + 1] = first[clade] + insides[clade].entries.size();
        Numbers outsides(first.back());
        auto lay_out = [&](int clade, Numbers& by_state) {
            const double* outside = &outsides[first[clade]];
            for (const auto& entry : insides[clade].entries) by_state[entry.state] = *outside++;
        };

        const double total = process.from_the_start(insides.back());
        double* top = &outsides[first[graph.root()]];
        for (auto [state, chance] : insides.back().entries) {
            *top = process.origination(state) / total;
            if (*top) counts.originations[s.branch_of(state)] = *top * chance;
            top++;
        }
        for (int clade = graph.root(); clade >= 0; clade--) {
            lay_out(clade, reaching);
            process.pass_losses(reaching, insides[clade]);
            count_losses(reaching, insides[clade], Spread(row, insides[clade]), counts.splits,
                         lost);
            for (int d = first_division[clade]; d < first_division[clade + 1]; d++) {
                for (int child : {graph.divisions[d].left, graph.divisions[d].right}) {
                    lay_out(child, gains);
                    count_origins(reaching, d, child, Spread(row, insides[child]), gains, counts);
                    double* outside = &outsides[first[child]];
                    for (const auto& entry : insides[child].entries)
                        *outside++ = gains[entry.state];
                }
            }
        }
        for (int state = 0; state < s.size(); state++)
            for (int branch : s.clades[state]) counts.losses.observed[branch] += lost[state];
        add_expectations(counts);
        return counts;
    }

private:
    void sum_divisions(int clade) {
        const int first = first_division[clade], last = first_division[clade + 1];
        for (int d = first; d < last; d++) {
            const auto [_, left, right, weight] = graph.divisions[d];
            factors[d] = weight + insides[left].log_scale + insides[right].log_scale;
        }
        const double most = *std::max_element(&factors[first], &factors[first] + (last - first));
        Partial& inside = insides[clade];
        process.begin(insides[graph.divisions[first].left], insides[graph.divisions[first].right],
                      inside);
        for (int d = first; d < last; d++) {
            factors[d] = std::exp(factors[d] - most);
            const Division& division = graph.divisions[d];
            process.add_events(insides[division.left], insides[division.right], factors[d]);
        }
        process.finish(inside);
        const double scale = std::exp(-inside.log_scale);
        for (int d = first; d < last; d++) factors[d] *= scale;
        inside.log_scale += most;
    }

    void count_losses(const Numbers& reaching, const Partial& inside, const Spread& in,
                      Numbers& taken, Numbers& lost) const {
        const States& s = *process.states;
        for (const auto [state, _] : inside.entries) {
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++) {
                const int one = s.splits[k].one, other = s.splits[k].other;
                const double only_one = reaching[state] * process.outcomes[k].only_one * in[one];
                const double only_other =
                    reaching[state] * process.outcomes[k].only_other * in[other];
                lost[other] += only_one, lost[one] += only_other;
                taken[k] += only_one + only_other;
            }
        }
    }

    // Add to a child's outside. Both children see each event, so each counts half of it; but a
    // transfer is counted by the one that stays on the donor's branch.
    void count_origins(const Numbers& reaching, int d, int child, const Spread& in,
                       Numbers& outside, Counts& counts) const {
        const Division& division = graph.divisions[d];
        const Partial& sibling = insides[division.left + division.right - child];
        const Partial& shared = process.transfers ? sibling : insides[division.clade];
        auto add = [&](Origin origin, int place, int state, double chance) {
            outside[state] += chance *= factors[d];
            const double share = chance * in[state];
            if (origin == Origin::speciation) counts.splits[place] += share / 2;
            if (origin == Origin::duplication) counts.duplications.observed[place] += share / 2;
            if (origin == Origin::staying) counts.transfers.observed[place] += share;
        };
        process.origins(reaching, shared, sibling, insides[child], add);
    }

    void add_expectations(Counts& counts) const {
        const States& s = *process.states;
        Numbers visits(s.size());
        for (int species : graph.species) visits[s.state_of[species]]++;
        for (size_t k = 0; k < s.splits.size(); k++) {
            const auto [both, only_one, only_other] = process.outcomes[k];
            const double each = counts.splits[k] / (both + only_one + only_other);
            visits[s.splits[k].state] += counts.splits[k];
            for (int branch : s.clades[s.splits[k].one])
                counts.losses.expected[branch] += each * only_other;
            for (int branch : s.clades[s.splits[k].other])
                counts.losses.expected[branch] += each * only_one;
        }
        for (int branch = 0; branch < s.branches(); branch++) {
            const double steps = visits[s.state_of[branch]] + counts.duplications.observed[branch] +
                                 counts.transfers.observed[branch];
            counts.duplications.expected[branch] = steps * process.duplicate[branch];
            counts.transfers.expected[branch] =
                steps * process.send[branch] * process.recipients[branch];
        }
    }
};

}  // namespace sgt
