// First guesses at branch lengths, from Fitch's parsimony.
#pragma once

#include "pruning.hpp"

namespace sgt {

// Give each branch the changes on it, over the sites that have a residue below it.
inline void guess_lengths(Pruning& pruning) {
    const Topology& tree = pruning.tree;
    const int count = pruning.patterns;
    const uint32_t any = pruning.any_state();
    std::vector<uint32_t> inner(size_t(tree.tips - 1) * count), spare(count);
    auto row = [&](int node) { return &inner[size_t(node - tree.tips) * count]; };
    auto states = [&](int node) { return tree.is_tip(node) ? pruning.residues(node) : row(node); };
    for (int node : tree.postorder(tree.root)) {
        if (tree.is_tip(node)) continue;
        const uint32_t *left = states(tree[node].left), *right = states(tree[node].right);
        uint32_t* out = row(node);
        for (int i = 0; i < count; i++)
            out[i] = left[i] & right[i] ? left[i] & right[i] : left[i] | right[i];
    }
    std::vector<int> weights(pruning.weights(), pruning.weights() + count);
    for (int node : tree.preorder(tree.root)) {
        uint32_t* chosen = tree.is_tip(node) ? spare.data() : row(node);
        const uint32_t *own = states(node),
                       *above = node == tree.root ? own : row(tree[node].parent);
        int changes = 0, sites = 0;
        for (int i = 0; i < count; i++) {
            uint32_t kept = own[i] & above[i], choice = kept ? kept : own[i], weight = weights[i];
            changes += kept ? 0 : weight;
            sites += own[i] == any ? 0 : weight;
            chosen[i] = choice & -choice;
        }
        double share = std::min((changes + 0.1) / (sites + 1), 0.6);
        pruning.set_length(node, node == tree.root ? 0 : share * (1 + share));
    }
}

}  // namespace sgt
