// Sequences that evolve along a tree under the fitted model, to hold the real ones against.
#pragma once

#include <random>

#include "pruning.hpp"

namespace sgt {

// Each site takes the class that is furthest behind its share.
inline std::vector<uint8_t> in_turn(const std::vector<double>& shares, size_t sites) {
    std::vector<double> owed(shares.size());
    std::vector<uint8_t> classes;
    while (classes.size() < sites) {
        for (size_t at = 0; at < shares.size(); at++) owed[at] += shares[at];
        classes.push_back(std::max_element(owed.begin(), owed.end()) - owed.begin());
        owed[classes.back()]--;
    }
    return classes;
}

// Fills a row of `sites` for each gene with state bits.
inline void simulate(Pruning& pruning, size_t sites, uint64_t seed, uint32_t* genes) {
    const Topology& tree = pruning.tree;
    const int states = pruning.states, categories = pruning.categories();
    const std::vector<uint8_t> classes = in_turn(pruning.class_shares(), sites);
    std::mt19937_64 random(seed);
    // Most sites stay as they are, so that is tried first.
    auto next_state = [&](const auto* chances, int state) {
        double rest = (random() >> 11) * 0x1p-53 - chances[state];
        for (int tried = 1; rest >= 0 && tried < states; tried++)
            rest -= chances[state = state + 1 == states ? 0 : state + 1];
        return state;
    };
    std::vector<uint8_t> rows(tree.size() * sites);
    for (int node : tree.preorder(tree.root)) {
        uint8_t* own = &rows[node * sites];
        if (node == tree.root) {
            for (size_t at = 0; at < sites; at++) own[at] = next_state(pruning.frequencies(), 0);
            continue;
        }
        const uint8_t* above = &rows[tree[node].parent * sites];
        const float* matrices = pruning.transitions(node, tree[node].length);
        for (size_t at = 0; at < sites; at++) {
            const int row = classes[at] * states + above[at];
            const bool varies = classes[at] < categories;
            own[at] = varies ? next_state(matrices + row * states, above[at]) : above[at];
        }
    }
    for (size_t at = 0; at < tree.tips * sites; at++) genes[at] = 1u << rows[at];
}

}  // namespace sgt
