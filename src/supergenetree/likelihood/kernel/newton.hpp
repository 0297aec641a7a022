// The best length of one branch.
#pragma once

#include <algorithm>
#include <cmath>

#include "loops.hpp"

namespace sgt {

constexpr double kShortest = 1e-8, kLongest = 100;  // PhyML's bounds

struct Peak {
    double length, value, gain;
};

// A branch's log-likelihood is near k log t - m t, whose peak is a better guess than a parabola's.
inline double towards_peak(double length, const Curve& at) {
    if (!(at.bend < 0)) return at.slope > 0 ? 3 * length + 1e-4 : length / 3;
    double newton = length - at.slope / at.bend, pull = -at.bend * length;
    if (at.slope < 0) return length * pull / (pull - at.slope);
    double peak = at.slope < 0.9 * pull ? length * pull / (pull - at.slope) : 0;
    return std::min(std::max(newton, peak), 3 * length + 0.1);
}

// Climb until a step promises less than `tolerance`. That last step is taken on trust.
template <typename CurveAt>
Peak climb(CurveAt curve_at, double length, double tolerance) {
    length = std::clamp(length, kShortest, kLongest);
    Curve at = curve_at(length);
    const double start = at.value;
    for (int step = 0; step < 40; step++) {
        double next = std::clamp(towards_peak(length, at), kShortest, kLongest);
        double promised = at.slope * (next - length) / 2;
        if (!std::isfinite(promised)) break;
        bool flat = promised < tolerance;
        if (flat && (at.bend < 0 || next == length))
            return {next, at.value + promised, at.value + promised - start};
        Curve there = curve_at(next);
        for (int halvings = 0; !(there.value >= at.value) && !flat && halvings < 8; halvings++)
            there = curve_at(next = (next + length) / 2);
        if (!(there.value > at.value)) break;
        length = next;
        at = there;
    }
    return {length, at.value, at.value - start};
}

}  // namespace sgt
