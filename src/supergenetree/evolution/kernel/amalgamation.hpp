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
        Numbers lost(s.size());

        // These are scaled so that an outside times an inside is a share of the total.
        std::vector<Partial> outsides(insides.size());
        for (Partial& outside : outsides) process.clear(outside);
        process.root_outside(1 / process.from_the_start(insides.back()), outsides.back());
        for (int branch = 0; branch < s.branches(); branch++) {
            const int state = s.state_of[branch];
            counts.originations[branch] = outsides.back().in[state] * insides.back().in[state];
        }
        for (int clade = graph.root(); clade >= 0; clade--) {
            Partial& outside = outsides[clade];
            process.pass_losses(outside, insides[clade].live);
            count_losses(outside, insides[clade], counts.splits, lost);
            for (int d = first_division[clade]; d < first_division[clade + 1]; d++) {
                const int left = graph.divisions[d].left, right = graph.divisions[d].right;
                count_events(outside, d, counts);
                process.add_outside(outside, insides[right], factors[d], outsides[left]);
                process.add_outside(outside, insides[left], factors[d], outsides[right]);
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
            process.add_events(insides[division.left], insides[division.right], factors[d], inside);
        }
        process.add_losses(inside);
        const double scale = std::exp(-inside.log_scale);
        for (int d = first; d < last; d++) factors[d] *= scale;
        inside.log_scale += most;
    }

    void count_losses(const Partial& outside, const Partial& inside, Numbers& taken,
                      Numbers& lost) const {
        const States& s = *process.states;
        for (int state : inside.live) {
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++) {
                const int one = s.splits[k].one, other = s.splits[k].other;
                const double above = outside.in[state];
                const double only_one = above * process.outcomes[k].only_one * inside.in[one];
                const double only_other = above * process.outcomes[k].only_other * inside.in[other];
                lost[other] += only_one, lost[one] += only_other;
                taken[k] += only_one + only_other;
            }
        }
    }

    void count_events(const Partial& outside, int d, Counts& counts) const {
        const States& s = *process.states;
        const Division& division = graph.divisions[d];
        const Partial &a = insides[division.left], &b = insides[division.right];
        for (int state : insides[division.clade].live) {
            const double above = factors[d] * outside.in[state];
            for (int k = s.first_split[state]; k < s.first_split[state + 1]; k++)
                counts.splits[k] +=
                    above * (process.speciation(k, a, b) + process.speciation(k, b, a));
            const int branch = s.branch_of(state);
            if (branch < 0) continue;
            counts.duplications.observed[branch] += above * process.duplication(branch, a, b);
            if (process.transfers)
                counts.transfers.observed[branch] +=
                    above * (process.transfer(branch, a, b) + process.transfer(branch, b, a));
        }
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
