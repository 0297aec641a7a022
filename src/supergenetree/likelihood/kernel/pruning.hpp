// Felsenstein's pruning on a tree that changes.
//
// Each branch carries a message up and one down. They are computed when asked for, and kept until
// something behind them changes, so a local edit costs only local work. A message that is kept
// always has its inputs kept too, which lets dropping stop at the first one that is gone.
#pragma once

#include <array>
#include <cstdlib>
#include <memory>
#include <new>

#include "newton.hpp"
#include "site_rates.hpp"
#include "substitution.hpp"
#include "topology.hpp"

namespace sgt {

class Pruning {
public:
    Topology tree;
    const int states, patterns;
    int64_t steps = 0;  // messages and tables made so far: a repeatable measure of work

    // `residues` has a row of state bits for each tip. `count` patterns fill whole blocks.
    Pruning(const Loops* loops, int tips, int count, int states, int categories,
            const uint32_t* residues, const float* weights)
        : tree(tips),
          states(states),
          patterns(count),
          loops_(*loops),
          categories_(categories),
          residues_(residues, residues + size_t(tips) * count),
          weights_(weights, weights + count),
          tip_known_(size_t(tips + 1) * (count / loops->lanes)),
          messages_(2 * tree.size()),
          matrices_(size_t(tree.size() + 1) * categories * states * states + kMostLanes),
          matrix_lengths_(tree.size() + 1),
          gains_(tree.size()) {
        layout_.blocks = count / loops->lanes;
        find_gaps();
        nothing_ = {nullptr, known_at_tip(tips)};
        for (int row = 0; row < categories * (states + 1); row++)
            ones_.insert(ones_.end(), loops->lanes, row % (states + 1) < states ? 1.f : 0.f);
        table_.values = allocate(size_t(count) * (categories * (states - 1) + 2) * sizeof(float));
        table_spans_.resize(layout_.blocks);
        table_.spans = table_spans_.data();
        spans_.assign(layout_.blocks, {0, uint8_t(categories)});
    }

    int categories() const { return categories_; }
    uint32_t any_state() const { return (1u << states) - 1; }
    const uint32_t* residues(int tip) const { return &residues_[size_t(tip) * patterns]; }
    const double* frequencies() const { return frequencies_.data(); }
    const float* weights() const { return weights_.data(); }

    // Of all sites: those of each rate category, and then the invariant ones.
    std::vector<double> class_shares() const {
        std::vector<double> shares(mixture_.shares);
        for (double& share : shares) share *= 1 - mixture_.invariant;
        shares.push_back(mixture_.invariant);
        return shares;
    }

    void set_matrix(const std::vector<double>& exchanges, const std::vector<double>& frequencies) {
        if (exchanges != exchanges_ || frequencies != frequencies_)
            eigen_ = EigenSystem(exchanges_ = exchanges, frequencies_ = frequencies);
    }

    // To be called after `set_matrix`. `invariant` is the share of invariant sites.
    void set_rates(double shape, double invariant) {
        const std::vector shares(categories_, 1.0 / categories_);
        set_categories(gamma_rates(shape, categories_), shares, invariant);
    }

    // The same, given each category's rate and its share of the sites that vary.
    void set_categories(const std::vector<double>& rates, const std::vector<double>& shares,
                        double invariant) {
        mixture_ = {rates, shares, invariant};
        has_site_rates_ ? mix_rates() : lay_out(mixture_);
    }

    // Give each site the rate that it has on the tree as it stands, and no other. With four
    // categories that is a quarter of the work, but the likelihood is no longer the model's.
    void fix_site_rates() {
        if (has_site_rates_ || categories_ == 1) return;
        mix_rates();
        std::vector<double> rates(mixture_.rates);
        for (double& rate : rates) rate /= 1 - mixture_.invariant;
        const RateClasses classes = classes_of(means_of({rates})[0], weights(), categories_);
        arrange(classes), has_site_rates_ = true;
        lay_out({classes.rates, std::vector(classes.rates.size(), 1.0), 0});
    }

    // Leave out each site's categories that are `negligible` on the tree as it stands, if that
    // leaves at `most` such a share. The likelihood stays the same here, and nearly so nearby.
    void drop_unlikely_rates(double negligible, double most) {
        mix_rates();
        std::vector indicators(categories_, std::vector<double>(categories_));
        for (int at = 0; at < categories_; at++) indicators[at][at] = 1;
        const LikelyCategories kept =
            likely_categories(means_of(indicators), weights(), negligible);
        if (kept.share > most) return;
        arrange(kept), left_out_ = kept.left_out;
        lay_out(mixture_);
    }

