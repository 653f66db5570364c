// Converts compressed sparse rows to a `SlicedMatrix`. A first pass measures each tile. A second renumbers the columns,
// finds the runs and stencils, and fills the slots and tails.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "mcsfb/kernel/real_matrix.hpp"
#include "mcsfb/kernel/sliced_matrix.hpp"

namespace mcsfb::detail {

/// Fills a `SlicedMatrix` in two parallel passes. The lengths of the rows alone fix the room that each tile needs.
class Slicer {
 public:
  Slicer(const RealMatrix& from, const std::vector<Row>& order, const std::vector<Row>& position, SlicedMatrix& to)
      : from_(&from), order_(order.data()), position_(position.data()), rows_(std::ssize(order)), to_(&to) {}

  void build(bool with_singles) const {
    const Index tiles = tiles_of(rows_);
    const Index entries = std::ssize(from_->values);
    to_->tile_reach = AlignedArray<Index>(tiles);
    to_->tile_starts = AlignedArray<SlicedMatrix::TileStart>(tiles + 1);
    to_->tile_starts[0] = {};
    to_->slices = AlignedArray<SlicedMatrix::Slice>(tiles * tile_rows / slice_rows);
    const int threads = threads_for(entry_cost * entries);
    std::vector<Totals> totals(threads);
    run_team(threads, [&](TeamMember thread) {
      Totals own = scan_values(entries * thread.rank / thread.size, entries * (thread.rank + 1) / thread.size);
      const Index last = tiles * (thread.rank + 1) / thread.size;
      for (Index tile = tiles * thread.rank / thread.size; tile < last; ++tile) measure_tile(tile, own);
      totals[thread.rank] = own;
    });
    const Totals measured = sum(totals);
    to_->weighted = measured.unequal;
    if (entries > 0) to_->unit = measured.unequal ? std::ldexp(1.0, std::ilogb(measured.largest)) : from_->values[0];
    auto& starts = to_->tile_starts;
    for (Index tile = 0; tile < tiles; ++tile) {
      starts[tile + 1].value += starts[tile].value;
      starts[tile + 1].tail += starts[tile].tail;
      starts[tile + 1].work += starts[tile].work;
    }
    // Runs need fewer columns than values. Each thread packs its own tightly, and never touches the rest of its room.
    const std::size_t padding = std::max(SlicedMatrix::look_ahead, measured.most_slots * slice_rows);
    to_->columns = AlignedArray<Row>(starts[tiles].value + threads * padding);
    to_->values = BothPrecisions(to_->weighted ? starts[tiles].value : 0, with_singles);
    to_->tails = AlignedArray<SlicedMatrix::Tail>(starts[tiles].tail);
    run_team(threads, [&](TeamMember thread) {
      const Index first = tiles * thread.rank / thread.size;
      totals[thread.rank] = fill_tiles({first, tiles * (thread.rank + 1) / thread.size},
                                       starts[first].value + thread.rank * padding, padding);
    });
    const Totals filled = sum(totals);
    to_->stored_columns = filled.columns;
    to_->remote_entries = filled.remote;
    const bool mostly_runs = filled.columns < entries / 2;                   // The processor prefetches those itself.
    to_->poor_locality = !mostly_runs && filled.far > entries / slice_rows;  // A cache miss in every slot.
    if (mostly_runs) shrink_columns(padding);
  }

 private:
  static constexpr Index entry_cost = 16;  ///< In multiply-adds, for `threads_for`.

  struct Totals {
    double largest = 0;
    bool unequal = false;
    Index most_slots = 0;
    Index columns = 0;
    Index far = 0;
    Index remote = 0;
  };

  /// The entries of a row that have no slot yet, as sorted keys of their column and their place in `values`.
  struct Pending {
    SortKey* begin = nullptr;
    SortKey* end = nullptr;
    const double* values = nullptr;
  };

