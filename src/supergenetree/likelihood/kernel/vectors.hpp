// Vector arithmetic in the compiler's generic types, which it turns into any processor's own.
#pragma once

#include <cstdint>

#define SGT_INLINE inline __attribute__((always_inline))

namespace sgt {

typedef float Floats __attribute__((vector_size(32), aligned(4), may_alias));
typedef int32_t Ints __attribute__((vector_size(32), aligned(4), may_alias));
typedef double Doubles __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t Longs __attribute__((vector_size(32), aligned(8), may_alias));
typedef float FourFloats __attribute__((vector_size(16), aligned(4), may_alias));

constexpr double kLog2 = 0.6931471805599453;

SGT_INLINE Ints larger(Ints a, Ints b) { return a ^ ((a ^ b) & (b > a)); }

// 2 to a power that is at most 0; 0 where a float cannot hold it.
SGT_INLINE Floats power_of_two(Ints power) { return (Floats)(larger(power + 127, Ints{}) << 23); }

SGT_INLINE double sum_of(Floats x) {
    double sum = 0;
    for (int lane = 0; lane < 8; lane++) sum += x[lane];
    return sum;
}

// A sum of products in double precision, lane by lane.
struct Total {
    Doubles low{}, high{};

    SGT_INLINE void add(Floats a, Floats b) {
        low += Doubles{a[0], a[1], a[2], a[3]} * Doubles{b[0], b[1], b[2], b[3]};
        high += Doubles{a[4], a[5], a[6], a[7]} * Doubles{b[4], b[5], b[6], b[7]};
    }
    SGT_INLINE double value() const {
        Doubles both = low + high;
        return both[0] + both[1] + both[2] + both[3];
    }
};

// log |x|, from the exponent and the series of atanh about 1.
SGT_INLINE Floats logarithm(Floats x) {
    constexpr int32_t kRootOfHalf = 0x3f3504f3;
    Ints bits = ((Ints)x & 0x7fffffff) - kRootOfHalf;
    Floats mantissa = (Floats)((bits & 0x7fffff) + kRootOfHalf);
    Floats z = (mantissa - 1.f) / (mantissa + 1.f), zz = z * z;
    Floats series = z * (2.f + zz * (2.f / 3 + zz * (2.f / 5 + zz * (2.f / 7))));
    return series + __builtin_convertvector(bits >> 23, Floats) * float(kLog2);
}

// exp(x) - 1 for x <= 0, which keeps its digits on short branches.
SGT_INLINE Doubles exp_minus_one(Doubles x) {
    constexpr double kRounder = 0x1.8p52;  // adding it leaves a whole number in the last bits
    Longs far = x < -60;
    x = (Doubles)(((Longs)x & ~far) | ((Longs)(Doubles{} - 60) & far));
    Doubles rounded = x * (1 / kLog2) + kRounder;
    Doubles rest = x - (rounded - kRounder) * kLog2, series = Doubles{} + 1;
#pragma GCC unroll 10
    for (int term = 11; term > 1; term--) series = 1 + series * (rest * (1.0 / term));
    Doubles power = (Doubles)((((Longs)rounded + 1023) & 0x7ff) << 52);
    return power * (series * rest) + (power - 1);
}

}  // namespace sgt
