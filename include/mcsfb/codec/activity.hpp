// How large a residual is expected to be, from those already coded within two edges of its vertex.
//
// Contexts are made of integers only, so that another processor's rounding cannot derail the decoder.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "mcsfb/codec/integer_models.hpp"
#include "mcsfb/lifting/hierarchy.hpp"

namespace mcsfb::detail {

class Activity {
 public:
  /// Goes to the next finer level, whose coarse vertices inherit the mean around them.
  void enter(const Level& level, const Level* coarser) {
    std::vector<Tally> finer(level.size());
    for (std::size_t row = 0; row < level.coarse_row.size(); ++row) {
      const Tally tally = tallies_[coarser->vertex[level.coarse_row[row]]];
      finer[level.vertex[row]] = inherited_weight * one(mean_of(tally + one(recent_ / 16)));
    }
    tallies_ = std::move(finer);
  }

  /// A log size.
  [[nodiscard]] int expected(std::span<const Row> neighbours) const {
    Tally total = recent_weight * one(recent_ / 16);
    for (const Row neighbour : neighbours) total += tallies_[neighbour];
    return mean_of(total);
  }

  void record(Row vertex, std::span<const Row> neighbours, std::int64_t residual) {
    const int size = log_size(magnitude_of(residual));
    const Tally tally = one(size);
    for (const Row neighbour : neighbours) tallies_[neighbour] += tally;
    tallies_[vertex] += own_weight * tally;
    recent_ += (16 * size - recent_) >> 5;
  }

 private:
  /// A sum of log sizes, above their count.
  using Tally = std::uint64_t;
  static constexpr unsigned count_bits = 26;

  // Against 1 for a residual two edges away. Halving or doubling any of them costs under 1% of the bits.
  static constexpr Tally own_weight = 2;
  static constexpr Tally inherited_weight = 3;
  static constexpr Tally recent_weight = 4;

  static Tally one(int size) { return (static_cast<Tally>(size) << count_bits) + 1; }

  /// The count wraps only beside the largest hubs, which costs bits and nothing else.
  static int mean_of(Tally tally) {
    const Tally count = std::max<Tally>(tally & ((Tally{1} << count_bits) - 1), 1);
    return static_cast<int>(std::min<Tally>((tally >> count_bits) / count, 64 * log_unit));
  }

  std::vector<Tally> tallies_;      ///< For each vertex, of its own residual and its neighbours'.
  int recent_ = 16 * 4 * log_unit;  ///< 16 times a moving average over the latest 32 rows.
};

/// Codes one residual for each row of the first `depth` levels, from the roots on. The rows that are `skipped`
/// have none.
template <class Coder>
void code_residuals(Coder& coder, const Hierarchy& hierarchy, int depth, std::span<const std::uint8_t> skipped,
                    std::vector<std::int64_t>& residuals) {
  ResidualModel model;
  Activity activity;
  for (int m = 0; m < depth; ++m) {
    const Level& level = hierarchy.levels()[m];
    activity.enter(level, m > 0 ? &hierarchy.levels()[m - 1] : nullptr);
    for (Index row = level.first_own_row(); row < level.size(); ++row) {
      if (!skipped.empty() && skipped[row] != 0) continue;
      const Row vertex = level.vertex[row];
      const std::span<const Row> neighbours = level.graph.pattern.neighbours(vertex);
      residuals[row] = model.code(coder, residuals[row], activity.expected(neighbours));
      activity.record(vertex, neighbours, residuals[row]);
    }
  }
}

}  // namespace mcsfb::detail