  /// Where the next slot goes.
  struct Cursor {
    Row* column;
    double* value;
  };

  static Totals sum(const std::vector<Totals>& parts) {
    Totals all;
    for (const Totals& part : parts) {
      all = {
          std::max(all.largest, part.largest), all.unequal || part.unequal, std::max(all.most_slots, part.most_slots),
          all.columns + part.columns,          all.far + part.far,          all.remote + part.remote};
    }
    return all;
  }

  [[nodiscard]] Index length(Index row) const {
    return row < rows_ ? static_cast<Index>(from_->pattern.degree(order_[row])) : 0;
  }

  [[nodiscard]] Totals scan_values(Index first, Index last) const {
    Totals totals;
    const double* values = from_->values.data();
    for (Index k = first; k < last; ++k) {
      if (std::abs(values[k]) > totals.largest) totals.largest = std::abs(values[k]);
      totals.unequal = totals.unequal || values[k] != values[0];
    }
    return totals;
  }

  /// Counts all slots as scattered, and puts the tile's sizes in the start of the next one.
  void measure_tile(Index tile, Totals& totals) const {
    constexpr Index most_padding = 4;  // A few slots of padding cost less than a tail.
    SlicedMatrix::TileStart sizes;
    for (Index first = tile * tile_rows; first < (tile + 1) * tile_rows; first += slice_rows) {
      std::array<Index, 3> longest{};
      for (Index row = first; row < first + slice_rows; ++row) {
        const Index next = length(row);
        longest = {std::max(longest[0], next), std::max(longest[1], std::min(longest[0], next)),
                   std::max(longest[2], std::min(longest[1], next))};
      }
      const Index slots = longest[0] <= longest[2] + most_padding ? longest[0] : longest[2];
      to_->slices[first / slice_rows] = {0, static_cast<Row>(slots)};
      totals.most_slots = std::max(totals.most_slots, slots);
      sizes.value += slots * slice_rows + longest[0] - slots + std::max<Index>(longest[1] - slots, 0);
      sizes.tail += (longest[0] > slots ? 1 : 0) + (longest[1] > slots ? 1 : 0);
    }
    sizes.work = static_cast<Index>(sizes.value) + 2 * tile_rows;
    sizes.value += -sizes.value % slice_rows;  // So that no slot straddles two cache lines.
    to_->tile_starts[tile + 1] = sizes;
  }

  [[nodiscard]] Totals fill_tiles(Tiles tiles, std::size_t first_column, std::size_t padding) const {
    Totals totals;
    AlignedArray<SortKey> keys;
    std::array<Pending, tile_rows> rows;
    Cursor cursor{to_->columns.data() + first_column, nullptr};
    for (Index tile = tiles.first; tile < tiles.last; ++tile) {
      SlicedMatrix::TileStart& start = to_->tile_starts[tile];
      const std::size_t room = to_->tile_starts[tile + 1].value - start.value;
      if (keys.size() < room) keys = AlignedArray<SortKey>(2 * room);
      read_tile(tile, keys.data(), rows.data(), totals);
      start.column = cursor.column - to_->columns.data();
      if (to_->weighted) cursor.value = to_->values.doubles.data() + start.value;
      for (Index i = 0; i < tile_rows; i += slice_rows) {
        SlicedMatrix::Slice& slice = to_->slices[(tile * tile_rows + i) / slice_rows];
        slice.runs = take_runs(&rows[i], cursor);
        slice.scattered -= slice.runs;
        for (Index k = 0; k < slice_rows; ++k) take(rows[i + k], slice.scattered, cursor, k, slice_rows);
        advance(cursor, Index{slice.scattered} * slice_rows);
      }
      start.stencils = find_stencils(tile);
      if (to_->weighted) transpose_stencils(tile);
      std::size_t tail = start.tail;
      for (Index i = 0; i < tile_rows; ++i) {
        const auto left = static_cast<Row>(rows[i].end - rows[i].begin);
        if (left == 0) continue;
        to_->tails[tail++] = {static_cast<Row>(tile * tile_rows + i), left};
        take(rows[i], left, cursor, 0, 1);
        advance(cursor, left);
      }
      if (to_->weighted) scale_values(start.value, cursor.value - to_->values.doubles.data());
    }
    std::fill_n(cursor.column, padding, to_->zero_row());
    totals.columns = cursor.column - (to_->columns.data() + first_column);
    return totals;
  }

