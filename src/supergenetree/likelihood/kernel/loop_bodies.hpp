// The loops of loops.hpp, written once for any width of vector.
//
// This is included within a namespace that defines `kLanes`, after <cmath> and <xmmintrin.h>.
#pragma once

#include "vectors.hpp"

constexpr int kMostCategories = 32;
constexpr int32_t kNoExponent = -(1 << 30);
// No transition is less likely than this, so the product of two messages cannot underflow.
constexpr float kLeastTransition = 1e-18f;

// Scale the values to sum to about 1, and return the exponent that this took out.
template <int N>
SGT_INLINE Ints rescale(Floats* x) {
    Floats even = x[0], odd = x[1];
#pragma GCC unroll 20
    for (int i = 2; i < N; i++) (i % 2 ? odd : even) += x[i];
    const Ints exponent = (Ints)(even + odd) >> 23;
    const Floats factor = (Floats)((254 - exponent) << 23);
#pragma GCC unroll 20
    for (int i = 0; i < N; i++) x[i] *= factor;
    return exponent - 127;
}

// Walks a message's blocks.
template <int N>
struct Cursor {
    const Floats *rest, *block;
    const uint8_t* known;

    SGT_INLINE explicit Cursor(Message message)
        : rest((const Floats*)message.values), block(nullptr), known(message.known) {}

