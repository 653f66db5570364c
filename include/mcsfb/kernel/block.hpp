// Holds the vectors that the kernel works on. A *block* is one vector, or several that are interleaved so that each row
// fills whole cache lines, and one column index then serves all of them. Blocks are shared among threads in *tiles* of
// 128 rows. Inner products are summed tile by tile, so they do not depend on the number of threads.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/kernel/pack.hpp"

namespace mcsfb::detail {

/// Work is shared out, and sums are formed, in tiles of rows, so that no result depends on the number of threads.
inline constexpr Index tile_rows = 128;

inline Index tiles_of(Index rows) {
  return (rows + tile_rows - 1) / tile_rows;
}

/// The tiles from `first` up to, but not including, `last`.
struct Tiles {
  Index first = 0;
  Index last = 0;

  [[nodiscard]] Index first_row() const { return first * tile_rows; }
  [[nodiscard]] Index last_row() const { return last * tile_rows; }
};

/// The cache lines in each row of a multi-line block. Such a block only filters: the solvers do not take it.
inline constexpr int max_row_lines = 4;

/// One number for each vector of a block with at most one cache line to a row.
using PerVector = std::array<double, line_length<float>>;

inline PerVector for_all_vectors(double value) {
  PerVector values;
  values.fill(value);
  return values;
}

/// Selects the constructor of `Block` that leaves its rows as they are.
struct Uninitialized {};

/// Rows are padded with zeros to whole tiles, and one more row of zeros follows, which a sparse row's padding reads.
template <class Real>
class Block {
 public:
  /// Zeros. A row has one number for one vector, a cache line for up to `line_length`, and else `max_row_lines` lines.
  Block(Index rows, int vectors) : Block(rows, vectors, Uninitialized{}) { set_zero(); }

  /// Only the padding is zero. This saves a pass over memory where each tile is written before it is read.
  Block(Index rows, int vectors, Uninitialized /*tag*/)
      : rows_(rows), vectors_(vectors), lanes_(lanes_for(vectors)), data_((tiles() * tile_rows + 1) * lanes_) {
    std::fill(row(rows), row(tiles() * tile_rows + 1), Real{0});
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index tiles() const { return tiles_of(rows_); }
  [[nodiscard]] int vectors() const { return vectors_; }
  [[nodiscard]] int lanes() const { return lanes_; }
  [[nodiscard]] bool interleaved() const { return lanes_ > 1; }
  [[nodiscard]] Real* row(Index i) { return data_.data() + i * lanes_; }
  [[nodiscard]] const Real* row(Index i) const { return data_.data() + i * lanes_; }

  /// The line of numbers that starts `offset` numbers into the block.
  [[gnu::always_inline]] [[nodiscard]] Line<Real> line(Index offset) const {
    return Line<Real>::load(data_.data() + offset);
  }
  [[gnu::always_inline]] void set_line(Index offset, const Line<Real>& line) { line.store(data_.data() + offset); }

  /// Calls `body(offset)` for each line of `tiles`.
  template <class Body>
  [[gnu::always_inline]] void for_lines(Tiles tiles, const Body& body) const {
    const Index end = tiles.last_row() * lanes_;
    for (Index offset = tiles.first_row() * lanes_; offset < end; offset += line_length<Real>) body(offset);
  }

  /// Calls `body(Tiles)` on all tiles, in parallel.
  template <class Body>
  void for_tiles(const Body& body) const {
    parallel_for(tiles(), tile_rows * (interleaved() ? line_length<double> : 1), [&](Index tile) {
      body(Tiles{tile, tile + 1});
    });
  }

  /// The line that multiplies each vector by its own factor.
  [[nodiscard]] Line<Real> spread(const PerVector& factors) const {
    std::array<Real, line_length<Real>> values;
    for (int lane = 0; lane < line_length<Real>; ++lane)
      values[lane] = static_cast<Real>(factors[interleaved() ? lane : 0]);
    return Line<Real>::load(values.data());
  }

  /// Reads a number from each line, since a processor drops prefetches that come this fast.
  void preload(Tiles tiles) const {
    const volatile Real* numbers = data_.data();
    for_lines(tiles, [&](Index at) { [[maybe_unused]] const Real number = numbers[at]; });
  }

  void set_zero(Tiles tiles) { std::fill(row(tiles.first_row()), row(tiles.last_row()), Real{0}); }
  void set_zero() {
    for_tiles([&](Tiles tiles) { set_zero(tiles); });
  }

  void assign(const Block& other, Tiles tiles) {
    std::copy(other.row(tiles.first_row()), other.row(tiles.last_row()), row(tiles.first_row()));
  }
  void assign(const Block& other) {
    for_tiles([&](Tiles tiles) { assign(other, tiles); });
  }

  /// this = keep * this + add * other
  void combine(const PerVector& keep, const PerVector& add, const Block& other) {
    for_tiles([&, mine = spread(keep), theirs = spread(add)](Tiles tiles) {
      for_lines(tiles, [&](Index at) { set_line(at, mine * line(at) + theirs * other.line(at)); });
    });
  }

 private:
  static int lanes_for(int vectors) {
    if (vectors == 1) return 1;
    return vectors <= line_length<Real> ? line_length<Real> : max_row_lines * line_length<Real>;
  }

  Index rows_;
  int vectors_;
  int lanes_;
  AlignedArray<Real> data_;
};

/// Σ a∘b over `tiles`, lane by lane.
template <class Real>
Line<Real> line_products(const Block<Real>& a, const Block<Real>& b, Tiles tiles) {
  Line<Real> sum;
  a.for_lines(tiles, [&](Index at) { sum += a.line(at) * b.line(at); });
  return sum;
}

/// The inner product of each vector of `a` with its partner in `b`. Every solver takes its inner products here.
template <class Real>
PerVector inner_products(const Block<Real>& a, const Block<Real>& b) {
  constexpr Index pieces = 64;  // Fixed, so that the order of the sum is. It also caps the threads.
  std::array<PerVector, pieces> partial{};
  parallel_for(pieces, a.rows() * a.lanes() / pieces, [&](Index piece) {
    std::array<Real, line_length<Real>> sums;
    for (Index tile = a.tiles() * piece / pieces; tile < a.tiles() * (piece + 1) / pieces; ++tile) {
      line_products(a, b, {tile, tile + 1}).store(sums.data());
      for (int lane = 0; lane < line_length<Real>; ++lane) partial[piece][lane] += static_cast<double>(sums[lane]);
    }
  });
  PerVector total{};
  for (const PerVector& sums : partial) {
    for (int lane = 0; lane < line_length<Real>; ++lane) total[a.interleaved() ? lane : 0] += sums[lane];
  }
  return total;
}

/// Calls `body(first, count)` on groups of `vectors` that each fit a block. Two single vectors beat one interleaved
/// block.
template <class Real, class Body>
void for_groups(Index vectors, const Body& body) {
  for (Index first = 0; first < vectors;) {
    const Index left = vectors - first;
    const int count = left <= 2 ? 1 : static_cast<int>(std::min<Index>(left, line_length<Real>));
    body(first, count);
    first += count;
  }
}

}  // namespace mcsfb::detail
