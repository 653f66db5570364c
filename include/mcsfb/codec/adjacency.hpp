// The neighbours of a range of rows, and the share that each has in a row's weighted mean. They are stored in slices of
// eight rows (the sliced ELLPACK format), so that the means of a slice are summed side by side.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "mcsfb/codec/format.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// The rows that one call of a parallel loop takes. Their numbers stay in the first cache.
inline constexpr Index block_rows = 256;
using BlockOfWords = std::array<Word, block_rows>;

/// Calls `body(from, to)` on blocks of the rows from `first` to before `last`. A row costs about `cost` multiply-adds.
inline void for_blocks(Index first, Index last, Index cost, FunctionRef<void(Index, Index)> body) {
  parallel_for((last - first + block_rows - 1) / block_rows, cost * block_rows,
               [&](Index k) { body(first + k * block_rows, std::min(first + (k + 1) * block_rows, last)); });
}

class Adjacency {
 public:
  static constexpr Index slice_rows = 8;

  Index first = 0;
  Index last = 0;

  /// The rows from `from` to before `to`, with their neighbours among the rows before `limit`. `graph` has integer
  /// weights. `vertex_of` leads from a row to a vertex of `graph`, and `row_of` leads back.
  Adjacency(const RealMatrix& graph, std::span<const Row> vertex_of, std::span<const Row> row_of, Index from, Index to,
            Index limit)
      : first(from), last(to), starts_((to - from + slice_rows - 1) / slice_rows + 1) {
    const Pattern& pattern = graph.pattern;
    const Index slices = std::ssize(starts_) - 1;
    parallel_for(slices, 16 * slice_rows, [&](Index slice) {
      for (Index row = first + slice * slice_rows, end = std::min(row + slice_rows, last); row < end; ++row) {
        std::size_t count = 0;
        for (const Row vertex : pattern.neighbours(vertex_of[row])) count += row_of[vertex] < limit ? 1 : 0;
        starts_[slice + 1] = std::max(starts_[slice + 1], count * slice_rows);
      }
    });
    for (Index slice = 0; slice < slices; ++slice) starts_[slice + 1] += starts_[slice];
    columns_ = large_vector<Row>(static_cast<Index>(starts_.back() + look_ahead));
    shares_ = large_vector<std::uint16_t>(static_cast<Index>(starts_.back() + look_ahead));
    parallel_for(last - first, 32, [&](Index i) { fill_row(first + i, graph, vertex_of[first + i], row_of, limit); });
  }

  /// sums[i] = Σ share · x[neighbour] for the row `from` + i, up to the end of the slice that has the row before `to`.
  /// A slice must start at `from`.
  void weighted_sums(const Word* x, Index from, Index to, Word* sums) const {
    for (Index slice = (from - first) / slice_rows; from < to; from += slice_rows, sums += slice_rows, ++slice) {
      std::array<Word, slice_rows> sum{};
      for (std::size_t k = starts_[slice], end = starts_[slice + 1]; k < end; k += slice_rows) {
        __builtin_prefetch(&columns_[k + look_ahead]);
        __builtin_prefetch(&shares_[k + look_ahead]);
        for (Index i = 0; i < slice_rows; ++i) sum[i] += shares_[k + i] * x[columns_[k + i]];
      }
      std::ranges::copy(sum, sums);
    }
  }

  /// The same, as weighted means.
  void means(const Word* x, Index from, Index to, Word* means) const {
    weighted_sums(x, from, to, means);
    for (Index i = 0; i < to - from; ++i) means[i] = shift_rounded(means[i], format::share_bits);
  }

  [[nodiscard]] Word mean(const Word* x, Index row) const {
    Word sum = 0;
    for_each_neighbour(row, [&](Index other, Word share) { sum += share * x[other]; });
    return shift_rounded(sum, format::share_bits);
  }

  /// Calls `visit(neighbour, share)`.
  template <class Visit>
  void for_each_neighbour(Index row, const Visit& visit) const {
    for (std::size_t k = first_entry(row), end = end_entry(row); k < end && columns_[k] != row; k += slice_rows) {
      visit(Index{columns_[k]}, Word{shares_[k]});
    }
  }

 private:
  static constexpr std::size_t look_ahead = 512;  ///< Entries that are fetched early. The arrays have room for them.

  [[nodiscard]] std::size_t first_entry(Index row) const {
    return starts_[(row - first) / slice_rows] + (row - first) % slice_rows;
  }
  [[nodiscard]] std::size_t end_entry(Index row) const { return starts_[(row - first) / slice_rows + 1]; }

  /// Shares are rounded down, and the lowest row gets what is left over. So the mean of a constant is exact.
  void fill_row(Index row, const RealMatrix& graph, Row vertex, std::span<const Row> row_of, Index limit) {
    const Pattern& pattern = graph.pattern;
    const auto weight = [&](std::size_t k) { return static_cast<Word>(static_cast<std::int64_t>(graph.values[k])); };
    Word total = 0;
    for (auto k = pattern.starts[vertex]; k < pattern.starts[vertex + 1]; ++k) {
      total += row_of[pattern.columns[k]] < limit ? weight(k) : 0;
    }
    const auto shift = static_cast<unsigned>(std::bit_width(total >> 24U));
    const Word factor = (Word{1} << (32 + format::share_bits)) / std::max<Word>(total >> shift, 1);
    std::size_t entry = first_entry(row);
    std::size_t lowest = entry;
    Word left = Word{1} << format::share_bits;
    for (auto k = pattern.starts[vertex]; k < pattern.starts[vertex + 1]; ++k) {
      if (row_of[pattern.columns[k]] >= limit) continue;
      columns_[entry] = row_of[pattern.columns[k]];
      shares_[entry] = static_cast<std::uint16_t>((weight(k) >> shift) * factor >> 32U);
      left -= shares_[entry];
      if (columns_[entry] < columns_[lowest]) lowest = entry;
      entry += slice_rows;
    }
    if (total > 0) shares_[lowest] = static_cast<std::uint16_t>(shares_[lowest] + left);
    // A short row is padded with itself, at a share of 0.
    for (; entry < end_entry(row); entry += slice_rows) columns_[entry] = static_cast<Row>(row);
  }

  std::vector<std::size_t> starts_;  ///< Of each slice's entries. An entry of each of its rows follows in turn.
  std::vector<Row> columns_;
  std::vector<std::uint16_t> shares_;
};

}  // namespace mcsfb::detail
