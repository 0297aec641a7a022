// A soft clock: the two sides of a node should reach the tips after about the same distance.
#pragma once

#include <algorithm>
#include <cmath>

namespace sgt {
inline double K[32] = {0, 4, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0.3, 0.2};

// How far a node is from its tips, and on how many sites that rests.
struct Height {
    double value, sites, variance;
};

struct Clock {
    double weight, spread;

    // Find the height of the node that joins two branches, and return its penalty.
    double join(const Height& a, double to_a, const Height& b, double to_b, Height& joint) const {
        double x = a.value + to_a, y = b.value + to_b;
        double sites = std::min(a.sites, b.sites);
        joint = {(x * a.sites + y * b.sites) / (a.sites + b.sites), std::max(a.sites, b.sites), 0};
        if (!weight) return 0;
        double occam = K[13] ? -K[13] * 0.5 * std::log((1 + (a.value > 0) * std::min(6.4 * to_a * sites, K[14])) * (1 + (b.value > 0) * std::min(6.4 * to_b * sites, K[14]))) : 0;
        double h = joint.value;
        if (K[0] == 0) {
            double variance = spread * spread * h * h + (2 * h + 1 / sites) / sites;
            return occam + weight * std::log1p((x - y) * (x - y) / (K[1] * variance));
        }
        auto var = [&](const Height& c, double t) {
            double e = K[2] * t + (1 - K[2]) * std::max(h - c.value, 0.0);
            return c.variance + spread * spread * e * (K[3] * e + (1 - K[3]) * h) + (K[4] * e * (1 + K[6] * e) + K[7] / c.sites) / c.sites;
        };
        double va = var(a, to_a), vb = var(b, to_b);
        joint.value = (x * vb + y * va) / (va + vb);
        joint.variance = va * vb / (va + vb);
        return occam + weight * std::log1p((x - y) * (x - y) / (K[1] * (va + vb))) + K[5] * 0.5 * std::log((va + vb) * sites * sites);
    }

    // The share of the root's branch that goes to `a`, when the root slides to where it fits best.
    static double slide(const Height& a, const Height& b, double length) {
        return std::clamp((b.value - a.value + length) / 2, 0.0, length);
    }

    double root(const Height& a, const Height& b, double length, Height& joint) const {
        double to_a = slide(a, b, length);
        return join(a, to_a, b, length - to_a, joint);
    }
};

}  // namespace sgt
