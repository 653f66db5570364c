// Checks on options, signals and matrices, made where they enter the library.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <string_view>
#include <vector>

#include "mcsfb/core/error.hpp"
#include "mcsfb/core/finite.hpp"
#include "mcsfb/core/limits.hpp"
#include "mcsfb/core/reductions.hpp"
#include "mcsfb/core/row_scaling.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

template <class Number>
void require_in_range(std::string_view name, Number value, std::type_identity_t<Number> least,
                      std::type_identity_t<Number> most) {
  require(!is_nan(value) && value >= least && value <= most, name, " must be between ", least, " and ", most,
          ", but is ", value);
}

inline void require_vertex_count(Index vertices) {
  require_in_range("the number of vertices", vertices, 1, limits::vertices);
}

template <class Derived>
void require_square(const Eigen::EigenBase<Derived>& matrix, std::string_view name = "the matrix") {
  require(matrix.rows() == matrix.cols(), name, " is not square: it has ", matrix.rows(), " rows and ", matrix.cols(),
          " columns");
}

inline void require_positive(std::string_view name, double value) {
  require(value > 0 && is_finite(value), name, " must be positive and finite, but is ", value);
}

inline void require_bounds(const SpectrumBounds& bounds) {
  require(is_finite(bounds.width()) && bounds.width() > 0,
          "the spectrum bounds must be finite, with lower < upper, but are [", bounds.lower, ", ", bounds.upper, "]");
}

/// No NaN or infinity. In parallel, since for many signals a plain search takes as long as filtering them.
template <class Derived>
bool all_finite(const Eigen::DenseBase<Derived>& values) {
  using Scalar = typename Derived::Scalar;
  if constexpr ((Derived::Flags & Eigen::DirectAccessBit) == 0) {
    return all_finite(values.eval());
  } else {
    constexpr Index chunk = 8192;  // Long enough to hide the cost of a call.
    constexpr Index parts = is_complex<Scalar> ? 2 : 1;
    const Derived& dense = values.derived();
    const Index length = dense.innerStride() == 1 ? chunk : 1;
    const Index chunks = (dense.innerSize() + length - 1) / length;
    std::atomic<bool> finite = true;
    parallel_for(chunks * dense.outerSize(), std::min(length, dense.innerSize()) / 4, [&](Index k) {
      const Index first = k % chunks * length;
      const Scalar* start = dense.data() + k / chunks * dense.outerStride() + first * dense.innerStride();
      const Index count = std::min(length, dense.innerSize() - first) * parts;
      if (!all_finite(reinterpret_cast<const RealOf<Scalar>*>(start), count)) finite = false;
    });
    return finite;
  }
}

/// `values` has `rows` rows, at least one column, and no NaN or infinity.
template <class Derived>
void require_signals(const Eigen::DenseBase<Derived>& values, Index rows, std::string_view name = "the signal") {
  require(values.rows() == rows, name, " has length ", values.rows(), ", but ", rows, " values are needed");
  require(values.cols() > 0, name, " has no columns");
  if (all_finite(values)) return;
  for (Index column = 0; column < values.cols(); ++column) {
    for (Index row = 0; row < rows; ++row) {
      if (!is_finite(values(row, column))) fail(name, " has a NaN or infinite value at row ", row, ", column ", column);
    }
  }
}

template <class Scalar>
using RowMajorSparse = Eigen::SparseMatrix<Scalar, Eigen::RowMajor, Index>;

