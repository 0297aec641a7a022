// Reading the cheapest history out of the tables of events.hpp.
#pragma once

#include <cmath>

#include "events.hpp"
#include "topology.hpp"

namespace sgt {

struct Placed {
    int species;
    Event event;
    int losses;        // on the branch above
    bool transferred;  // whether that branch starts with a transfer
    double chance;     // of this kind of event against the others, given all above it
};

// `tables` has each node's summary. Of equal histories, the lowest and plainest is taken.
inline std::vector<Placed> reconcile(const Topology& tree, const std::vector<int>& tip_species,
                                     const Events& events, const std::vector<int>& tables) {
    const Species& species = events.species;
    std::vector<Placed> placed(tree.size());
    std::vector<int> start(tree.size(), -1), first(species.size());
    for (int here = 0; here < species.size(); here++)
        first[here] = species.left[here] < 0 ? here : first[species.left[here]];
    auto covers = [&](int above, int below) { return first[above] <= below && below <= above; };

    for (int node : tree.preorder(tree.root)) {
        Placed& own = placed[node];
        const int from = start[node], left = tree[node].left, right = tree[node].right;
        auto losses_to = [&](int here) {
            return from < 0 || own.transferred ? 0 : species.depth[here] - species.depth[from];
        };
        if (tree.is_tip(node)) {
            own = {tip_species[node], kLeaf, losses_to(tip_species[node]), own.transferred, 1};
            continue;
        }
        const int *a = &tables[size_t(left) * events.width()],
                  *b = &tables[size_t(right) * events.width()];
        constexpr Event kEventOf[] = {kSpeciation, kSpeciation, kDuplication, kTransfer, kTransfer};
        int least[] = {kNever, kNever, kNever}, best = kNever, way = 0;
        for (int here = 0; here < species.size(); here++) {
            if (from >= 0 &&
                (own.transferred ? covers(from, here) || covers(here, from) : !covers(from, here)))
                continue;
            auto ways = events.ways_at(here, a, b);
            for (int other = 0; other < 5; other++) {
                int weight = ways[other] + events.weights.loss * losses_to(here);
                least[kEventOf[other]] = std::min(least[kEventOf[other]], weight);
                if (weight < best || (weight == best && kEventOf[other] < kEventOf[way]))
                    best = weight, way = other, own.species = here;
            }
        }
        double odds = 0;
        for (int weight : least) odds += std::exp((best - weight) * kWeightUnit);
        own = {own.species, kEventOf[way], losses_to(own.species), own.transferred, 1 / odds};
        start[left] = start[right] = own.species;
        if (own.event == kSpeciation) {
            start[way ? right : left] = species.left[own.species];
            start[way ? left : right] = species.right[own.species];
        }
        if (own.event == kTransfer) placed[way == 3 ? left : right].transferred = true;
    }
    return placed;
}

}  // namespace sgt
