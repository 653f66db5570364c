// The off-diagonal entries in sliced ELLPACK form: eight rows at a time, one slot after another.
//
// A slot holds one entry of each row. In a *run* their columns are consecutive, so one index stands for all eight and
// one vector load reads them. A *scattered* slot has eight indices, and short rows point at a row of zeros. What a hub
// has beyond its slice-mates goes to a *tail* of its own. When all entries are equal, no values are stored.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/real_matrix.hpp"
#include "mcsfb/kernel/row_order.hpp"

namespace mcsfb::detail {

/// The same numbers in both precisions, since random probes need only single.
struct BothPrecisions {
  std::vector<float> singles;
  std::vector<double> doubles;

  void push_back(double value) {
    singles.push_back(static_cast<float>(value));
    doubles.push_back(value);
  }

  template <class Real>
  [[nodiscard]] const Real* data() const {
    if constexpr (std::is_same_v<Real, float>) {
      return singles.data();
    } else {
      return doubles.data();
    }
  }
};

class SlicedMatrix {
 public:
  struct Slice {
    Row runs = 0;
    Row scattered = 0;
  };
  struct Tail {
    Row row = 0;
    Row length = 0;
  };
  /// Where a tile's data begin. Its slices come first in `columns` and `values`, and then its tails.
  struct TileStart {
    std::size_t column = 0;
    std::size_t value = 0;
    std::size_t tail = 0;
    Index work = 0;  ///< Multiply-adds in all earlier tiles.
  };

  /// How many entries before its use a row is prefetched. `columns` ends with padding for that many, and for a slice.
  static constexpr Index look_ahead = 64;

  double unit = 0;  ///< An entry is this times its stored value, or just this if none is stored.
  bool weighted = false;
  bool far_reaching = false;  ///< Many entries lie so far from the diagonal that a wide step waits for memory.
  std::vector<Slice> slices;
  std::vector<Tail> tails;
  std::vector<Row> columns;
  BothPrecisions values;
  std::vector<TileStart> tile_starts{TileStart{}};
  std::vector<Index> tile_reach;  ///< One more than the last tile that each tile reads.

  SlicedMatrix() = default;

  /// Row i is row `order[i]` of `matrix`, and `position` is the inverse of `order`.
  SlicedMatrix(const RealMatrix& matrix, const std::vector<Row>& order, const std::vector<Row>& position)
      : zero_row_(static_cast<Row>(tiles_of(std::ssize(order)) * tile_rows)) {
    for (const double value : matrix.values) {
      if (std::abs(value) > std::abs(unit)) unit = value;
      weighted = weighted || value != matrix.values.front();
    }
    std::size_t far_entries = 0;
    std::vector<Entries> rows(tile_rows);
    for (Row first = 0; first < zero_row_; first += tile_rows) {
      Row reach = first;
      for (Row i = 0; i < tile_rows && first + i < order.size(); ++i) {
        const Row source = order[first + i];
        for (auto k = matrix.pattern.starts[source]; k < matrix.pattern.starts[source + 1]; ++k) {
          rows[i].emplace_back(position[matrix.pattern.columns[k]], matrix.values[k] / unit);
          reach = std::max(reach, rows[i].back().first);
          far_entries += std::abs(Index{rows[i].back().first} - first) > far_rows ? 1 : 0;
        }
        // Slots are taken from the back, so this makes their columns rise.
        std::sort(rows[i].rbegin(), rows[i].rend());
      }
      tile_reach.push_back(reach / tile_rows + 1);
      add_tile(first, rows);
    }
    const bool mostly_runs = columns.size() < matrix.values.size() / 2;  // The processor prefetches those itself.
    far_reaching = !mostly_runs && far_entries > matrix.values.size() / 8;
    const Index most_slots = std::ranges::max(slices, {}, &Slice::scattered).scattered;
    columns.resize(columns.size() + std::max(look_ahead, most_slots * slice_rows), zero_row_);
  }

