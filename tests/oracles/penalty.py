"""The penalty of a rooted gene tree by its definition, trying every place for every node."""

import math
from functools import cache


def least_event_weight(tree, species_of, index, duplication, loss, transfer=math.inf):
    places = range(len(index.tree))
    under = [set(index.tree.postorder(place)) for place in places]

    def descending(node, place):
        return min(
            at(node, p) + loss * (index.depths[p] - index.depths[place]) for p in under[place]
        )

    def leaving(node, place):
        return min((at(node, p) for p in places if not under[p] & under[place]), default=math.inf)

    @cache
    def at(node, place):
        if not tree.children[node]:
            return 0 if index.leaf[species_of[tree.names[node]]] == place else math.inf
        ways = []
        for one, other in (tree.children[node], tree.children[node][::-1]):
            ways.append(duplication + descending(one, place) + descending(other, place))
            ways.append(transfer + descending(one, place) + leaving(other, place))
            if below := index.children[place]:
                ways.append(descending(one, below[0]) + descending(other, below[1]))
        return min(ways)

    return min(at(tree.root, place) for place in places)


def clock_penalty(tree, sites_of, weight, spread):
    """As docs/improving.md gives it."""
    heights, variances, sites, total = [], [], [], 0.0
    for node, children in enumerate(tree.children):
        if not children:
            heights.append(0.0), variances.append(0.0), sites.append(sites_of[tree.names[node]])
            continue
        a, b = children
        to_a, to_b = tree.lengths[a], tree.lengths[b]
        if node == tree.root:
            length = to_a + to_b
            to_a = min(max((heights[b] - heights[a] + length) / 2, 0), length)
            to_b = length - to_a
        x, y = heights[a] + to_a, heights[b] + to_b
        guess = (x * sites[a] + y * sites[b]) / (sites[a] + sites[b])
        u, v = (
            variances[c] + (spread * rise) ** 2 + (rise + 1 / sites[c]) / sites[c]
            for c in children
            for rise in [max(guess - heights[c], 0)]
        )
        total += math.log1p((x - y) ** 2 / (4 * (u + v)))
        total += math.log((u + v) * min(sites[a], sites[b]) ** 2) / 5
        heights.append((x * v + y * u) / (u + v))
        variances.append(u * v / (u + v))
        sites.append(max(sites[a], sites[b]))
    return weight * total