    SGT_INLINE bool advance(const Layout& layout, int place) {
        block = known[place] ? rest : (const Floats*)layout.ones;
        rest += known[place] * layout.spans[place].count * (N + 1);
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
#pragma GCC unroll 20
        for (int i = 0; i < N; i++) x[i] = a[i] * b[i];
        return (Ints)a[N] + (Ints)b[N] + rescale<N>(x);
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

// The same for a block of amino acids, which few sites can show only a few of. A site is one of
// them or a gap, which every row of a transition matrix sums to 1 over.
template <int N>
SGT_INLINE void multiply_residues(const float* matrix, Ints residues, Floats* __restrict out) {
    const Ints is_gap = residues == (1 << N) - 1;
#if defined(SGT_WIDE)  // one instruction looks a row up for all the lanes
    const Ints columns = ((Ints) __builtin_convertvector(residues, Floats) >> 23) - 127;
#pragma GCC unroll 20
    for (int i = 0; i < N; i++) {
        const Floats* row = (const Floats*)(matrix + i * N);
        out[i] = is_gap ? Floats{} + 1 : __builtin_shuffle(row[0], row[1], columns);
    }
#else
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
#endif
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
    for (int k = 0; k < layout.rates * (N - 1); k += kDoubles)
        *(Doubles*)(out + k) = exp_minus_one(*(const Doubles*)(layout.decays + k) * length);
}

// So many categories at a time, which then share each load of the products.
template <int N, int Count>
SGT_INLINE void transitions_of(const Layout& layout, const double* changes, float* matrices) {
    constexpr int kAtOnce = 2;  // vectors
    for (int at = 0; at < N * N; at += kAtOnce * kDoubles) {
        Doubles sums[Count][kAtOnce] = {};
        for (int k = 0; k < N - 1; k++) {
            const Doubles* terms = (const Doubles*)(layout.products + k * N * N + at);
#pragma GCC unroll 8
            for (int i = 0; i < Count * kAtOnce; i++)
                sums[i / kAtOnce][i % kAtOnce] +=
                    changes[i / kAtOnce * (N - 1) + k] * terms[i % kAtOnce];
        }
        const Doubles* identity = (const Doubles*)(layout.products + (N - 1) * N * N + at);
#pragma GCC unroll 8
        for (int i = 0; i < Count * kAtOnce; i++) {
            const int category = i / kAtOnce, j = i % kAtOnce;
            Doubles size = (Doubles)((Longs)(sums[category][j] + identity[j]) & INT64_MAX);
            ((HalfFloats*)(matrices + category * N * N + at))[j] =
                __builtin_convertvector(size, HalfFloats) + kLeastTransition;
        }
    }
}

template <int N>
SGT_INLINE void transitions(const Layout& layout, double length, float* matrices) {
    double changes[kMostCategories * N];
    decayed<N>(layout, length, changes);
    int done = 0;
    for (; done + 4 <= layout.rates; done += 4)
        transitions_of<N, 4>(layout, changes + done * (N - 1), matrices + done * N * N);
    for (; done < layout.rates; done++)
        transitions_of<N, 1>(layout, changes + done * (N - 1), matrices + done * N * N);
}

// A category of a side's block, carried across a branch. Returns its exponent.
template <int N>
SGT_INLINE Ints carry(const Reader<N>& reader, int category, const float* matrices, Floats* out) {
    if constexpr (N == 20) {
        if (reader.tip) {
            multiply_residues<N>(matrices + category * N * N, reader.tip[reader.place], out);
            return Ints{};
        }
    }
    Floats x[N];
    const Ints exponent = reader.read(category, x);
    multiply<N, N>(matrices + category * N * N, x, out);
    return exponent;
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
        const Span span = layout.spans[block];
        const float* own = matrices + span.first * N * N;
        for (int category = 0; category < span.count; category++, out += N + 1)
            out[N] = (Floats)carry<N>(reader, category, own, out);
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
        const Span span = layout.spans[block];
        for (int category = 0; category < span.count; category++) {
            Floats x[N];
            const Floats* y = other.block + category * (N + 1);
            Ints exponent = reader.read(category, x) + (Ints)y[N], higher = larger(top, exponent);
            Floats factor = layout.shares[span.first + category] * power_of_two(exponent - higher);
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

// Fills a table. Its block is the weights, the likelihood at length 0, and a term for each decay.
template <int N>
struct TableWriter {
    const Layout& layout;
    Floats* out;
    Span* spans;
    Floats at_zero[kMostCategories];
    Ints exponents[kMostCategories];
    Total offset;
    int blocks = 0;

    SGT_INLINE TableWriter(const Layout& layout, Table& table)
        : layout(layout), out((Floats*)table.values), spans(table.spans) {}

    // `a` is one end in the eigenbasis, and `y` the other end as it is.
    SGT_INLINE void put(int category, const Floats* a, const Floats* y, Floats dot, Ints exponent) {
        Floats b[N - 1];
        multiply<N, N - 1>(layout.basis, y, b);
#pragma GCC unroll 20
        for (int k = 0; k < N - 1; k++) out[2 + category * (N - 1) + k] = a[k] * b[k];
        at_zero[category] = dot, exponents[category] = exponent;
    }

    // Bring the block's categories to one scale.
    SGT_INLINE void end_block(int block, bool with_offset) {
        const Floats invariant = ((const Floats*)layout.invariant)[block];
        const Span span = layout.spans[block];
        Ints top = invariant_exponent(invariant);
        for (int category = 0; category < span.count; category++)
            top = larger(top, exponents[category]);
        Floats sum = invariant * power_of_two(invariant_exponent(invariant) - top);
        Floats* terms = out + 2;
        for (int category = 0; category < span.count; category++, terms += N - 1) {
            Floats factor =
                layout.shares[span.first + category] * power_of_two(exponents[category] - top);
            sum += at_zero[category] * factor;
#pragma GCC unroll 20
            for (int k = 0; k < N - 1; k++) terms[k] *= factor;
        }
        out[0] = ((const Floats*)layout.weights)[block];
        out[1] = sum + 1e-30f;
        if (with_offset) offset.add(out[0], __builtin_convertvector(top, Floats));
        out = terms, spans[blocks++] = span;
    }

    SGT_INLINE void end(Table& table) const {
        table.blocks = blocks, table.offset = offset.value() * kLog2;
    }
};

template <int N>
SGT_INLINE void tabulate(const Layout& shared, const Side& near, const Side& far, Table& table) {
    const Layout layout = shared;
    Reader<N> one(near), other(far);
    TableWriter<N> writer(layout, table);
    for (int block = 0; block < layout.blocks; block++) {
        bool known = one.advance(layout, block);
        if (!(other.advance(layout, block) && known)) continue;
        Floats x[N], y[N], a[N - 1] = {};
        for (int category = 0, count = layout.spans[block].count; category < count; category++) {
            const Ints exponent = one.read(category, x) + other.read(category, y);
            if (!category || !one.tip) multiply<N, N - 1>(layout.basis, x, a);
            writer.put(category, a, y, weighted_dot<N>(layout.frequencies, x, y), exponent);
        }
        writer.end_block(block, false);
    }
    writer.end(table);
}

// For each block and category: the exponent, the side as it is, and the side in the eigenbasis.
template <int N>
SGT_INLINE void project(const Layout& shared, const Side& side, float* projection) {
    const Layout layout = shared;
    Reader<N> reader(side);
    Floats* out = (Floats*)projection;
    for (int block = 0; block < layout.blocks; block++) {
        reader.advance(layout, block);
        const int count = reader.tip ? 1 : layout.spans[block].count;
        for (int category = 0; category < count; category++) {
            out[0] = (Floats)reader.read(category, out + 1);
            multiply<N, N - 1>(layout.basis, out + 1, out + 1 + N);
            out += 2 * N;
        }
    }
}

// In one pass, since two messages that were written and read back would not stay in the cache.
template <int N>
SGT_INLINE void tabulate_graft(const Layout& shared, const Graft& graft, Table& table) {
    const Layout layout = shared;
    Reader<N> lower(graft.lower), upper(graft.upper);
    TableWriter<N> writer(layout, table);
    const Floats* hung = (const Floats*)graft.projection;
    for (int block = 0; block < layout.blocks; block++) {
        lower.advance(layout, block), upper.advance(layout, block);
        const Span span = layout.spans[block];
        const float* matrices = graft.matrices + span.first * N * N;
        for (int category = 0; category < span.count; category++) {
            Floats x[N], y[N];
            Ints exponent = carry<N>(lower, category, matrices, x);
            exponent += carry<N>(upper, category, matrices, y) + (Ints)hung[0];
#pragma GCC unroll 20
            for (int i = 0; i < N; i++) y[i] *= x[i];
            exponent += rescale<N>(y);
            const Floats dot = weighted_dot<N>(layout.frequencies, hung + 1, y);
            writer.put(category, hung + 1 + N, y, dot, exponent);
            hung += graft.is_tip ? 0 : 2 * N;
        }
        hung += graft.is_tip ? 2 * N : 0;
        writer.end_block(block, true);
    }
    writer.end(table);
}

template <int N>
SGT_INLINE Curve curve(const Layout& layout, const Table& table, double length) {
    double changes[kMostCategories * N];
    float factors[kMostCategories * N][3];
    decayed<N>(layout, length, changes);
    for (int k = 0; k < layout.rates * (N - 1); k++) {
        factors[k][0] = changes[k];
        factors[k][1] = (changes[k] + 1) * layout.decays[k];
        factors[k][2] = factors[k][1] * layout.decays[k];
    }
    Total logs;
    Floats slopes{}, bends{};
    const Floats* row = (const Floats*)table.values;
    for (int block = 0; block < table.blocks; block++) {
        const int count = table.spans[block].count * (N - 1);
        Floats value = row[1], slope{}, bend{};
        const auto* own = factors + table.spans[block].first * (N - 1);
        for (int k = 0; k < count; k++) {
            value += own[k][0] * row[k + 2];
            slope += own[k][1] * row[k + 2];
            bend += own[k][2] * row[k + 2];
        }
        logs.add(row[0], logarithm(value));
        Floats inverse = 1.f / value;
        slope *= inverse;
        slopes += row[0] * slope;
        bends += row[0] * (bend * inverse - slope * slope);
        row += count + 2;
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
#define SGT_PATH(Name, ...)                                      \
    template <auto loop, typename Result, typename... Arguments> \
    __VA_ARGS__ Result Name##_loop(Arguments... arguments) {     \
        [[maybe_unused]] FlushToZero flush;                      \
        return loop(arguments...);                               \
    }                                                            \
    template <int N>                                             \
    constexpr Loops Name = {kLanes,                              \
                            Name##_loop<transitions<N>>,         \
                            Name##_loop<send<N>>,                \
                            Name##_loop<meet<N>>,                \
                            Name##_loop<tabulate<N>>,            \
                            Name##_loop<project<N>>,             \
                            Name##_loop<tabulate_graft<N>>,      \
                            Name##_loop<curve<N>>};