  [[nodiscard]] unsigned find_stencils(Index tile) const {
    const SlicedMatrix::Slice* slices = &to_->slices[tile * tile_rows / slice_rows];
    const Row* column = &to_->columns[to_->tile_starts[tile].column];
    unsigned stencils = 0;
    for (unsigned group = 0; group < tile_rows / stencil_rows; ++group, slices += stencil_slices) {
      const Row* first = column;
      bool same = true;
      for (Row s = 0; s < stencil_slices; column += slices[s++].columns()) {
        same = same && slices[s].scattered == 0 && slices[s].runs == slices[0].runs;
        for (Row k = 0; same && k < slices[s].runs; ++k) same = column[k] == first[k] + s * slice_rows;
      }
      if (same) stencils |= 1U << group;
    }
    return stencils;
  }

  /// Reorders each stencil's values from slice after slice to run after run, which is how its product reads them.
  void transpose_stencils(Index tile) const {
    const SlicedMatrix::Slice* slices = &to_->slices[tile * tile_rows / slice_rows];
    double* values = to_->values.doubles.data() + to_->tile_starts[tile].value;
    std::vector<double> by_slices;
    for (unsigned stencils = to_->tile_starts[tile].stencils; stencils != 0; stencils >>= 1U) {
      if ((stencils & 1U) != 0) {
        const Index runs = slices->runs;
        by_slices.assign(values, values + runs * stencil_rows);
        for (Index k = 0; k < runs * stencil_slices; ++k) {
          std::copy_n(&by_slices[k * slice_rows], slice_rows, values + k % runs * stencil_rows + k / runs * slice_rows);
        }
      }
      for (int s = 0; s < stencil_slices; ++s) values += slices++->values();
    }
  }

  /// Gives back the room that runs have left unused.
  void shrink_columns(std::size_t padding) const {
    AlignedArray<Row> packed(to_->stored_columns + padding);
    std::size_t size = 0;
    for (Index tile = 0; tile < to_->tiles(); ++tile) {
      SlicedMatrix::TileStart& start = to_->tile_starts[tile];
      std::size_t count = 0;
      for (Index row = tile * tile_rows; row < (tile + 1) * tile_rows; row += slice_rows) {
        count += to_->slices[row / slice_rows].columns();
      }
      for (auto t = start.tail; t < to_->tile_starts[tile + 1].tail; ++t) count += to_->tails[t].length;
      std::copy_n(&to_->columns[start.column], count, &packed[size]);
      start.column = size;
      size += count;
    }
    std::fill_n(&packed[size], padding, to_->zero_row());
    to_->columns = std::move(packed);
  }

