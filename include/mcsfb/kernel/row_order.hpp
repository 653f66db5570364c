// The order in which the kernel keeps its rows. No caller sees it.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>
#include <vector>

#include "mcsfb/core/types.hpp"
#include "mcsfb/graph/ordering.hpp"

namespace mcsfb::detail {

/// The rows that are stored and multiplied side by side.
inline constexpr int slice_rows = 8;

/// Rows farther apart than this, 4 MB of a wide block, are unlikely to be in the cache together.
inline constexpr Index far_rows = 1 << 16U;

/// How well an order suits the cache and the vector registers.
struct OrderQuality {
  Row bandwidth = 0;
  double mean_log_distance = 0;
  double far_share = 0;
  /// The share of entries (i, j) that an entry (i + 1, j + 1) follows.
  double on_diagonals = 0;
};

inline OrderQuality assess_order(const Pattern& graph, const std::vector<Row>& order) {
  const std::vector<Row> position = inverse_permutation(order);
  std::vector<Row> expected_in(graph.size() + 1);  // For each column, the row that would continue a diagonal there.
  OrderQuality quality;
  Index bits = 0;
  Index far = 0;
  Index continued = 0;
  for (Row i = 0; i < graph.size(); ++i) {
    for (const Row neighbour : graph.neighbours(order[i])) {
      const Row j = position[neighbour];
      const Row distance = std::max(i, j) - std::min(i, j);
      quality.bandwidth = std::max(quality.bandwidth, distance);
      bits += static_cast<Index>(std::bit_width(distance));
      far += distance > far_rows ? 1 : 0;
      continued += i > 0 && expected_in[j] == i ? 1 : 0;
    }
    for (const Row neighbour : graph.neighbours(order[i])) expected_in[position[neighbour] + 1] = i + 1;
  }
  const auto entries = static_cast<double>(std::max<std::size_t>(graph.columns.size(), 1));
  quality.mean_log_distance = static_cast<double>(bits) / entries;
  quality.far_share = static_cast<double>(far) / entries;
  quality.on_diagonals = static_cast<double>(continued) / entries;
  return quality;
}

struct RowOrders {
  /// The caller's order, or Cuthill-McKee's where that is clearly better.
  std::vector<Row> walk;
  /// The same, or hubs first if it is far from banded, with short moves that even out the rows of each slice.
  std::vector<Row> stored;
};

/// Unless the entries line up along diagonals, as on a lattice, nearby rows are sorted by length to save padding.
inline RowOrders choose_row_orders(const Pattern& graph) {
  std::vector<Row> walk(graph.size());
  std::iota(walk.begin(), walk.end(), Row{0});
  OrderQuality quality = assess_order(graph, walk);
  std::vector<Row> banded = cuthill_mckee(graph);
  const OrderQuality other = assess_order(graph, banded);
  if (other.bandwidth < quality.bandwidth / 4 || other.mean_log_distance < quality.mean_log_distance - 1) {
    walk.swap(banded);
    quality = other;
  }
  const bool unbanded = quality.far_share > 0.5 && quality.bandwidth > graph.size() / 8;
  std::vector<Row> stored = unbanded ? hubs_first(graph) : walk;
  constexpr std::size_t window = 256;
  for (std::size_t first = 0; first < stored.size() && quality.on_diagonals < 0.85; first += window) {
    std::ranges::stable_sort(std::span(stored).subspan(first, std::min(window, stored.size() - first)), {},
                             [&](Row row) { return graph.degree(row); });
  }
  return {std::move(walk), std::move(stored)};
}

}  // namespace mcsfb::detail
