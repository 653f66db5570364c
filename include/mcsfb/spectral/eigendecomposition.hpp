// All eigenvalues and eigenvectors of a Hermitian matrix, which are the graph Fourier basis.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>
#include <utility>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/random.hpp"
#include "mcsfb/spectral/lapack.hpp"

namespace mcsfb {

/// The eigenvalues and eigenvectors of a Hermitian matrix, A = U Λ Uᴴ.
template <class Scalar = double>
struct Eigendecomposition {
  Vector<double> values{};   ///< In increasing order.
  Matrix<Scalar> vectors{};  ///< Orthonormal columns.
};

/// The settings of `eigendecompose`.
struct EigenOptions {
  Index max_vertices = 10'000;  ///< A larger matrix is refused at once: the time grows as N³ and the memory as N².
  ProgressCallback progress{};  ///< Called before and after: the solver itself cannot be interrupted.
};

namespace detail {

/// A checked copy in double precision, in which all dense work is done.
template <SparseOperator Sparse, class Scalar = typename Sparse::Scalar>
RowMajorSparse<DoubleOf<Scalar>> double_precision_copy(const Sparse& op) {
  return hermitian_part<Scalar>(op).template cast<DoubleOf<Scalar>>();
}

/// The eigensolver, and after it the exact transform's set-up, hold up to about four N × N matrices.
template <class Scalar>
void require_affordable(Index vertices, Index max_vertices) {
  const double bytes = 4 * std::pow(static_cast<double>(vertices), 2) * sizeof(Scalar);
  require(vertices <= max_vertices, "the eigendecomposition of ", vertices, " vertices would need about ",
          std::ceil(bytes / 1e7) / 100, " GB of memory, and max_vertices is ", max_vertices,
          ": use LosslessMcsfb or IteratedMcsfb, which are exact at any size, or raise max_vertices");
}

template <class Scalar>
Eigendecomposition<Scalar> decompose(const RowMajorSparse<Scalar>& op, const EigenOptions& options,
                                     const DenseAlgebra<Scalar>& algebra) {
  constexpr std::string_view stage = "finding the eigenvectors";
  require_affordable<Scalar>(op.rows(), options.max_vertices);
  report(options.progress, stage, 0);
  Eigendecomposition<Scalar> result{{}, op.toDense()};
  result.values = algebra.diagonalize(result.vectors, true);
  require(all_finite(result.values), "the eigenvalues overflow: the matrix's entries are too large");
  report(options.progress, stage, 1);
  return result;
}

template <class To, class From>
Eigendecomposition<To> converted(Eigendecomposition<From> eigen) {
  if constexpr (std::same_as<To, From>) {
    return eigen;
  } else {
    return {std::move(eigen.values), eigen.vectors.template cast<To>()};
  }
}

template <class Scalar>
Vector<Scalar> unit_probe(Index size) {
  Random random(3);
  Vector<Scalar> probe(size);
  for (Scalar& value : probe) value = random.normal();
  return probe.normalized();
}

/// ‖Uᴴ U x - x‖ for a random x of unit norm.
template <class Scalar>
double orthogonality_loss_of(const Matrix<Scalar>& vectors, const DenseAlgebra<Scalar>& algebra) {
  const Vector<Scalar> probe = unit_probe<Scalar>(vectors.cols());
  return (algebra.product(vectors, algebra.product(vectors, probe), ProductForm::left_adjoint) - probe).norm();
}

/// Tests Uᴴ U x = x and A U x = U Λ x on a random x, in O(N²). `epsilon` is that of the caller's precision.
template <class Scalar>
void require_decomposes(const Eigendecomposition<Scalar>& eigen, const RowMajorSparse<Scalar>& op, double epsilon,
                        const DenseAlgebra<Scalar>& algebra) {
  const Index size = op.rows();
  require_signals(eigen.values, size, "the list of eigenvalues");
  require_signals(eigen.vectors, size, "each eigenvector");
  require(eigen.vectors.cols() == size, "there are ", eigen.vectors.cols(), " eigenvectors, but all ", size,
          " are needed");
  require(std::is_sorted(eigen.values.begin(), eigen.values.end()), "the eigenvalues must be in increasing order");
  constexpr double slack = 100;  // Over the √N ε that a backward stable eigensolver leaves.
  const double allowed = slack * epsilon * std::sqrt(static_cast<double>(size));
  const double loss = orthogonality_loss_of(eigen.vectors, algebra);
  require(loss <= allowed, "the eigenvectors are not orthonormal: they are off by ", loss);
  const Vector<Scalar> probe = unit_probe<Scalar>(size);
  const Vector<Scalar> signal = algebra.product(eigen.vectors, probe);
  const Vector<Scalar> scaled = eigen.values.cwiseProduct(probe);
  const Vector<Scalar> residual = op * signal - algebra.product(eigen.vectors, scaled);
  require(residual.blueNorm() <= allowed * eigen.values.cwiseAbs().maxCoeff(),
          "the eigendecomposition is not that of this matrix");
}

}  // namespace detail

/// A = U Λ Uᴴ, in double precision, by LAPACK if MCSFB_USE_LAPACKE is defined and otherwise by Eigen. Throws `Error`
/// for a matrix that is not Hermitian, or has more than `options.max_vertices` rows.
template <SparseOperator Sparse>
Eigendecomposition<typename Sparse::Scalar> eigendecompose(const Sparse& op, const EigenOptions& options = {}) {
  using Scalar = typename Sparse::Scalar;
  return detail::converted<Scalar>(detail::decompose(detail::double_precision_copy(op), options,
                                                     detail::fastest_algebra<detail::DoubleOf<Scalar>>()));
}

}  // namespace mcsfb
