// A graph inside a stream: its edges as a breadth-first walk meets them, and then their weights, row by row.
// docs/stream-format.md specifies the bytes.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

#include "mcsfb/codec/entropy/integer_models.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// A number that is mostly small: unary up to 8, and the rest in the gamma code.
class CountModel {
 public:
  template <class Coder>
  std::uint64_t code(Coder& coder, std::uint64_t value) {
    std::uint64_t count = 0;
    while (count < larger_.size() && coder.bit(larger_[count], count < value)) ++count;
    return count < larger_.size() ? count : count + rest_.code(coder, value - count);
  }

 private:
  std::array<BitModel, 8> larger_{};
  GammaModel rest_;
};

/// Count models, of which an earlier number chooses one. All numbers from 7 up share the last.
struct CountModels {
  std::array<CountModel, 8> models{};
  CountModel& operator[](std::uint64_t context) { return models[std::min<std::uint64_t>(context, 7)]; }
};

/// The queue of the walk is a front that sweeps over a mesh. So a neighbour that is already in it is mostly near its
/// head or its tail, whatever the numbering, and each vertex's number is coded only once.
class GraphWalk {
 public:
  /// A decoder gives a graph without edges.
  explicit GraphWalk(const Pattern& graph) : graph_(&graph), place_(graph.size(), unseen) {}

  /// Calls `join` with the two ends of each edge, once.
  template <class Coder, class Join>
  void code(Coder& coder, Join join) {
    for (Row head = 0, root = 0; head < graph_->size(); ++head) {
      if (head == queue_.size()) {
        while (place_[root] != unseen) ++root;
        push({root, 0, 0, 0});
      }
      plan(head);
      const Entry from = queue_[head];
      std::uint64_t degree = from.degree;
      std::size_t first = head + 1;
      std::size_t last = queue_.size();
      for (int end = 0; end < 2; ++end) {
        const std::uint64_t count = queued_[end][degree].code(coder, gaps_[end].size());
        for (std::size_t k = 0; k < count; ++k, ++degree) {
          const std::uint64_t gap = gap_[end][k].code(coder, k < gaps_[end].size() ? gaps_[end][k] : 0);
          require(gap < last - first, "an edge of its graph leads to no vertex");
          Entry& to = queue_[end == 0 ? (first += gap + 1) - 1 : last -= gap + 1];
          ++to.degree;
          join(from.vertex, to.vertex);
        }
      }
      const std::uint64_t count = fresh_[degree].code(coder, children_.size());
      for (std::size_t k = 0; k < count; ++k) {
        push(code_child(coder, from, k < children_.size() ? children_[k] : 0, k == 0));
        join(from.vertex, queue_.back().vertex);
      }
    }
  }

 private:
  static constexpr Row unseen = ~Row{0};

  struct Entry {
    Row vertex;
    Row degree;         ///< Its edges so far.
    std::int64_t step;  ///< Its number less its parent's.
    std::size_t guess;  ///< The guess that its number was coded from.
  };

  void push(const Entry& entry) {
    place_[entry.vertex] = static_cast<Row>(queue_.size());
    queue_.push_back(entry);
  }

  /// The encoder's choices: each queued neighbour is counted from the nearer end.
  void plan(Row head) {
    children_.clear();
    places_.clear();
    for (const Row vertex : graph_->neighbours(queue_[head].vertex)) {
      if (place_[vertex] == unseen)
        children_.push_back(vertex);
      else if (place_[vertex] > head)
        places_.push_back(place_[vertex]);
    }
    std::sort(places_.begin(), places_.end());
    const auto middle = std::lower_bound(places_.begin(), places_.end(), (head + queue_.size() + 1) / 2);
    gaps_[0].clear();
    gaps_[1].clear();
    std::size_t first = head;
    std::size_t last = queue_.size();
    for (auto at = places_.begin(); at != middle; first = *at++) gaps_[0].push_back(*at - first - 1);
    for (auto at = places_.end(); at != middle; last = *at) gaps_[1].push_back(last - *--at - 1);
  }

  template <class Coder>
  Entry code_child(Coder& coder, const Entry& parent, Row child, bool eldest) {
    const Entry& tail = queue_.back();
    const std::array<std::int64_t, 4> guesses{parent.vertex, tail.vertex, parent.vertex + parent.step,
                                              parent.vertex + tail.step};
    const auto cost = [&](std::size_t k) { return std::bit_width(magnitude_of(child - guesses[k])); };
    std::size_t guess = 0;
    for (std::size_t k = 1; k < guesses.size(); ++k) guess = cost(k) < cost(guess) ? k : guess;
    guess = guess_[eldest ? parent.guess : 4 + tail.guess].code(coder, guess);
    require(guess < guesses.size(), "an edge of its graph leads to no vertex");
    const std::int64_t vertex =
        wrapping_sum(guesses[guess], difference_[guess].code_signed(coder, child - guesses[guess]));
    require(vertex >= 0 && vertex < graph_->size() && place_[vertex] == unseen,
            "an edge of its graph leads to no new vertex");
    return {static_cast<Row>(vertex), 1, vertex - parent.vertex, guess};
  }

