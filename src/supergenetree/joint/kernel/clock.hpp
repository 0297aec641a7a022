// A soft clock: the two sides of a node should reach the tips after about the same distance.
//
// Their difference is a contrast (Felsenstein 1985), whose variance comes from uneven rates and
// from the finite sites. The penalty is its negative log density under Student's t with 4 degrees
// of freedom. The tail is heavy, so that a copy which really evolved fast costs little.
#pragma once

#include <algorithm>
#include <cmath>

namespace sgt {

// How far a node is from its tips, and the most residues that one of them has.
struct Height {
    double value, variance, sites;

    bool near(const Height& other) const {
        return std::abs(value - other.value) < 1e-9 &&
               std::abs(variance - other.variance) < 1e-12 && sites == other.sites;
    }
};

struct Clock {
    double weight;  // 2.5 gives the density itself
    double spread;  // the relative deviation of a branch's rate

    // Find the height of the node that joins two branches, and return its penalty.
    double join(const Height& a, double to_a, const Height& b, double to_b, Height& joint) const {
        const double x = a.value + to_a, y = b.value + to_b;
        // A branch's variance follows the length that it should have, not the one that it has.
        const double guess = (x * a.sites + y * b.sites) / (a.sites + b.sites);
        auto variance = [&](const Height& below) {
            double rise = std::max(guess - below.value, 0.0);
            return below.variance + spread * spread * rise * rise +
                   (rise + 1 / below.sites) / below.sites;
        };
        const double u = variance(a), v = variance(b), fewest = std::min(a.sites, b.sites);
        joint = {(x * v + y * u) / (u + v), u * v / (u + v), std::max(a.sites, b.sites)};
        if (!weight) return 0;
        return weight * (std::log1p((x - y) * (x - y) / (4 * (u + v))) +
                         std::log((u + v) * fewest * fewest) / 5);
    }

    // The least that joining the two can cost, whatever the lengths.
    double least(const Height& a, const Height& b) const {
        const double top = std::max(a.value, b.value);
        Height joint;
        return join(a, top - a.value, b, top - b.value, joint);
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