    // Go back to the model's whole mixture.
    void mix_rates() {
        if (is_exact()) return;
        std::vector<int> back(patterns);
        for (int place = 0; place < patterns; place++) back[order_[place]] = place;
        reorder(back), order_.clear();
        spans_.assign(layout_.blocks, {0, uint8_t(categories_)});
        has_site_rates_ = false, left_out_ = 0;
        lay_out(mixture_);
    }

    bool is_exact() const { return order_.empty(); }

    void set_length(int node, double length) {
        if (length == tree[node].length) return;
        drop_up(node);
        drop_down(node);
        tree.nodes[node].length = length;
    }

    // Give inner nodes new children. Those left without a parent are cut off from the tree.
    void rewire(const std::vector<Fork>& forks, int root) {
        if (root != tree.root) touch(tree.root);
        for (const Fork& fork : forks) touch(fork.node);
        for (const Fork& fork : forks)
            for (int child : {tree[fork.node].left, tree[fork.node].right})
                if (child >= 0) tree.nodes[child].parent = -1;
        for (const Fork& fork : forks) {
            tree.nodes[fork.node].left = fork.left;
            tree.nodes[fork.node].right = fork.right;
            for (int child : {fork.left, fork.right})
                if (child >= 0) tree.nodes[child].parent = fork.node;
        }
        tree.root = root;
    }

    // The log-likelihood, found at the branch above `node`; with `out`, each pattern's too.
    double total_at(int node, double* out = nullptr) {
        if (node == tree.root) node = tree[node].left;
        Side outside = above(node);
        const double total = loops_.meet(layout_, outside, need(up(node)), out);
        if (out && !is_exact()) {
            const std::vector arranged(out, out + patterns);
            for (int place = 0; place < patterns; place++) out[order_[place]] = arranged[place];
        }
        return total + left_out_;
    }

    // The same, keeping no message: for trying out rates, in little enough memory to stay cached.
    double total_once(double* out = nullptr) {
        drop_all();
        for (int node : tree.postorder(tree.root)) {
            if (node == tree.root) break;
            need(up(node));
            if (!tree.is_tip(node)) release(up(tree[node].left)), release(up(tree[node].right));
        }
        double total = total_at(tree.root, out);
        drop_all();
        return total;
    }

    // Fit one branch. Returns what the log-likelihood gained.
    double fit_branch(int node, double tolerance) {
        Side outside = above(node);
        loops_.tabulate(layout_, below(node), outside, table_);
        const Peak peak = climb_table(tree[node].length, tolerance);
        set_length(node, peak.length);
        return peak.gain;
    }

    // Go round the tree and fit every branch once; or, given the `least` gain that counts, only
    // those beside one that gained so much in the last round. Returns the whole gain.
    double sweep(double tolerance, double least) {
        const std::vector<int> order = tree.preorder(tree.root);
        std::vector<uint8_t> due(tree.size(), !least), due_below(tree.size());
        for (auto node = order.rbegin(); *node != tree.root; node++) {
            if (gains_[*node] < least) continue;
            for (int near : {*node, tree[*node].left, tree[*node].right, tree[*node].parent,
                             tree.sibling(*node)})
                if (near >= 0) due[near] = true;
        }
        for (auto node = order.rbegin(); *node != tree.root; node++)
            due_below[tree[*node].parent] |= due[*node] | due_below[*node];

        double gain = 0;
        for (int node : order) {
            if (node == tree.root) continue;
            gain += gains_[node] = due[node] ? fit_branch(node, tolerance) : 0;
            if (due_below[node] && !messages_[down(node)].values) send_down(node);
        }
        drop_down(tree[tree.root].left), drop_down(tree[tree.root].right);
        return gain;
    }

    // To be called before the grafts of a clade that is cut off are tried.
    void begin_grafts(int clade) {
        const size_t floats = size_t(patterns) * categories_ * 2 * states;
        if (!projection_) projection_ = allocate(floats * sizeof(float));
        loops_.project(layout_, below(clade), projection_);
    }

    // The best length and the log-likelihood if that clade were hung from the middle of the branch
    // above `target`. The tree does not change.
    Peak try_graft(int clade, int target, double tolerance) {
        const Side lower = below(target), upper = above(target);
        const float* matrices = transitions(tree.size(), tree[target].length / 2);
        loops_.tabulate_graft(layout_, {lower, upper, matrices, projection_, tree.is_tip(clade)},
                              table_);
        steps += 2, table_.offset += left_out_;
        return climb_table(tree[clade].length, tolerance);
    }

