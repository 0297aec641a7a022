// Two ways to spare a site some of the model's rate categories, given its rate on one tree.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "loops.hpp"

namespace sgt {

// Its blocks are the widest, so that it is the same on every path.
struct Arrangement {
    std::vector<int> order;   // of the patterns
    std::vector<Span> spans;  // of each block
};

// One rate for each site, as in the CAT approximation (Stamatakis 2006).
struct RateClasses : Arrangement {
    std::vector<double> rates;  // of each class: the mean of its sites'
};

// At `most` so many classes of equal size. Within one, the patterns keep their order, which puts
// their gaps together.
inline RateClasses classes_of(const std::vector<double>& rates, const float* weights, int most) {
    const int blocks = rates.size() / kMostLanes, count = std::min(most, blocks);
    RateClasses classes{{std::vector<int>(rates.size()), {}}, {}};
    const auto order = classes.order.begin();
    std::iota(order, classes.order.end(), 0);
    std::stable_sort(order, classes.order.end(), [&](int a, int b) { return rates[a] < rates[b]; });
    for (int number = 0; number < count; number++) {
        const int first = blocks * number / count, last = blocks * (number + 1) / count;
        std::sort(order + first * kMostLanes, order + last * kMostLanes);
        classes.spans.resize(last, {uint8_t(number), 1});
        double sum = 1e-9, sites = 1e-9;  // a class may hold only padding
        for (int at = first * kMostLanes; at < last * kMostLanes; at++)
            sum += weights[order[at]] * rates[order[at]], sites += weights[order[at]];
        classes.rates.push_back(sum / sites);
    }
    return classes;
}

// Each site without the categories that it is very unlikely to be in.
struct LikelyCategories : Arrangement {
    double left_out = 0;  // the log-likelihood that goes with them
    double share = 0;     // of all the categories of all the blocks, that is kept
};

// `chances` has each pattern's posterior probability, for each category in the order of their
// rates. A pattern gives up less than `negligible` at either end.
inline LikelyCategories likely_categories(const std::vector<std::vector<double>>& chances,
                                          const float* weights, double negligible) {
    const int categories = chances.size(), patterns = chances[0].size();
    std::vector<int> firsts(patterns), lasts(patterns, categories - 1);
    for (int at = 0; at < patterns; at++) {
        int &first = firsts[at], &last = lasts[at];
        for (double sum = 0; first < last && (sum += chances[last][at]) < negligible;) last--;
        for (double sum = 0; first < last && (sum += chances[first][at]) < negligible;) first++;
    }
    LikelyCategories kept{{std::vector<int>(patterns), {}}};
    std::iota(kept.order.begin(), kept.order.end(), 0);
    auto rank = [&](int at) { return std::pair(firsts[at] + lasts[at], lasts[at]); };
    std::stable_sort(kept.order.begin(), kept.order.end(),
                     [&](int a, int b) { return rank(a) < rank(b); });
    for (const int* block = kept.order.data(); kept.spans.size() < patterns / kMostLanes;) {
        int first = categories, last = 0;
        for (int lane = 0; lane < kMostLanes; lane++)
            first = std::min(first, firsts[block[lane]]), last = std::max(last, lasts[block[lane]]);
        for (int lane = 0; lane < kMostLanes; lane++, block++) {
            double lost = 0;
            for (int category = 0; category < categories; category++)
                if (category < first || category > last) lost += chances[category][*block];
            kept.left_out -= weights[*block] * std::log1p(-lost);
        }
        kept.spans.push_back({uint8_t(first), uint8_t(last - first + 1)});
        kept.share += double(last - first + 1) * kMostLanes / patterns / categories;
    }
    return kept;
}

}  // namespace sgt
