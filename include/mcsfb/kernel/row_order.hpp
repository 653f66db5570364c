// Chooses the order in which the kernel keeps its rows, so that neighbours share cache lines. It compares the caller's
// order with Cuthill-McKee's, and then sorts nearby rows by length, as the SELL-C-σ format does. No caller sees the
// order.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <vector>

#include "mcsfb/core/types.hpp"
#include "mcsfb/graph/ordering.hpp"
#include "mcsfb/kernel/sliced_matrix.hpp"

namespace mcsfb::detail {

/// How well an order suits the cache and the vector registers.
struct OrderQuality {
  Row bandwidth = 0;             ///< The largest |i − j| of an entry (i, j).
  double mean_log_distance = 0;  ///< The mean number of bits in |i − j|.
  double far_share = 0;          ///< The share of entries with |i − j| above `far_rows`.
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
  // The caller's order needs no permutation and may hold runs, so Cuthill-McKee's must divide the bandwidth by this,
  constexpr Row clearly_narrower = 4;
  constexpr double clearly_closer = 1;  // or save this many bits of the typical distance.
  // With more far entries than this most reads miss the cache, and with fewer slabs no wavefront can mend that.
  constexpr double most_far_share = 0.5;
  constexpr Row least_slabs = 8;
  // Above this share, sorting would break up more runs than it saves in padding.
  constexpr double lattice_share = 0.85;
  constexpr std::size_t window = 256;  // Rows move no farther, so that neighbours stay close.
  std::vector<Row> walk(graph.size());
  std::iota(walk.begin(), walk.end(), Row{0});
  OrderQuality quality = assess_order(graph, walk);
  std::vector<Row> banded = cuthill_mckee(graph);
  const OrderQuality other = assess_order(graph, banded);
  if (other.bandwidth < quality.bandwidth / clearly_narrower ||
      other.mean_log_distance < quality.mean_log_distance - clearly_closer) {
    walk.swap(banded);
    quality = other;
  }
  const bool unbanded = quality.far_share > most_far_share && quality.bandwidth > graph.size() / least_slabs;
  std::vector<Row> stored = unbanded ? hubs_first(graph) : walk;
  for (std::size_t first = 0; first < stored.size() && quality.on_diagonals < lattice_share; first += window) {
    std::array<Row, window> rows;
    std::array<SortKey, window> keys;
    const auto count = static_cast<Row>(std::min(window, stored.size() - first));
    for (Row k = 0; k < count; ++k) keys[k] = sort_key(graph.degree(rows[k] = stored[first + k]), k);
    sort_keys(keys.data(), keys.data() + count);
    for (Row k = 0; k < count; ++k) stored[first + k] = rows[low_of(keys[k])];
  }
  return {std::move(walk), std::move(stored)};
}

}  // namespace mcsfb::detail
