// The loops of loops.hpp, written once and compiled for each processor's path.
#include "loops.hpp"

#include <cmath>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include "vectors.hpp"

namespace sgt {
namespace {

constexpr int kMostCategories = 32;
constexpr int32_t kNoExponent = -(1 << 30);
// No transition is less likely than this, so the product of two messages cannot underflow.
constexpr float kLeastTransition = 1e-18f;

// Walks a message's blocks.
template <int N>
struct Cursor {
    const Floats *rest, *block;
    const uint8_t* known;

    SGT_INLINE explicit Cursor(Message message)
        : rest((const Floats*)message.values), block(nullptr), known(message.known) {}

    SGT_INLINE bool advance(const Layout& layout, int place) {
        block = known[place] ? rest : (const Floats*)layout.ones;
        rest += known[place] * layout.categories * (N + 1);
        return known[place];
    }
};

// Walks a side's blocks.
template <int N>
struct Reader {
    Cursor<N> first, second;
    const Ints* tip;
    int place = 0;

    SGT_INLINE explicit Reader(const Side& side)
        : first(side.first), second(side.second), tip((const Ints*)side.tip) {}

    SGT_INLINE bool advance(const Layout& layout, int block) {
        place = block;
        if (tip) return first.known[block];
        bool known = first.advance(layout, block);
        return second.advance(layout, block) | known;
    }

