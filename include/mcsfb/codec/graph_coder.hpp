// A graph inside a stream, as a breadth-first walk meets its edges. The queue is a front that sweeps over a mesh, so a
// neighbour that is already in it is mostly near its head or its tail, and each vertex's number is coded only once.
// docs/stream-format.md specifies the bytes.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/codec/entropy/integer_models.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// A number that is mostly small: unary up to 8, and the rest in the gamma code. Contexts from 7 up share their models.
class CountModel {
 public:
  template <class Coder>
  std::uint64_t code(Coder& coder, std::uint64_t context, std::uint64_t value) {
    auto& larger = larger_[std::min<std::uint64_t>(context, 7)];
    std::uint64_t count = 0;
    while (count < 8 && coder.bit(larger[count], count < value)) ++count;
    return count < 8 ? count : 8 + rest_.code(coder, value - 8);
  }

 private:
  std::array<std::array<BitModel, 8>, 8> larger_{};
  GammaModel rest_;
};

/// A weight is one of the first 255 different ones, or else its exponent and its fraction are spelled out.
class WeightModel {
 public:
  template <class Coder>
  double code(Coder& coder, double weight) {
    auto bits = std::bit_cast<std::uint64_t>(weight);
    const auto found = std::find(known_.begin(), known_.end(), bits);
    index_ = index_model_.code(coder, index_, found == known_.end() ? 0 : found - known_.begin() + 1);
    require(index_ <= known_.size(), "a weight of its graph is missing");
    if (index_ > 0) return std::bit_cast<double>(known_[index_ - 1]);
    exponent_ += exponent_model_.code_signed(coder, static_cast<std::int64_t>((bits >> 52U) - exponent_));
    const unsigned zeros = coder.bit(is_short_, std::countr_zero(bits) >= 29) ? 29 : 0;  // A float has 29 bits fewer.
    bits = exponent_ << 52U | code_raw(coder, bits >> zeros, 52 - zeros) << zeros;
    require(exponent_ < 2047 && bits != 0, "a weight of its graph is not positive and finite");
    if (known_.size() < 255) known_.push_back(bits);
    return std::bit_cast<double>(bits);
  }

 private:
  std::vector<std::uint64_t> known_;
  std::uint64_t index_ = 0, exponent_ = 1023;
  CountModel index_model_;
  GammaModel exponent_model_;
  BitModel is_short_;
};

class GraphWalk {
 public:
  /// A decoder gives a graph without edges.
  explicit GraphWalk(const Pattern& graph) : graph_(&graph), place_(graph.size(), unseen) {}

  /// Calls `join` with the two ends of each edge, once.
  template <class Coder, class Join>
  void code(Coder& coder, const Join& join) {
    for (Row head = 0, root = 0; head < graph_->size(); ++head) {
      if (head == queue_.size()) {
        while (place_[root] != unseen) ++root;
        push({root, 0, 0, 0});
      }
      plan(head);
      const Entry from = queue_[head];
      Row degree = from.degree;
      std::array<std::size_t, 2> passed{0, 0};  // Places behind the head, and places at the tail.
      for (const int end : {0, 1}) {
        const auto& offsets = offsets_[end];
        const std::uint64_t count = queued_[end].code(coder, degree, offsets.size());
        for (std::size_t k = 0; k < count; ++k, ++degree) {
          const std::uint64_t gap = gap_[end].code(coder, k, k < offsets.size() ? offsets[k] - passed[end] - 1 : 0);
          require(gap < queue_.size() - head - 1 - passed[0] - passed[1], "an edge of its graph leads to no vertex");
          passed[end] += gap + 1;
          Entry& to = queue_[end == 0 ? head + passed[0] : queue_.size() - passed[1]];
          ++to.degree;
          join(from.vertex, to.vertex);
        }
      }
      const std::uint64_t count = fresh_.code(coder, degree, children_.size());
      for (std::size_t k = 0; k < count; ++k) {
        push(code_child(coder, from, k < children_.size() ? children_[k].second : 0, k == 0));
        join(from.vertex, queue_.back().vertex);
      }
    }
  }

 private:
  static constexpr Row unseen = ~Row{0};

  struct Entry {
    Row vertex;
    Row degree;  ///< Its edges so far.
    int step;    ///< Its number less its parent's.
    Row guess;   ///< The guess that its number was coded from.
  };

  void push(const Entry& entry) {
    place_[entry.vertex] = static_cast<Row>(queue_.size());
    queue_.push_back(entry);
  }

