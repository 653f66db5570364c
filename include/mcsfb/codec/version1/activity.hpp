// How large a residual is expected to be, from those already coded within two edges of its vertex.
//
// Contexts are made of integers only, so that another processor's rounding cannot derail the decoder.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/version1/residual_model.hpp"
#include "mcsfb/lifting/hierarchy.hpp"

namespace mcsfb::detail::version1 {

/// A sum of log sizes, above their count.
using Tally = std::uint64_t;

/// One coder's view of the tallies, of which each vertex has one, for its own residual and its neighbours'.
class Activity {
 public:
  /// The next finer level's tallies. Its coarse vertices inherit the mean around them.
  [[nodiscard]] std::vector<Tally> inherit(const std::vector<Tally>& tallies, const Hierarchy& hierarchy, int m) const {
    const Level& level = hierarchy.levels()[m];
    std::vector<Tally> finer = large_vector<Tally>(level.size());
    parallel_for(level.first_own_row(), 8, [&](Index row) {
      const Tally tally = tallies[hierarchy.levels()[m - 1].node_of_row[level.coarser_row[row]]];
      finer[level.node_of_row[row]] = inherited_weight * one(mean_of(tally + one(recent_ / 16)));
    });
    return finer;
  }

  /// From now on it touches only the vertices from `first` to before `last`, so that others can work beside it.
  void view(std::vector<Tally>& tallies, Row first, Row last) {
    tallies_ = tallies.data();
    first_ = first;
    count_ = last - first;
  }

  /// A log size.
  [[nodiscard]] int expected(std::span<const Row> neighbours) const {
    Tally total = recent_weight * one(recent_ / 16);
    for (const Node neighbour : neighbours) {
      if (neighbour - first_ < count_) total += tallies_[neighbour];
    }
    return mean_of(total);
  }

  void record(Node node, std::span<const Row> neighbours, std::int64_t residual) {
    const int size = log_size(magnitude_of(residual));
    const Tally tally = one(size);
    for (const Node neighbour : neighbours) {
      if (neighbour - first_ < count_) tallies_[neighbour] += tally;
    }
    tallies_[node] += own_weight * tally;
    recent_ += (16 * size - recent_) >> 5;
  }

 private:
  static constexpr unsigned count_bits = 26;

  // Against 1 for a residual two edges away. Halving or doubling any of them costs under 1% of the bits.
  static constexpr Tally own_weight = 2;
  static constexpr Tally inherited_weight = 3;
  static constexpr Tally recent_weight = 4;

  static Tally one(int size) { return (static_cast<Tally>(size) << count_bits) + 1; }

  /// The count wraps only beside the largest hubs, which costs bits and nothing else.
  static int mean_of(Tally tally) {
    const Tally count = std::max<Tally>(tally & ((Tally{1} << count_bits) - 1), 1);
    return static_cast<int>(std::min<Tally>((tally >> count_bits) / count, Tally{64} * log_unit));
  }

  Tally* tallies_ = nullptr;
  Row first_ = 0;
  Row count_ = 0;
  int recent_ = 16 * 4 * log_unit;  ///< 16 times a moving average over the latest 32 rows.
};

/// How many range coders share a signal's residuals, so that threads can. Each has enough to learn its contexts from.
inline Index coders_for(Index vertices) {
  return static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(std::clamp<Index>(vertices >> 16U, 1, 16))));
}

/// Codes one residual for each row of the first `depth` levels, from the roots on. The rows that are `skipped` have
/// none. Each coder takes a stretch of each rung.
template <class Coder>
void code_residuals(std::span<Coder> coders, const Hierarchy& hierarchy, int depth,
                    std::span<const std::uint8_t> skipped, std::vector<std::int64_t>& residuals) {
  const Index parts = std::ssize(coders);
  std::vector<ResidualModel> models(parts);
  std::vector<Activity> activities(parts);
  std::vector<Tally> tallies;
  const auto code_rung = [&](const Level& level, RowRange rung) {
    // Within a rung, the vertices of one window all come before those of the next.
    const Index windows = (rung.last - rung.first + degree_window - 1) / degree_window;
    const auto start = [&](Index part) {
      return std::min(rung.last, rung.first + windows * part / parts * degree_window);
    };
    const auto first_vertex = [&](Index row) {
      if (row == rung.first || row == rung.last) return static_cast<Row>(row == rung.first ? 0 : level.size());
      return *std::min_element(level.node_of_row.begin() + row,
                               level.node_of_row.begin() + std::min(row + degree_window, rung.last));
    };
    parallel_for(parts, 64 * (rung.last - rung.first) / parts, [&](Index part) {
      // Copies, which can stay in registers and share no cache line with another thread's.
      Coder coder = std::move(coders[part]);
      Activity activity = activities[part];
      ResidualModel model = models[part];
      activity.view(tallies, first_vertex(start(part)), first_vertex(start(part + 1)));
      for (Index row = start(part), end = start(part + 1); row < end; ++row) {
        if (!skipped.empty() && skipped[row] != 0) continue;
        const Node node = level.node_of_row[row];
        const std::span<const Row> neighbours = level.graph.pattern.neighbours(node);
        residuals[row] = model.code(coder, residuals[row], activity.expected(neighbours));
        activity.record(node, neighbours, residuals[row]);
      }
      coders[part] = std::move(coder);
      activities[part] = activity;
      models[part] = model;
    });
  };
  for (int m = 0; m < depth; ++m) {
    const Level& level = hierarchy.levels()[m];
    tallies = activities.back().inherit(tallies, hierarchy, m);
    if (m == 0) code_rung(level, {0, level.size()});
    for (const Rung& rung : level.rungs) code_rung(level, {rung.first, rung.last});
  }
}

}  // namespace mcsfb::detail::version1