  /// Calls `visit(row, column)` for every entry, tile after tile.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    const Row* column = columns.data();
    for (Row first = 0; first < zero_row_; first += slice_rows) {
      const Slice slice = slices[first / slice_rows];
      for (Row slot = 0; slot < slice.runs; ++slot, ++column) {
        for (Row i = 0; i < slice_rows; ++i) visit(first + i, *column + i);
      }
      for (Row k = 0; k < slice.scattered * slice_rows; ++k, ++column) {
        if (*column != zero_row_) visit(first + k % slice_rows, *column);
      }
      if ((first + slice_rows) % tile_rows != 0) continue;
      for (auto t = tile_starts[first / tile_rows].tail; t < tile_starts[first / tile_rows + 1].tail; ++t) {
        for (Row k = 0; k < tails[t].length; ++k) visit(tails[t].row, *column++);
      }
    }
  }

 private:
  /// The columns and values of a row that have no slot yet, by falling column.
  using Entries = std::vector<std::pair<Row, double>>;

  /// Leaves `rows` empty.
  void add_tile(Row first, std::vector<Entries>& rows) {
    Index work = tile_starts.back().work + 2 * tile_rows;
    for (Index i = 0; i < tile_rows; i += slice_rows) {
      const Row runs = add_runs(&rows[i]);
      slices.push_back({runs, add_scattered(&rows[i])});
      work += Index{slice_rows} * (runs + slices.back().scattered);
    }
    for (Row i = 0; i < tile_rows; ++i) {
      if (rows[i].empty()) continue;
      tails.push_back({first + i, static_cast<Row>(rows[i].size())});
      work += std::ssize(rows[i]);
      while (!rows[i].empty()) take_next(rows[i]);
    }
    tile_starts.push_back({columns.size(), values.doubles.size(), tails.size(), work});
  }

  Row add_runs(Entries* rows) {
    constexpr double taken = 2;  // No stored value exceeds 1.
    std::array<std::size_t, slice_rows> left;
    for (Row i = 0; i < slice_rows; ++i) left[i] = rows[i].size();
    Row runs = 0;
    for (std::size_t k = rows[0].size(); k-- > 0;) {
      const Row column = rows[0][k].first;
      bool complete = true;
      for (Row i = 0; i < slice_rows && complete; ++i) {
        while (left[i] > 0 && rows[i][left[i] - 1].first < column + i) --left[i];
        complete = left[i] > 0 && rows[i][left[i] - 1].first == column + i;
      }
      if (!complete) continue;
      ++runs;
      columns.push_back(column);
      for (Row i = 0; i < slice_rows; ++i) add_value(std::exchange(rows[i][left[i] - 1].second, taken));
    }
    for (Row i = 0; i < slice_rows; ++i) {
      std::erase_if(rows[i], [](const auto& entry) { return entry.second == taken; });
    }
    return runs;
  }

  Row add_scattered(Entries* rows) {
    std::array<std::size_t, slice_rows> lengths;
    for (Row i = 0; i < slice_rows; ++i) lengths[i] = rows[i].size();
    std::ranges::sort(lengths);
    // A few slots of padding cost less than a tail.
    const std::size_t third_longest = lengths[slice_rows - 3];
    const std::size_t slots = lengths.back() <= third_longest + 4 ? lengths.back() : third_longest;
    for (std::size_t k = 0; k < slots * slice_rows; ++k) take_next(rows[k % slice_rows]);
    return static_cast<Row>(slots);
  }

  void take_next(Entries& row) {
    if (row.empty()) row.emplace_back(zero_row_, 0.0);
    columns.push_back(row.back().first);
    add_value(row.back().second);
    row.pop_back();
  }

  void add_value(double value) {
    if (weighted) values.push_back(value);
  }

  Row zero_row_ = 0;
};

}  // namespace mcsfb::detail