  /// The encoder's choices. A queued neighbour is counted from the nearer end. Children that touch the tail go first,
  /// and those that touch the head go last, which keeps the queue in its order along the front.
  void plan(Row head) {
    const auto is_queued = [&](Row vertex) { return place_[vertex] != unseen && place_[vertex] > head; };
    const auto near_head = [&](Row vertex) { return place_[vertex] - head < queue_.size() - place_[vertex]; };
    children_.clear();
    for (auto& offsets : offsets_) offsets.clear();
    for (const Row vertex : graph_->neighbours(queue_[head].vertex)) {
      if (place_[vertex] == unseen) {
        int pull = 0;
        for (const Row other : graph_->neighbours(vertex)) {
          if (is_queued(other)) pull += near_head(other) ? 1 : -1;
        }
        children_.emplace_back(pull, vertex);
      } else if (is_queued(vertex) && near_head(vertex)) {
        offsets_[0].push_back(place_[vertex] - head);
      } else if (is_queued(vertex)) {
        offsets_[1].push_back(queue_.size() - place_[vertex]);
      }
    }
    std::sort(children_.begin(), children_.end());
    for (auto& offsets : offsets_) std::sort(offsets.begin(), offsets.end());
  }

  /// A new vertex's number is a difference from the best of four guesses.
  template <class Coder>
  Entry code_child(Coder& coder, const Entry& parent, std::int64_t child, bool eldest) {
    const Entry& tail = queue_.back();
    const Entry& before_tail = queue_[std::max<std::size_t>(queue_.size(), 2) - 2];
    const std::array<std::int64_t, 4> guesses{parent.vertex, tail.vertex, std::int64_t{parent.vertex} + parent.step,
                                              before_tail.vertex};
    const auto cost = [&](std::int64_t guess) { return std::bit_width(magnitude_of(child - guess)); };
    const auto best = std::ranges::min_element(guesses, {}, cost) - guesses.begin();
    const std::uint64_t guess = guess_.code(coder, eldest ? parent.guess : 4 + tail.guess, best);
    require(guess < guesses.size(), "an edge of its graph leads to no vertex");
    child = static_cast<std::int64_t>(static_cast<std::uint64_t>(guesses[guess]) +
                                      difference_[guess].code_signed(coder, child - guesses[guess]));
    require(child >= 0 && child < graph_->size() && place_[child] == unseen,
            "an edge of its graph leads to no new vertex");
    return {static_cast<Row>(child), 1, static_cast<int>(child - parent.vertex), static_cast<Row>(guess)};
  }

  const Pattern* graph_;
  std::vector<Entry> queue_;  ///< Keeps the vertices that the head has passed.
  std::vector<Row> place_;
  std::vector<std::pair<int, Row>> children_;
  std::array<std::vector<std::size_t>, 2> offsets_;
  std::array<CountModel, 2> queued_, gap_;
  CountModel fresh_, guess_;
  std::array<GammaModel, 4> difference_;
};

/// `graph` is symmetric, with sorted rows and positive, finite weights. Its diagonal is not stored.
inline std::string encode_graph(const RealMatrix& graph) {
  RangeEncoder coder;
  WeightModel weights;
  GraphWalk(graph.pattern).code(coder, [&](Row from, Row to) {
    const auto row = graph.pattern.neighbours(from);
    const auto k = std::lower_bound(row.begin(), row.end(), to) - row.begin();
    weights.code(coder, graph.values[graph.pattern.starts[from] + k]);
  });
  return coder.finish();
}

/// Any bytes give such a graph, with a diagonal of zeros, or an Error. An edge is two of the `most_entries`.
inline RealMatrix decode_graph(std::string_view bytes, Index vertices, std::size_t most_entries) {
  RangeDecoder coder(bytes);
  WeightModel weights;
  std::vector<Eigen::Triplet<double>> entries;
  const Pattern no_edges{std::vector<std::size_t>(vertices + 1)};
  GraphWalk(no_edges).code(coder, [&](Row from, Row to) {
    require(entries.size() + 2 <= most_entries, "its graph has more edges than max_memory allows");
    const double weight = weights.code(coder, 0);
    entries.emplace_back(from, to, weight);
    entries.emplace_back(to, from, weight);
  });
  RowMajorSparse<double> matrix(vertices, vertices);
  matrix.setFromTriplets(entries.begin(), entries.end());
  entries = std::vector<Eigen::Triplet<double>>();  // Frees them before the last copy is made.
  return real_form(matrix);
}

}  // namespace mcsfb::detail