    // A matrix for each rate. A node's branch has its own `slot`, and a graft's the last.
    const float* transitions(int slot, double length) {
        float* matrices = &matrices_[size_t(slot) * categories_ * states * states];
        if (matrix_lengths_[slot] != length) loops_.transitions(layout_, length, matrices);
        matrix_lengths_[slot] = length;
        return matrices;
    }

private:
    struct Mixture {
        std::vector<double> rates, shares;
        double invariant;
    };

    const Loops loops_;
    const int categories_;
    Mixture mixture_;
    Layout layout_;
    std::vector<int> order_;  // of the patterns while they lack some categories; else empty
    std::vector<Span> spans_, table_spans_;
    bool has_site_rates_ = false;
    double left_out_ = 0;
    std::vector<uint32_t> residues_;
    std::vector<float> weights_, invariant_, ones_, chances_, shares_, basis_;
    std::vector<uint32_t> shared_states_;
    std::vector<uint8_t> tip_known_;
    std::vector<double> exchanges_, frequencies_, decays_;
    EigenSystem eigen_;
    std::vector<Message> messages_, spare_;
    std::vector<float> matrices_;
    std::vector<double> matrix_lengths_, gains_;
    std::vector<std::unique_ptr<void, void (*)(void*)>> memory_;
    std::vector<int> to_compute_, to_drop_;
    Message nothing_;
    Table table_;
    float* projection_ = nullptr;

    static int up(int node) { return 2 * node; }
    static int down(int node) { return 2 * node + 1; }
    uint8_t* known_at_tip(int tip) { return &tip_known_[size_t(tip) * layout_.blocks]; }

    void find_gaps() {
        const uint32_t any = any_state();
        shared_states_.assign(patterns, any);
        for (int tip = 0; tip < tree.tips; tip++) {
            const uint32_t* own = residues(tip);
            for (int at = 0, count = patterns; at < count; at++) shared_states_[at] &= own[at];
            for (int block = 0; block < layout_.blocks; block++, own += loops_.lanes)
                known_at_tip(tip)[block] =
                    std::any_of(own, own + loops_.lanes, [&](uint32_t one) { return one != any; });
        }
    }

    void reorder(const std::vector<int>& order) {
        auto apply = [&](auto* row) {
            const std::vector before(row, row + patterns);
            for (size_t place = 0; place < order.size(); place++) row[place] = before[order[place]];
        };
        apply(weights_.data());
        for (int tip = 0; tip < tree.tips; tip++) apply(&residues_[size_t(tip) * patterns]);
        find_gaps();
    }

    void arrange(const Arrangement& arrangement) {
        reorder(order_ = arrangement.order);
        spans_.clear();
        for (Span span : arrangement.spans)
            spans_.insert(spans_.end(), kMostLanes / loops_.lanes, span);
    }

    void lay_out(const Mixture& mixture) {
        const auto& [rates, shares, invariant] = mixture;
        const int categories = shares.size();
        const double chance = (1 - invariant) / categories;
        decays_.clear(), shares_.clear();
        for (double share : shares) shares_.push_back(share * categories);
        for (double rate : rates)
            for (double value : eigen_.values) decays_.push_back(value * rate / (1 - invariant));
        decays_.resize(decays_.size() + kMostLanes);
        chances_.clear(), basis_.clear();
        for (double frequency : frequencies_) chances_.push_back(frequency * chance);
        for (double entry : eigen_.basis) basis_.push_back(entry * std::sqrt(chance));
        invariant_.assign(patterns, 0);
        for (int state = 0; invariant > 0 && state < states; state++)
            for (int pattern = 0; pattern < patterns; pattern++)
                invariant_[pattern] +=
                    (shared_states_[pattern] >> state & 1) * invariant * frequencies_[state];
        layout_ = {layout_.blocks,    int(rates.size()), spans_.data(),         weights_.data(),
                   invariant_.data(), ones_.data(),      chances_.data(),       shares_.data(),
                   basis_.data(),     decays_.data(),    eigen_.products.data()};
        std::fill(matrix_lengths_.begin(), matrix_lengths_.end(), -1);
        drop_all();
    }

