// Stores a matrix's off-diagonal entries in the sliced ELLPACK format: a *slice* is eight rows, one slot after another.
//
// A *slot* holds one entry of each row. In a *run* their columns are consecutive, so one index stands for all eight and
// one vector load reads them. A *scattered* slot has eight indices, and short rows point at a row of zeros. What a hub
// has beyond the other rows of its slice goes to a *tail*. When all entries are equal, no values are stored.
//
// Four slices that have only runs, at the same distances from the diagonal, form a *stencil*, as inside a lattice. Its
// values are stored run after run, 32 at a time, so that its product reads them in sequence.
#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/graph/ordering.hpp"
#include "mcsfb/kernel/block.hpp"

namespace mcsfb::detail {

/// The rows that are stored and multiplied side by side.
inline constexpr int slice_rows = 8;

/// The slices in a stencil, and its rows.
inline constexpr int stencil_slices = 4;
inline constexpr int stencil_rows = stencil_slices * slice_rows;

/// Rows farther apart than this, 4 MB at a cache line each, are unlikely to be in the cache together.
inline constexpr Index far_rows = 1 << 16U;

/// Numbers in double precision, and if asked in single precision too, which is enough for random probes.
struct BothPrecisions {
  AlignedArray<double> doubles;
  AlignedArray<float> singles;

  BothPrecisions() = default;
  BothPrecisions(std::size_t count, bool with_singles) : doubles(count), singles(with_singles ? count : 0) {}

  /// Rounds the doubles from `first` to before `last`.
  void copy_to_singles(std::size_t first, std::size_t last) {
    for (std::size_t k = first; k < std::min(last, singles.size()); ++k) singles[k] = static_cast<float>(doubles[k]);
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

/// The function `sliced_form`, in slicer.hpp, builds this.
struct SlicedMatrix {
  struct Slice {
    Row runs = 0;
    Row scattered = 0;

    [[nodiscard]] Index columns() const { return runs + Index{scattered} * slice_rows; }
    [[nodiscard]] Index values() const { return Index{runs + scattered} * slice_rows; }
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
    Index work = 0;         ///< Multiply-adds in all earlier tiles.
    unsigned stencils = 0;  ///< Bit k is set if the tile's k-th group of `stencil_rows` rows is a stencil.
  };

  /// How many entries before its use a row is prefetched. `columns` is padded for that many, and for a slice.
  static constexpr Index look_ahead = 64;

  /// An entry is exactly this times its stored value, or just this if none is stored.
  double unit = 0;
  bool weighted = false;
  bool poor_locality = false;  ///< Many entries lie so far from the diagonal that a step waits for memory.
  Index stored_columns = 0;    ///< The part of `columns` that is in use.
  Index remote_entries = 0;    ///< More than a quarter of the rows from the diagonal, and so likely another thread's.
  AlignedArray<Slice> slices;
  AlignedArray<Tail> tails;
  AlignedArray<Row> columns;
  BothPrecisions values;
  AlignedArray<TileStart> tile_starts;  ///< One more follows, for the end of the last tile.
  AlignedArray<Index> tile_reach;       ///< One more than the last tile that each tile reads.

  [[nodiscard]] Index tiles() const { return std::ssize(tile_reach); }
  /// The multiply-adds of one product.
  [[nodiscard]] Index work() const { return tile_starts[tiles()].work; }
  /// The row of zeros that follows the last tile of a block.
  [[nodiscard]] Row zero_row() const { return static_cast<Row>(tiles() * tile_rows); }

  /// Calls `visit(row, column)` for every entry, tile after tile.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    for (Row tile = 0; tile < tiles(); ++tile) {
      const Row* column = columns.data() + tile_starts[tile].column;
      for (Row first = tile * tile_rows; first < (tile + 1) * tile_rows; first += slice_rows) {
        const Slice slice = slices[first / slice_rows];
        for (Row k = 0; k < slice.runs * slice_rows; ++k) {
          visit(first + k % slice_rows, column[k / slice_rows] + k % slice_rows);
        }
        column += slice.runs;
        for (Row k = 0; k < slice.scattered * slice_rows; ++k, ++column) {
          if (*column != zero_row()) visit(first + k % slice_rows, *column);
        }
      }
      for (auto t = tile_starts[tile].tail; t < tile_starts[tile + 1].tail; ++t) {
        for (Row k = 0; k < tails[t].length; ++k) visit(tails[t].row, *column++);
      }
    }
  }
};

}  // namespace mcsfb::detail
