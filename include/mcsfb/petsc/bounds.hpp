// An interval that holds a distributed matrix's spectrum, and the checks on that matrix. The rules for margins and
// tests are those of spectral/bounds.hpp. Lanczos is written out, since Spectra cannot sum over ranks.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <optional>
#include <vector>

#include "mcsfb/core/fingerprint.hpp"
#include "mcsfb/petsc/recurrence.hpp"

namespace mcsfb::petsc::detail {

/// The serial `test_bounds`, on the distributed recurrence.
inline bool bounds_hold(const BoundedMatrix& matrix, int order) {
  if (matrix.proven()) return true;
  VecRecurrence recurrence(matrix);
  return std::ranges::all_of(test_runs(order), [&](int steps) {
    fill_probe(matrix, recurrence.input(), Random(2));
    return recurrence.stays_bounded(steps, [&] { recurrence.run(steps, [](int, Index, const auto&) {}); });
  });
}

/// y = A x, with a failure or a NaN on one rank thrown on all.
inline void checked_multiply(const DistributedMatrix& matrix, Vec x, Vec y) {
  std::exception_ptr failure;
  multiply(matrix, x, y, failure);
  matrix.comm().collectively([&] {
    if (failure) std::rethrow_exception(failure);
    require(all_finite(*ReadArray(y)), "the matrix's product with a finite vector has a NaN or infinite value");
  });
}

/// Divides a vector by the power of two that brings its largest entry near 1, and returns that.
inline double normalize(const DistributedMatrix& matrix, Vec vector) {
  const WriteArray array(vector);
  const double unit = unit_of(matrix.comm().max(matrix.rows() > 0 ? (*array).cwiseAbs().maxCoeff() : 0));
  *array /= unit;
  return unit;
}

/// Tests ⟨u, Av⟩ = ⟨Au, v⟩ on random vectors, and returns the magnitude of the entries of Av.
inline double require_symmetric(const DistributedMatrix& matrix) {
  constexpr double tolerance = 1e-9;  // Relative to ‖Av‖. Rounding gives about ε √N.
  const auto vectors = matrix.make_vectors(4);
  for (int j = 0; j < 2; ++j) {
    fill_probe(matrix, vectors[j], Random(1), j);
    checked_multiply(matrix, vectors[j], vectors[j + 2]);
  }
  const double unit = normalize(matrix, vectors[3]);
  const ReadArray u(vectors[0]), v(vectors[1]), a_u(vectors[2]), a_v(vectors[3]);
  std::array sums{(*u).dot(*a_v) - (*v).dot(*a_u / unit), (*a_v).squaredNorm()};
  matrix.comm().reduce(sums, MPI_SUM);
  require(std::abs(sums[0]) <= tolerance * std::sqrt(sums[1]),
          "the matrix is not symmetric: <u, Av> differs from <Au, v>");
  return unit;
}

/// The forms uᵀ A v for vectors that depend on the global row. It never equals a serial operator's fingerprint.
inline Fingerprint fingerprint_of(const DistributedMatrix& matrix) {
  constexpr double rounding = 1e-10;  // Of a sum over a billion rows, with room to spare.
  const auto vectors = matrix.make_vectors(2);
  fill_probe(matrix, vectors[0], Random(3));
  checked_multiply(matrix, vectors[0], vectors[1]);
  const double unit = normalize(matrix, vectors[1]);
  const ReadArray image(vectors[1]);
  Fingerprint result;
  const Random random(4);
  for (Index i = 0; i < matrix.rows(); ++i) {
    Random stream = random.fork(matrix.first_row() + i);
    for (double& form : result.forms) form += (*image)[i] * static_cast<double>(stream.nearly_normal());
  }
  matrix.comm().reduce(result.forms, MPI_SUM);
  for (double& form : result.forms) form *= unit;
  result.tolerance = rounding * unit * std::sqrt(matrix.comm().sum((*image).squaredNorm()));
  return result;
}

/// Gershgorin's interval of an AIJ matrix, whose entries must be finite.
inline SpectrumBounds gershgorin_bounds(const DistributedMatrix& matrix) {
  Extremes discs;
  matrix.comm().collectively([&] {
    for (Index row = matrix.first_row(); row < matrix.first_row() + matrix.rows(); ++row) {
      visit_row(matrix.get(), row, [&](auto columns, auto values) {
        double centre = 0;
        double radius = 0;
        for (std::size_t k = 0; k < columns.size(); ++k) {
          if (!is_finite(values[k])) fail("the matrix has a NaN or infinite entry at (", row, ", ", columns[k], ")");
          if (columns[k] == row) centre = values[k];
          if (columns[k] != row) radius += std::abs(values[k]);
        }
        discs.add(centre - radius);
        discs.add(centre + radius);
      });
    }
  });
  discs = discs.over(matrix.comm());
  return bounds_from_discs({discs.least, discs.most});
}

/// The extreme Ritz values of Lanczos, restarted from the sum of their vectors. `unit` is the magnitude of A's entries.
/// The basis is kept orthogonal, or else rounding, and so the number of ranks, would steer the result.
inline SpectrumBounds ritz_bounds(const DistributedMatrix& matrix, double unit) {
  constexpr int steps = 12;           // As many vectors as the set-up of five bands holds anyway.
  constexpr int cycles = 5;           // These bring a mesh's Ritz values well within the margin of 1%.
  constexpr double breakdown = 1e-7;  // A smaller residual, relative to `unit`, means an invariant subspace.
  Matrix<double> basis = matrix.make_columns(steps);
  const auto vectors = matrix.make_vectors(2);
  Vec x = vectors[0];
  Vec y = vectors[1];
  const auto norm = [&](Vec vector) { return std::sqrt(matrix.comm().sum((*ReadArray(vector)).squaredNorm())); };
  fill_probe(matrix, y, Random(5));
  SpectrumBounds ritz;
  for (int cycle = 0; cycle < cycles; ++cycle) {
    Vector<double> diagonal = Vector<double>::Zero(steps);
    Vector<double> norms(steps);
    Index size = 0;
    for (; size < steps; ++size) {
      norms[size] = norm(y);
      if (size > 0 && norms[size] <= breakdown) break;
      *WriteArray(x) = basis.col(size) = *ReadArray(y) / norms[size];
      checked_multiply(matrix, x, y);
      const WriteArray residual(y);
      *residual /= unit;
      for (int pass = 0; pass < 2; ++pass) {  // Classical Gram-Schmidt needs two.
        Vector<double> overlaps = basis.leftCols(size + 1).transpose() * *residual;
        matrix.comm().reduce(overlaps, MPI_SUM);
        (*residual).noalias() -= basis.leftCols(size + 1) * overlaps;
        diagonal[size] += overlaps[size];
      }
    }
    Eigen::SelfAdjointEigenSolver<Matrix<double>> solver;
    solver.computeFromTridiagonal(diagonal.head(size), norms.segment(1, size - 1));
    ritz = {unit * solver.eigenvalues()[0], unit * solver.eigenvalues()[size - 1]};
    if (size < steps) break;
    const auto ritz_vector = [&](Index j) -> Vector<double> {
      return std::copysign(1.0, solver.eigenvectors()(0, j)) * solver.eigenvectors().col(j);
    };
    (*WriteArray(y)).noalias() = basis * (ritz_vector(0) + ritz_vector(size - 1));
  }
  return ritz;
}

/// Removes the last bits, where the number of ranks shows.
inline SpectrumBounds rounded(SpectrumBounds bounds) {
  constexpr double steps = 1024;  // In the width. The change is then a tenth of the margin at most.
  constexpr double offset = 1.1;  // A width is often a power of two, where rounding would decide its unit.
  const double step = unit_of(offset * bounds.width()) / steps;
  return {step * std::round(bounds.lower / step), step * std::round(bounds.upper / step)};
}

/// Checks the matrix. Bounds that are given are tested, and others are estimated.
inline BoundedMatrix bound_spectrum(Mat raw, const std::optional<SpectrumBounds>& given) {
  const DistributedMatrix matrix(raw);
  matrix.comm().collectively([&] {
    if (given) require_bounds(*given);
  });
  matrix.comm().require_same("the spectrum bounds", given ? given->lower : 0, given ? given->upper : 0);
  std::optional<BoundedMatrix> proven;
  if (is_aij(raw)) proven.emplace(matrix, widened(gershgorin_bounds(matrix)), true);
  const double unit = require_symmetric(matrix);
  if (given) {
    BoundedMatrix bounded = proven ? proven->with_bounds(*given) : BoundedMatrix(matrix, *given);
    require_bounds_hold(bounded, tested_order);
    return bounded;
  }
  const SpectrumBounds inner = rounded(widened(ritz_bounds(matrix, unit)));
  if (!proven) return with_margin(BoundedMatrix(matrix, inner), inner, false);
  // An interval that was widened, or rounded beyond Gershgorin's, is cut back to it.
  const SpectrumBounds outer = proven->bounds();
  const SpectrumBounds common{std::max(inner.lower, outer.lower), std::min(inner.upper, outer.upper)};
  return with_margin(*proven, common.width() > 0 ? common : outer, true);
}

}  // namespace mcsfb::petsc::detail
