// Turns a real or complex matrix into real compressed sparse rows (CSR), since the kernel is real. A complex number
// takes two rows, and A + iB acts on them as [A -B; B A], which is symmetric and has each eigenvalue twice.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/memory.hpp"
#include "mcsfb/graph/ordering.hpp"

namespace mcsfb::detail {

/// The number of the kernel's rows for one vertex.
template <class Scalar>
inline constexpr int parts_of = is_complex<Scalar> ? 2 : 1;

template <class Real>
using RealView = Eigen::Map<Matrix<Real>, Eigen::Unaligned, Eigen::OuterStride<>>;
template <class Real>
using ConstRealView = Eigen::Map<const Matrix<Real>, Eigen::Unaligned, Eigen::OuterStride<>>;

/// The numbers of a column-major matrix, with real and imaginary parts in rows of their own.
template <class Dense, class Scalar = typename Dense::Scalar>
ConstRealView<RealOf<Scalar>> read_parts(const Dense& matrix) {
  return {reinterpret_cast<const RealOf<Scalar>*>(matrix.data()), matrix.rows() * parts_of<Scalar>, matrix.cols(),
          Eigen::OuterStride<>(matrix.outerStride() * parts_of<Scalar>)};
}

template <class Scalar>
RealView<RealOf<Scalar>> write_parts(Matrix<Scalar>& matrix) {
  return {reinterpret_cast<RealOf<Scalar>*>(matrix.data()), matrix.rows() * parts_of<Scalar>, matrix.cols(),
          Eigen::OuterStride<>(matrix.rows() * parts_of<Scalar>)};
}

/// A symmetric matrix, with its diagonal apart.
struct RealMatrix {
  Pattern pattern;
  std::vector<double> values;  ///< Beside `pattern.columns`.
  std::vector<double> diagonal;
};

template <class Scalar>
RealMatrix real_form(const RowMajorSparse<Scalar>& matrix) {
  constexpr int parts = parts_of<Scalar>;
  RealMatrix real;
  real.diagonal.resize(matrix.rows() * parts);
  reserve_large(real.pattern.starts, real.diagonal.size() + 1);
  reserve_large(real.pattern.columns, matrix.nonZeros() * parts);
  reserve_large(real.values, matrix.nonZeros() * parts);
  for (Index row = 0; row < matrix.rows() * parts; ++row) {
    const auto add = [&](Index column, double value) {
      if (column == row) {
        real.diagonal[row] = value;
      } else if (value != 0) {
        real.pattern.columns.push_back(static_cast<Row>(column));
        real.values.push_back(value);
      }
    };
    for (typename RowMajorSparse<Scalar>::InnerIterator entry(matrix, row / parts); entry; ++entry) {
      const std::complex<double> value(entry.value());
      const bool real_row = row % parts == 0;
      add(entry.col() * parts, real_row ? value.real() : value.imag());
      if (parts == 2) add(entry.col() * parts + 1, real_row ? -value.imag() : value.real());
    }
    real.pattern.end_row();
  }
  return real;
}

/// Checks the interval that Gershgorin's discs span, and makes a lower end that is zero but for rounding exact.
inline SpectrumBounds bounds_from_discs(SpectrumBounds discs) {
  require(is_finite(discs.width()), "the matrix's entries are too large: the sum of a row overflows");
  constexpr double rounding = 1e-14;  // A Laplacian's rows sum to zero, but for this share of the width.
  return {std::abs(discs.lower) < rounding * discs.width() ? 0 : discs.lower, discs.upper};
}

/// Returns the interval that Gershgorin's discs span, which holds every eigenvalue.
inline SpectrumBounds gershgorin_bounds(const RealMatrix& matrix) {
  SpectrumBounds bounds{matrix.diagonal[0], matrix.diagonal[0]};
  for (Row row = 0; row < matrix.pattern.size(); ++row) {
    double radius = 0;
    for (auto k = matrix.pattern.starts[row]; k < matrix.pattern.starts[row + 1]; ++k) {
      radius += std::abs(matrix.values[k]);
    }
    bounds.lower = std::min(bounds.lower, matrix.diagonal[row] - radius);
    bounds.upper = std::max(bounds.upper, matrix.diagonal[row] + radius);
  }
  return bounds_from_discs(bounds);
}

}  // namespace mcsfb::detail