  const Pattern* graph_;
  std::vector<Entry> queue_;
  std::vector<Row> place_, places_, children_;
  std::array<std::vector<std::size_t>, 2> gaps_;
  std::array<CountModels, 2> queued_, gap_;
  CountModels fresh_, guess_;
  std::array<GammaModel, 4> difference_;
};

/// A weight is one of the first 256 different ones, or else its exponent and its fraction are spelled out.
class WeightModel {
 public:
  template <class Coder>
  double code(Coder& coder, double weight) {
    auto bits = std::bit_cast<std::uint64_t>(weight);
    const auto found = indices_.find(bits);
    index_ = index_models_[index_].code(coder, found == indices_.end() ? 0 : found->second);
    require(index_ <= known_.size(), "a weight of its graph is missing");
    if (index_ > 0) return std::bit_cast<double>(known_[index_ - 1]);
    const std::int64_t change = exponent_model_.code_signed(coder, static_cast<std::int64_t>(bits >> 52U) - exponent_);
    exponent_ = wrapping_sum(exponent_, change);
    const unsigned zeros = coder.bit(is_short_, std::countr_zero(bits) >= 29) ? 29 : 0;  // A float has 29 bits fewer.
    bits = static_cast<std::uint64_t>(exponent_) << 52U | code_raw(coder, bits >> zeros, 52 - zeros) << zeros;
    require(exponent_ >= 0 && exponent_ < 2047 && bits != 0, "a weight of its graph is not positive and finite");
    if (known_.size() < 256) {
      known_.push_back(bits);
      indices_[bits] = known_.size();
    }
    return std::bit_cast<double>(bits);
  }

 private:
  std::vector<std::uint64_t> known_;
  std::unordered_map<std::uint64_t, std::size_t> indices_;
  std::uint64_t index_ = 0;
  std::int64_t exponent_ = 1023;
  CountModels index_models_;
  GammaModel exponent_model_;
  BitModel is_short_;
};

/// `graph` is symmetric, with sorted rows and positive, finite weights. Its diagonal is not stored.
inline std::string encode_graph(const RealMatrix& graph) {
  const Pattern& pattern = graph.pattern;
  RangeEncoder coder;
  GraphWalk(pattern).code(coder, [](Row, Row) {});
  WeightModel weights;
  for (Row row = 0; row < pattern.size(); ++row) {
    for (auto k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k) {
      if (pattern.columns[k] > row) weights.code(coder, graph.values[k]);
    }
  }
  return coder.finish();
}

/// Any bytes give such a graph, with a diagonal of zeros, or an Error. An edge is two of the `most_entries`.
inline RealMatrix decode_graph(std::string_view bytes, Index vertices, std::size_t most_entries) {
  RealMatrix graph{{std::vector<std::size_t>(vertices + 1)}, {}, std::vector<double>(vertices)};
  auto& [starts, columns] = graph.pattern;
  RangeDecoder coder(bytes);
  std::vector<std::pair<Row, Row>> edges;
  GraphWalk(graph.pattern).code(coder, [&](Row a, Row b) {
    require(edges.size() < most_entries / 2, "its graph has more edges than max_memory allows");
    edges.emplace_back(std::minmax(a, b));
  });

  for (const auto& [low, high] : edges) ++starts[low + 1], ++starts[high + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  columns.resize(starts.back());
  graph.values.resize(starts.back());
  // Mirroring one triangle row by row gives the other with sorted rows. So the lower one is mirrored there and back.
  std::vector<std::size_t> next = starts;
  for (const auto& [low, high] : edges) columns[next[high]++] = low;
  for (Row row = 0; row < vertices; ++row) {
    for (auto k = starts[row]; k < next[row]; ++k) columns[next[columns[k]]++] = row;
  }
  next = starts;
  WeightModel weights;
  for (Row row = 0; row < vertices; ++row) {
    for (auto k = next[row]; k < starts[row + 1]; ++k) {
      const std::size_t mirror = next[columns[k]]++;
      columns[mirror] = row;
      graph.values[mirror] = graph.values[k] = weights.code(coder, 0);
    }
  }
  return graph;
}

}  // namespace mcsfb::detail
