// Names a range of a level's rows, does the vector arithmetic of the lifting steps on it, and shares it among the
// threads in pieces that fit the first-level cache.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "mcsfb/core/function_ref.hpp"
#include "mcsfb/kernel/block.hpp"

namespace mcsfb::detail {

/// The numbers in some consecutive rows of a block, as one array.
using RowValues = std::span<double>;

/// y = a · u + b · v, where u or v may be y.
inline void combine_rows(RowValues y, double a, RowValues u, double b, RowValues v) {
  constexpr std::size_t line = line_length<double>;
  std::size_t i = 0;
  for (; i + line <= y.size(); i += line) (a * Line<double>::load(&u[i]) + b * Line<double>::load(&v[i])).store(&y[i]);
  for (; i < y.size(); ++i) y[i] = a * u[i] + b * v[i];
}

/// Multiplies each row of y by its own factor.
inline void scale_rows(RowValues y, int lanes, const double* factors) {
  constexpr std::size_t line = line_length<double>;
  std::size_t i = 0;
  if (lanes > 1) {
    for (; i < y.size(); i += line) (*factors++ * Line<double>::load(&y[i])).store(&y[i]);
  }
  for (; i + line <= y.size(); i += line) (Line<double>::load(factors + i) * Line<double>::load(&y[i])).store(&y[i]);
  for (; i < y.size(); ++i) y[i] *= factors[i];
}

inline void copy_rows(RowValues to, RowValues from) {
  std::copy(from.begin(), from.end(), to.begin());
}

inline void zero_rows(RowValues y) {
  std::fill(y.begin(), y.end(), 0.0);
}

/// The rows from `first` to before `last`.
struct RowRange {
  Index first = 0;
  Index last = 0;

  [[nodiscard]] RowValues of(Block<double>& block) const { return {block.row(first), block.row(last)}; }
};

/// A level's rows in pieces that each lie within one rung, ordered by their place in the graph. So a thread keeps to
/// the same part of the graph whichever rungs it works on, and finds its neighbours' values in its own cache.
struct Pieces {
  /// The most numbers that are handed out at once: a few such arrays fit in the first-level cache.
  static constexpr Index size = 1024;

  std::vector<RowRange> all;

  /// Calls `body(RowRange)` in parallel on a `range` of whole rungs, in parts that do not depend on the number of
  /// threads. A number costs about `cost` multiply-adds.
  void for_each(RowRange range, int lanes, Index cost, FunctionRef<void(RowRange)> body) const {
    const Index count = std::ssize(all);
    const Index rows = size / lanes;
    parallel_for(count, cost * lanes * (range.last - range.first) / count, [&](Index k) {
      if (all[k].first < range.first || all[k].first >= range.last) return;
      for (Index first = all[k].first, last = 0; first < all[k].last; first = last) {
        last = std::min(all[k].last, (first / rows + 1) * rows);
        body(RowRange{first, last});
      }
    });
  }
};

}  // namespace mcsfb::detail