    // For each row of values by category, each pattern's posterior mean: its likelihood with those
    // values as weights, over that without. An invariant site has the value 0.
    std::vector<std::vector<double>> means_of(const std::vector<std::vector<double>>& rows) {
        std::vector<double> plain(patterns);
        total_at(tree.root, plain.data());
        const int node = tree[tree.root].left;
        const Side outside = above(node);
        const std::vector<float> none(patterns);
        std::vector means(rows.size(), plain);
        for (size_t row = 0; row < rows.size(); row++) {
            std::vector<float> shares(shares_);
            for (int at = 0; at < categories_; at++) shares[at] *= rows[row][at];
            Layout weighted = layout_;
            weighted.shares = shares.data(), weighted.invariant = none.data();
            loops_.meet(weighted, outside, need(up(node)), means[row].data());
            for (int at = 0; at < patterns; at++)
                means[row][at] = std::exp(means[row][at] - plain[at]);
        }
        return means;
    }

    float* allocate(size_t bytes) {
        memory_.emplace_back(std::aligned_alloc(64, (bytes + 63) / 64 * 64), std::free);
        if (!memory_.back()) throw std::bad_alloc();
        return static_cast<float*>(memory_.back().get());
    }

    // The room last given up is used first, for it is still in the cache.
    Message acquire() {
        if (spare_.empty()) {
            size_t floats = size_t(patterns) * categories_ * (states + 1);
            float* values = allocate(floats * sizeof(float) + layout_.blocks);
            return {values, reinterpret_cast<uint8_t*>(values + floats)};
        }
        Message message = spare_.back();
        spare_.pop_back();
        return message;
    }

    bool release(int message) {
        if (!messages_[message].values) return false;
        spare_.push_back(messages_[message]);
        messages_[message] = {};
        return true;
    }

    void drop_all() {
        for (size_t message = 0; message < messages_.size(); message++) release(message);
    }

    void drop_up(int node) {
        for (; release(up(node)) && tree[node].parent >= 0; node = tree[node].parent)
            drop_down(tree.sibling(node));
    }

    void drop_down(int top) {
        for (to_drop_.push_back(top); !to_drop_.empty();) {
            int node = to_drop_.back();
            to_drop_.pop_back();
            if (release(down(node)))
                to_drop_.insert(to_drop_.end(), {tree[node].left, tree[node].right});
        }
    }

    // Drop every message that has this node behind it.
    void touch(int node) {
        drop_up(node);
        if (tree[node].left >= 0) drop_down(tree[node].left), drop_down(tree[node].right);
    }

    // The messages that a message is made from; -1 for none.
    std::array<int, 2> inputs(int message) const {
        int node = message / 2, parent = tree[node].parent;
        if (message == down(node)) {
            if (parent < 0) return {-1, -1};
            return {up(tree.sibling(node)), parent == tree.root ? -1 : down(parent)};
        }
        if (tree.is_tip(node)) return {-1, -1};
        return {up(tree[node].left), up(tree[node].right)};
    }

    Side side_of(int message) {
        int node = message / 2;
        if (message == up(node) && tree.is_tip(node))
            return {{nullptr, known_at_tip(node)}, nothing_, residues(node)};
        auto [first, second] = inputs(message);
        return {first < 0 ? nothing_ : messages_[first], second < 0 ? nothing_ : messages_[second],
                nullptr};
    }

    void compute(int message, const uint8_t* wanted) {
        const float* matrices = transitions(message / 2, tree[message / 2].length);
        messages_[message] = acquire();
        loops_.send(layout_, side_of(message), matrices, wanted, messages_[message]);
        steps++;
    }

    Message need(int wanted) {
        for (to_compute_.push_back(wanted); !to_compute_.empty();) {
            int message = to_compute_.back();
            if (!messages_[message].values) {
                for (int input : inputs(message))
                    if (input >= 0 && !messages_[input].values) to_compute_.push_back(input);
                if (to_compute_.back() != message) continue;
                compute(message, nullptr);
            }
            to_compute_.pop_back();
        }
        return messages_[wanted];
    }

    // Where a clade has only gaps, its branches have no use for what comes from above. Such a
    // message is good for nothing else, and must be dropped after the sweep.
    void send_down(int node) {
        const uint8_t *left = need(up(tree[node].left)).known,
                      *right = need(up(tree[node].right)).known;
        std::vector<uint8_t> wanted(layout_.blocks);
        for (int block = 0; block < layout_.blocks; block++)
            wanted[block] = left[block] | right[block];
        above(node);
        compute(down(node), wanted.data());
    }

    Side ready_side(int message) {
        for (int input : inputs(message))
            if (input >= 0) need(input);
        return side_of(message);
    }
    Side below(int node) { return ready_side(up(node)); }
    Side above(int node) { return ready_side(down(node)); }

    Peak climb_table(double length, double tolerance) {
        steps += 2;
        return climb([&](double at) { return loops_.curve(layout_, table_, at); }, length,
                     tolerance);
    }
};

}  // namespace sgt