    // A category's values, scaled to sum to about 1. Returns their exponent.
    SGT_INLINE Ints read(int category, Floats* x) const {
        if (tip) {
#pragma GCC unroll 20
            for (int i = 0; i < N; i++)
                x[i] = __builtin_convertvector((tip[place] >> i) & 1, Floats);
            return Ints{};
        }
        const Floats *a = first.block + category * (N + 1), *b = second.block + category * (N + 1);
        Floats even{}, odd{};
#pragma GCC unroll 20
        for (int i = 0; i < N; i++) {
            x[i] = a[i] * b[i];
            Floats& sum = i % 2 ? odd : even;
            sum = i < 2 ? x[i] : sum + x[i];
        }
        Ints exponent = (Ints)(even + odd) >> 23;
        Floats factor = (Floats)((254 - exponent) << 23);
#pragma GCC unroll 20
        for (int i = 0; i < N; i++) x[i] *= factor;
        return (Ints)a[N] + (Ints)b[N] + exponent - 127;
    }
};

// Rows `From` to `To` of a matrix times x, a register's worth of rows at a time.
template <int N, int To, int From = 0>
SGT_INLINE void multiply(const float* matrix, const Floats* x, Floats* __restrict out) {
    constexpr int kRows = To - From < 10 ? To - From : 10;
    Floats sums[kRows];
#pragma GCC unroll 10
    for (int i = 0; i < kRows; i++) sums[i] = matrix[(From + i) * N] * x[0];
#pragma GCC unroll 4
    for (int j = 1; j < N; j++) {
#pragma GCC unroll 10
        for (int i = 0; i < kRows; i++) sums[i] += matrix[(From + i) * N + j] * x[j];
    }
#pragma GCC unroll 10
    for (int i = 0; i < kRows; i++) out[From + i] = sums[i];
    if constexpr (From + kRows < To) multiply<N, To, From + kRows>(matrix, x, out);
}

// The same for a block of amino acids, of which eight sites can show only eight. A site is one of
// them or a gap, which every row of a transition matrix sums to 1 over.
template <int N>
SGT_INLINE void multiply_residues(const float* matrix, Ints residues, Floats* __restrict out) {
    const Ints is_gap = residues == (1 << N) - 1;
    residues &= ~is_gap;
    uint32_t shown = 0;
    for (int lane = 0; lane < kLanes; lane++) shown |= residues[lane];
    for (int from = 0; from < N; from += 10) {
        Floats sums[10];
#pragma GCC unroll 10
        for (int i = 0; i < 10; i++) sums[i] = __builtin_convertvector(-is_gap, Floats);
        for (uint32_t rest = shown; rest; rest &= rest - 1) {
            const int j = __builtin_ctz(rest);
            const Floats x = __builtin_convertvector((residues >> j) & 1, Floats);
#pragma GCC unroll 10
            for (int i = 0; i < 10; i++) sums[i] += matrix[(from + i) * N + j] * x;
        }
#pragma GCC unroll 10
        for (int i = 0; i < 10; i++) out[from + i] = sums[i];
    }
}

template <int N>
SGT_INLINE Floats weighted_dot(const float* weights, const Floats* x, const Floats* y) {
    Floats even{}, odd{};
#pragma GCC unroll 20
    for (int i = 0; i < N; i++) (i % 2 ? odd : even) += weights[i] * x[i] * y[i];
    return even + odd;
}

// The exponent that a block's invariant sites have: 0, for the patterns that can be one.
SGT_INLINE Ints invariant_exponent(Floats invariant) { return (invariant == 0) & kNoExponent; }

// exp(decay * length) - 1 for every decay. Both arrays are padded to whole vectors.
template <int N>
SGT_INLINE void decayed(const Layout& layout, double length, double* out) {
    for (int k = 0; k < layout.categories * (N - 1); k += 4)
        *(Doubles*)(out + k) = exp_minus_one(*(const Doubles*)(layout.decays + k) * length);
}

template <int N>
SGT_INLINE void transitions(const Layout& layout, double length, float* matrices) {
    double changes[kMostCategories * N];
    decayed<N>(layout, length, changes);
    for (int category = 0; category < layout.categories; category++) {
        float* matrix = matrices + category * N * N;
        for (int row = 0; row < N; row++) {
            Doubles sums[N / 4] = {};
            for (int k = 0; k < N - 1; k++) {
                auto* terms = (const Doubles*)(layout.products + (k * N + row) * N);
#pragma GCC unroll 5
                for (int j = 0; j < N / 4; j++)
                    sums[j] += changes[category * (N - 1) + k] * terms[j];
            }
#pragma GCC unroll 5
            for (int j = 0; j < N / 4; j++) {
                Doubles identity =
                    (Doubles)((Longs{0, 1, 2, 3} == row - 4 * j) & (Longs)(Doubles{} + 1));
                Doubles size = (Doubles)((Longs)(sums[j] + identity) & INT64_MAX);
                ((FourFloats*)(matrix + row * N))[j] =
                    __builtin_convertvector(size, FourFloats) + kLeastTransition;
            }
        }
    }
}

template <int N>
SGT_INLINE void send(const Layout& shared, const Side& side, const float* matrices,
                     const uint8_t* wanted, Message message) {
    const Layout layout = shared;  // a copy, which no store can be thought to change
    Reader<N> reader(side);
    Floats* out = (Floats*)message.values;
    for (int block = 0; block < layout.blocks; block++) {
        bool known = reader.advance(layout, block) && (!wanted || wanted[block]);
        message.known[block] = known;
        if (!known) continue;
        for (int category = 0; category < layout.categories; category++, out += N + 1) {
            if constexpr (N == 20) {
                if (reader.tip) {
                    multiply_residues<N>(matrices + category * N * N, reader.tip[block], out);
                    out[N] = Floats{};
                    continue;
                }
            }
            Floats x[N];
            Ints exponent = reader.read(category, x);
            multiply<N, N>(matrices + category * N * N, x, out);
            out[N] = (Floats)exponent;
        }
    }
}

template <int N>
SGT_INLINE double meet(const Layout& shared, const Side& side, Message message, double* patterns) {
    const Layout layout = shared;
    Reader<N> reader(side);
    Cursor<N> other(message);
    Total logs, exponents;
    for (int block = 0; block < layout.blocks; block++) {
        reader.advance(layout, block);
        other.advance(layout, block);
        Floats sum = ((const Floats*)layout.invariant)[block];
        Ints top = invariant_exponent(sum);
        for (int category = 0; category < layout.categories; category++) {
            Floats x[N];
            const Floats* y = other.block + category * (N + 1);
            Ints exponent = reader.read(category, x) + (Ints)y[N], higher = larger(top, exponent);
            Floats factor = layout.shares[category] * power_of_two(exponent - higher);
            sum = sum * power_of_two(top - higher) +
                  weighted_dot<N>(layout.frequencies, x, y) * factor;
            top = higher;
        }
        Floats weights = ((const Floats*)layout.weights)[block];
        logs.add(weights, logarithm(sum));
        exponents.add(weights, __builtin_convertvector(top, Floats));
        for (int lane = 0; patterns && lane < kLanes; lane++)
            patterns[block * kLanes + lane] = std::log(double(sum[lane])) + top[lane] * kLog2;
    }
    return logs.value() + exponents.value() * kLog2;
}

// A block of the table is the weights, the likelihood at length 0, and a term for each decay.
template <int N>
SGT_INLINE void tabulate(const Layout& shared, const Side& near, const Side& far, bool whole,
                         Table& table) {
    const Layout layout = shared;
    Reader<N> one(near), other(far);
    Floats* out = (Floats*)table.values;
    Total offset;
    table.blocks = 0;
    for (int block = 0; block < layout.blocks; block++) {
        bool known = one.advance(layout, block);
        if (!(other.advance(layout, block) && known) && !whole) continue;
        Floats invariant = ((const Floats*)layout.invariant)[block];
        Floats x[N], y[N], a[N - 1] = {}, b[N - 1], at_zero[kMostCategories], *terms = out + 2;
        Ints exponents[kMostCategories], top = invariant_exponent(invariant);
        for (int category = 0; category < layout.categories; category++) {
            exponents[category] = one.read(category, x) + other.read(category, y);
            top = larger(top, exponents[category]);
            at_zero[category] = weighted_dot<N>(layout.frequencies, x, y);
            if (!category || !one.tip) multiply<N, N - 1>(layout.basis, x, a);
            multiply<N, N - 1>(layout.basis, y, b);
#pragma GCC unroll 20
            for (int k = 0; k < N - 1; k++) terms[category * (N - 1) + k] = a[k] * b[k];
        }
        Floats sum = invariant * power_of_two(invariant_exponent(invariant) - top);
        for (int category = 0; category < layout.categories; category++, terms += N - 1) {
            Floats factor = layout.shares[category] * power_of_two(exponents[category] - top);
            sum += at_zero[category] * factor;
#pragma GCC unroll 20
            for (int k = 0; k < N - 1; k++) terms[k] *= factor;
        }
        out[0] = ((const Floats*)layout.weights)[block];
        out[1] = sum + 1e-30f;
        if (whole) offset.add(out[0], __builtin_convertvector(top, Floats));
        out = terms;
        table.blocks++;
    }
    table.offset = offset.value() * kLog2;
}

template <int N>
SGT_INLINE Curve curve(const Layout& layout, const Table& table, double length) {
    const int count = layout.categories * (N - 1);
    double changes[kMostCategories * N];
    float factors[kMostCategories * N][3];
    decayed<N>(layout, length, changes);
    for (int k = 0; k < count; k++) {
        factors[k][0] = changes[k];
        factors[k][1] = (changes[k] + 1) * layout.decays[k];
        factors[k][2] = factors[k][1] * layout.decays[k];
    }
    Total logs;
    Floats slopes{}, bends{};
    const Floats* row = (const Floats*)table.values;
    for (int block = 0; block < table.blocks; block++, row += count + 2) {
        Floats value = row[1], slope{}, bend{};
        for (int k = 0; k < count; k++) {
            value += factors[k][0] * row[k + 2];
            slope += factors[k][1] * row[k + 2];
            bend += factors[k][2] * row[k + 2];
        }
        logs.add(row[0], logarithm(value));
        Floats inverse = 1.f / value;
        slope *= inverse;
        slopes += row[0] * slope;
        bends += row[0] * (bend * inverse - slope * slope);
    }
    return {logs.value() + table.offset, sum_of(slopes), sum_of(bends)};
}

// While one of these lives, numbers too small for a float are 0. Some processors crawl on them.
struct FlushToZero {
#if defined(__x86_64__)
    unsigned before = _mm_getcsr();
    FlushToZero() { _mm_setcsr(before | 0x8040); }
    ~FlushToZero() { _mm_setcsr(before); }
#endif
};

// Each loop is inlined into a function of the path, and so compiled with its instructions.
#define SGT_PATH(Name, ...)                                                    \
    template <auto loop, typename Result, typename... Arguments>               \
    __VA_ARGS__ Result Name##_loop(Arguments... arguments) {                   \
        [[maybe_unused]] FlushToZero flush;                                    \
        return loop(arguments...);                                             \
    }                                                                          \
    template <int N>                                                           \
    constexpr Loops Name = {Name##_loop<transitions<N>>, Name##_loop<send<N>>, \
                            Name##_loop<meet<N>>, Name##_loop<tabulate<N>>,    \
                            Name##_loop<curve<N>>};

SGT_PATH(baseline, )
#if defined(__x86_64__)
SGT_PATH(avx2, __attribute__((target("avx2,fma"))))
SGT_PATH(avx512, __attribute__((target("avx2,fma,avx512f,avx512vl,avx512dq"))))
#endif

}  // namespace

const Loops* loops_for(int states, const std::string& path) {
#if defined(__x86_64__)
    if (path == "avx512" && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return states == 4 ? &avx512<4> : &avx512<20>;
    if (path == "avx2" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return states == 4 ? &avx2<4> : &avx2<20>;
#endif
    if (path == "baseline") return states == 4 ? &baseline<4> : &baseline<20>;
    return nullptr;
}

}  // namespace sgt
