// Ranges of rows, and how threads share them.
#pragma once

#include <algorithm>
#include <vector>

#include "mcsfb/kernel/block.hpp"

namespace mcsfb::detail {

/// Rows of a block, with their lanes, as one array.
using RowValues = Eigen::Map<Eigen::ArrayXd>;

/// The rows from `first` to before `last`.
struct Rows {
  Index first = 0;
  Index last = 0;

  [[nodiscard]] RowValues of(Block<double>& block) const { return {block.row(first), (last - first) * block.lanes()}; }
};

/// A level's rows in pieces that each lie within one rung, ordered by their place in the graph. So a thread keeps to
/// the same part of the graph whichever rungs it works on, and finds its neighbours' values in its own cache.
struct Pieces {
  /// The most numbers that are handed out at once: a few such arrays fit in the first-level cache.
  static constexpr Index size = 1024;

  std::vector<Rows> all;

  void add_rung(Rows rung) {
    for (Index first = rung.first; first < rung.last; first = all.back().last) {
      all.push_back({first, std::min(rung.last, (first / size + 1) * size)});
    }
  }

  /// Calls `body(Rows)` in parallel on a `range` of whole rungs, in parts that do not depend on the number of threads.
  /// A number costs about `cost` multiply-adds.
  template <class Body>
  void for_each(Rows range, int lanes, Index cost, const Body& body) const {
    const Index count = std::ssize(all);
    const Index rows = size / lanes;
    parallel_for(count, cost * lanes * (range.last - range.first) / count, [&](Index k) {
      if (all[k].first < range.first || all[k].first >= range.last) return;
      for (Index first = all[k].first, last = 0; first < all[k].last; first = last) {
        last = std::min(all[k].last, (first / rows + 1) * rows);
        body(Rows{first, last});
      }
    });
  }
};

}  // namespace mcsfb::detail