  /// Renumbers the columns of a tile's rows.
  void read_tile(Index tile, SortKey* keys, Pending* rows, Totals& totals) const {
    const Index first = tile * tile_rows;
    const Index count = std::min(tile_rows, rows_ - first);
    const Pattern& pattern = from_->pattern;
    for (Index i = 0; i < count; ++i) {
      __builtin_prefetch(pattern.columns.data() + pattern.starts[order_[first + i]]);
      if (to_->weighted) __builtin_prefetch(from_->values.data() + pattern.starts[order_[first + i]]);
    }
    SortKey* key = keys;
    for (Index i = 0; i < count; ++i) {
      const std::size_t start = pattern.starts[order_[first + i]];
      const std::size_t size = pattern.degree(order_[first + i]);
      rows[i] = {key, key + size, from_->values.data() + start};
      for (std::size_t k = 0; k < size; ++k) key[k] = sort_key(position_[pattern.columns[start + k]], k);
      key += size;
    }
    std::fill(rows + count, rows + tile_rows, Pending{});
    Index reach = first;
    Index far = 0;
    Index remote = 0;
    for (; keys != key; ++keys) {
      const Index column = high_of(*keys);
      reach = std::max(reach, column);
      far += std::abs(column - first) > far_rows ? 1 : 0;
      remote += std::abs(column - first) > rows_ / 4 ? 1 : 0;
    }
    to_->tile_reach[tile] = reach / tile_rows + 1;
    totals.far += far;
    totals.remote += remote;
    for (Index i = 0; i < count; ++i) sort_keys(rows[i].begin, rows[i].end);
  }

  /// Moves the slots whose eight columns are consecutive out of `rows`.
  Row take_runs(Pending* rows, Cursor& cursor) const {
    std::array<SortKey*, slice_rows> next;  // Entries that were passed over are moved down to `kept`.
    std::array<SortKey*, slice_rows> kept;
    for (Row i = 0; i < slice_rows; ++i) next[i] = kept[i] = rows[i].begin;
    Row runs = 0;
    for (const SortKey* candidate = rows[0].begin; candidate != rows[0].end; ++candidate) {
      const Row column = high_of(*candidate);
      Row i = 0;
      for (; i < slice_rows; ++i) {
        while (next[i] != rows[i].end && high_of(*next[i]) < column + i) *kept[i]++ = *next[i]++;
        if (next[i] == rows[i].end || high_of(*next[i]) != column + i) break;
      }
      if (i < slice_rows) continue;
      ++runs;
      *cursor.column++ = column;
      for (i = 0; i < slice_rows; ++next[i], ++i) {
        if (to_->weighted) *cursor.value++ = rows[i].values[low_of(*next[i])];
      }
    }
    for (Row i = 0; i < slice_rows && runs > 0; ++i) {
      while (next[i] != rows[i].end) *kept[i]++ = *next[i]++;
      rows[i].end = kept[i];
    }
    return runs;
  }

  /// Writes the next `count` entries of `row`, padded if it has fewer, `stride` apart from `offset` on.
  void take(Pending& row, Index count, Cursor cursor, Index offset, Index stride) const {
    const Index present = std::min(count, row.end - row.begin);
    const Row zero_row = to_->zero_row();
    for (Index k = 0; k < count; ++k) {
      cursor.column[offset + k * stride] = k < present ? high_of(row.begin[k]) : zero_row;
      if (cursor.value == nullptr) continue;
      cursor.value[offset + k * stride] = k < present ? row.values[low_of(row.begin[k])] : 0;
    }
    row.begin += present;
  }

  static void advance(Cursor& cursor, Index count) {
    cursor.column += count;
    if (cursor.value != nullptr) cursor.value += count;
  }

  /// Divides the values by the unit. That is exact, since the unit is a power of two.
  void scale_values(std::size_t first, std::size_t last) const {
    const double unit = to_->unit;
    double* values = to_->values.doubles.data();
    for (std::size_t k = first; k < last; ++k) values[k] /= unit;
    to_->values.copy_to_singles(first, last);
  }

  const RealMatrix* from_;
  const Row* order_;
  const Row* position_;
  Index rows_;
  SlicedMatrix* to_;
};

/// Row i is row `order[i]` of `matrix`, and `position` is the inverse of `order`. Steps in single precision need
/// `with_singles`.
inline SlicedMatrix sliced_form(const RealMatrix& matrix, const std::vector<Row>& order,
                                const std::vector<Row>& position, bool with_singles = false) {
  SlicedMatrix sliced;
  Slicer(matrix, order, position, sliced).build(with_singles);
  return sliced;
}

}  // namespace mcsfb::detail