/// A = (A + Aᴴ)/2, by merging each row with the column of the same number.
template <class Scalar>
void average_with_adjoint(RowMajorSparse<Scalar>& matrix) {
  using Entry = typename RowMajorSparse<Scalar>::InnerIterator;
  constexpr RealOf<Scalar> half = 0.5;
  const RowMajorSparse<Scalar> transposed = matrix.transpose();
  RowMajorSparse<Scalar> mean(matrix.rows(), matrix.cols());
  mean.reserve(matrix.nonZeros());
  for (Index i = 0; i < matrix.rows(); ++i) {
    mean.startVec(i);
    for (Entry own(matrix, i), mirror(transposed, i); own || mirror;) {
      const Index j = std::min(own ? own.index() : matrix.cols(), mirror ? mirror.index() : matrix.cols());
      const bool has_own = own && own.index() == j;
      const bool has_mirror = mirror && mirror.index() == j;
      const Scalar first = has_own ? own.value() : Scalar(0);
      const Scalar second = has_mirror ? Eigen::numext::conj(mirror.value()) : Scalar(0);
      mean.insertBack(i, j) = half * first + half * second;
      if (has_own) ++own;
      if (has_mirror) ++mirror;
    }
  }
  mean.finalize();
  matrix.swap(mean);
}

template <class Compressed>
bool has_sorted_indices(const Compressed& matrix) {
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    Index before = -1;
    for (typename Compressed::InnerIterator entry(matrix, outer); entry; before = entry.index(), ++entry) {
      if (entry.index() < before) return false;
    }
  }
  return true;
}

/// A copy whose rows are sorted by column, as those of a mapped matrix may not be. A change of storage order sorts
/// them.
template <SparseOperator Sparse, class Scalar = typename Sparse::Scalar>
RowMajorSparse<Scalar> sorted_rows_of(const Sparse& matrix) {
  if constexpr (Sparse::IsRowMajor != 0 && std::derived_from<Sparse, Eigen::SparseCompressedBase<Sparse>>) {
    if (!has_sorted_indices(matrix)) return Eigen::SparseMatrix<Scalar, Eigen::ColMajor, Index>(matrix);
  }
  return matrix;
}

/// (A + Aᴴ)/2 without stored zeros, once A is known to be square, finite and Hermitian up to rounding: entries (i, j)
/// and (j, i) may differ by 64 ε times the largest entry of row i or of row j, whichever is smaller.
template <class Scalar>
RowMajorSparse<Scalar> hermitian_part(RowMajorSparse<Scalar> matrix, std::string_view name = "the matrix") {
  using Entry = typename RowMajorSparse<Scalar>::InnerIterator;
  using Real = RealOf<Scalar>;
  require_square(matrix, name);
  require_vertex_count(matrix.rows());
  constexpr Real rounding = 64 * std::numeric_limits<Real>::epsilon();
  std::vector<Real> largest(matrix.rows());
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Entry entry(matrix, i); entry; ++entry) {
      if (!is_finite(entry.value())) fail(name, " has a NaN or infinite entry at (", i, ", ", entry.col(), ")");
      largest[i] = std::max(largest[i], std::abs(entry.value()));
      largest[entry.col()] = std::max(largest[entry.col()], std::abs(entry.value()));
    }
  }
  bool exactly_hermitian = true;
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Entry entry(matrix, i); entry; ++entry) {
      const Index j = entry.col();
      const Scalar mirrored = matrix.coeff(j, i);
      const Real gap = std::abs(entry.value() - Eigen::numext::conj(mirrored));
      if (gap > rounding * std::min(largest[i], largest[j])) {
        const bool row_scaled = matrix.coeff(i, i) != Scalar(0) && is_row_scaled_hermitian(matrix);
        fail(name, is_complex<Scalar> ? " is not Hermitian" : " is not symmetric", ": entry (", i, ", ", j, ") is ",
             entry.value(), ", but entry (", j, ", ", i, ") is ", mirrored, row_scaled ? row_scaling_advice : "");
      }
      exactly_hermitian = exactly_hermitian && gap == 0;
    }
  }
  if (!exactly_hermitian) average_with_adjoint(matrix);
  matrix.prune([](Index, Index, const Scalar& value) { return value != Scalar(0); });
  RowMajorSparse<Scalar> result;
  result.swap(matrix);  // Eigen 3.4 has no move constructor for sparse matrices.
  return result;
}

}  // namespace mcsfb::detail
