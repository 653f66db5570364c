// Copies vectors between the caller's matrices and the kernel's blocks, whose rows are in another order. It also fills
// blocks with random probes, and scales signals by powers of two so that their squares cannot overflow.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "mcsfb/core/random.hpp"
#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// Row i of `block` becomes row `source[i]` of the columns from `first` on. `means`, if given, holds the `parts`
/// of a number to subtract from each vector. Inlined, it takes twice as long with GCC 12, which spills the loop's
/// pointers.
template <class Real>
[[gnu::noinline]] void load_rows(const ConstRealView<Real>& from, Index first, std::span<const Row> source,
                                 Block<Real>& block, Tiles tiles, const Real* means = nullptr, Index parts = 1) {
  const Index end = std::min(tiles.last_row(), std::ssize(source));
  const Index lanes = block.lanes();
  // Tile by tile, so that the rows stay in the first-level cache from one vector to the next.
  for (Index begin = tiles.first_row(); begin < end; begin += tile_rows) {
    const Index last = std::min(begin + tile_rows, end);
    for (int j = 0; j < block.vectors(); ++j) {
      const Real* column = from.data() + (first + j) * from.outerStride();
      Real* target = block.row(0) + j;
      std::array<Real, 2> mean{};  // For even rows and odd ones.
      if (means != nullptr) mean = {means[j * parts], means[j * parts + parts - 1]};
      for (Index i = begin; i < last; ++i) target[i * lanes] = column[source[i]] - mean[source[i] % 2];
    }
  }
}

template <class Real>
void load_rows(const ConstRealView<Real>& from, Index first, std::span<const Row> source, Block<Real>& block) {
  block.for_tiles([&](Tiles tiles) { load_rows(from, first, source, block, tiles); });
}

/// Row r of the columns from `first` on becomes row `position[r]` of `block`.
template <class Real>
void store_rows(const Block<Real>& block, std::span<const Row> position, RealView<Real> to, Index first) {
  const Index lanes = block.lanes();
  block.for_tiles([&](Tiles tiles) {
    const Index end = std::min(tiles.last_row(), std::ssize(position));
    for (int j = 0; j < block.vectors(); ++j) {
      Real* column = to.data() + (first + j) * to.outerStride();
      const Real* source = block.row(0) + j;
      for (Index r = tiles.first_row(); r < end; ++r) column[r] = source[position[r] * lanes];
    }
  });
}

/// Independent entries of mean 0 and variance 1, which depend on `key(row)` and not on the order of the rows.
template <class Real, class Key>
void fill_random(Block<Real>& block, Tiles tiles, const Random& random, const Key& key) {
  for (Index row = tiles.first_row(); row < std::min(tiles.last_row(), block.rows()); ++row) {
    Random stream = random.fork(key(row));
    for (int j = 0; j < block.vectors(); ++j) block.row(row)[j] = static_cast<Real>(stream.nearly_normal());
  }
}

template <class Real>
void fill_probes(const Operator& op, Block<Real>& block, Tiles tiles, const Random& random) {
  fill_random(block, tiles, random, [&](Index row) { return op.layout().source[row]; });
}

template <class Real>
void fill_probes(const Operator& op, Block<Real>& block, const Random& random) {
  block.for_tiles([&](Tiles tiles) { fill_probes(op, block, tiles, random); });
}

/// Scales each column by a power of two, which is exact, so that its largest entry is near 1 and its squares neither
/// overflow nor vanish. Returns the factors that undo this.
template <class Scalar>
Vector<RealOf<Scalar>> normalize_columns(Matrix<Scalar>& matrix) {
  using Real = RealOf<Scalar>;
  Vector<Real> units(matrix.cols());
  const Index length = matrix.rows() * parts_of<Scalar>;
  for (Index j = 0; j < matrix.cols(); ++j) {
    Real* column = write_parts(matrix).data() + j * length;
    const Real largest = largest_magnitude(column, length);
    const Real unit = units[j] = largest > 0 ? std::ldexp(Real{1}, std::ilogb(largest)) : 1;
    for (Index i = 0; i < length; ++i) column[i] /= unit;
  }
  return units;
}

template <class Scalar>
void require_no_overflow(const Matrix<Scalar>& result) {
  require(all_finite(result), "the result overflows: the signal's values are too large for this precision");
}

template <class Scalar>
void restore_columns(Matrix<Scalar>& matrix, const Vector<RealOf<Scalar>>& units) {
  for (Index j = 0; j < matrix.cols(); ++j) {
    const RealOf<Scalar> unit = units[j];
    for (Index i = 0; i < matrix.rows(); ++i) matrix(i, j) *= unit;
  }
  require_no_overflow(matrix);
}

}  // namespace mcsfb::detail
