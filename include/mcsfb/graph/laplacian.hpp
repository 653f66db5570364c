// Graph Laplacians. docs/graphs.md has the rules.
#pragma once

#include <cmath>
#include <type_traits>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

/// Which Laplacian to form from the weights W and the degrees D.
enum class LaplacianKind {
  combinatorial,  ///< D - W
  normalized,     ///< I - D^(-1/2) W D^(-1/2), with a zero row for an isolated vertex
};

namespace detail {

template <class Weight>
using LaplacianScalar = std::conditional_t<std::is_integral_v<Weight>, double, Weight>;

template <class Weights>
using LaplacianOf =
    Eigen::SparseMatrix<LaplacianScalar<typename Weights::Scalar>,
                        Weights::IsRowMajor ? Eigen::RowMajor : Eigen::ColMajor, typename Weights::StorageIndex>;

/// Among complex weights a negative one is a phase of π. Among real ones it is a mistake, often a Laplacian passed
/// twice.
template <class Scalar>
void require_no_negative_weight(const RowMajorSparse<Scalar>& weights) {
  if ((weights.coeffs().imag() != 0).any()) return;
  for (Index i = 0; i < weights.rows(); ++i) {
    for (typename RowMajorSparse<Scalar>::InnerIterator entry(weights, i); entry; ++entry) {
      require(std::real(entry.value()) >= 0, "the weight matrix has a negative weight: entry (", i, ", ", entry.col(),
              ") is ", entry.value(), "; a Laplacian or another Hermitian operator can be used as it stands");
    }
  }
}

/// Σ |w_ij| over each row, summed in double precision.
template <class Scalar>
Vector<double> degrees_of(const RowMajorSparse<Scalar>& weights) {
  Vector<double> degrees = Vector<double>::Zero(weights.rows());
  for (Index i = 0; i < weights.rows(); ++i) {
    for (typename RowMajorSparse<Scalar>::InnerIterator entry(weights, i); entry; ++entry) {
      degrees[i] += static_cast<double>(std::abs(entry.value()));
    }
    require(is_finite(static_cast<RealOf<Scalar>>(degrees[i])), "the degree of vertex ", i,
            " overflows; scale the weights down");
  }
  return degrees;
}

/// `weights` is exactly Hermitian and has no stored zeros, and so is the result.
template <class Scalar>
RowMajorSparse<Scalar> laplacian_of(RowMajorSparse<Scalar> weights, LaplacianKind kind) {
  using Real = RealOf<Scalar>;
  require_no_negative_weight(weights);
  weights.prune([](Index i, Index j, const Scalar&) { return i != j; });
  const Vector<double> degrees = degrees_of(weights);
  const Vector<double> roots = degrees.unaryExpr([](double degree) { return std::sqrt(degree); });
  const bool normalized = kind == LaplacianKind::normalized;

  RowMajorSparse<Scalar> result(weights.rows(), weights.cols());
  result.reserve(weights.nonZeros() + weights.rows());
  for (Index i = 0; i < weights.rows(); ++i) {
    typename RowMajorSparse<Scalar>::InnerIterator entry(weights, i);
    const auto append_columns_before = [&](Index end) {
      for (; entry && entry.col() < end; ++entry) {
        const Real divisor = normalized ? static_cast<Real>(roots[i] * roots[entry.col()]) : 1;
        result.insertBack(i, entry.col()) = -entry.value() / divisor;
      }
    };
    result.startVec(i);
    append_columns_before(i);
    if (degrees[i] > 0) result.insertBack(i, i) = normalized ? 1 : static_cast<Real>(degrees[i]);
    append_columns_before(weights.cols());
  }
  result.finalize();
  return result;
}

}  // namespace detail

/// The Laplacian of symmetric, nonnegative weights, in their storage order and index width. Integer weights give
/// `double`. Self loops and stored zeros are not edges. Complex Hermitian weights give the magnetic Laplacian.
/// Throws `Error` if the weights are not square, finite, symmetric and nonnegative.
template <class Weights>
requires detail::SupportedScalar<detail::LaplacianScalar<typename Weights::Scalar>>
auto laplacian(const Eigen::SparseMatrixBase<Weights>& weights, LaplacianKind kind = LaplacianKind::combinatorial)
    -> detail::LaplacianOf<Weights> {
  using Scalar = detail::LaplacianScalar<typename Weights::Scalar>;
  const auto result = detail::laplacian_of(
      detail::hermitian_part<Scalar>(weights.derived().template cast<Scalar>(), "the weight matrix"), kind);
  detail::require(result.nonZeros() <= std::numeric_limits<typename Weights::StorageIndex>::max(), "the Laplacian has ",
                  result.nonZeros(), " entries, which need a wider index type");
  return result;
}

/// Whether `op` looks like W - D, a Laplacian with the sign that geometry libraries use, whose smooth end is the top of
/// its spectrum. Its diagonal is not positive, and the other entries are mostly positive, or else balance the diagonal.
/// `denoise` and `inpaint` ask this themselves. Give everything else `-op`.
template <SparseOperator Sparse>
bool is_negated_laplacian(const Sparse& op) {
  const auto& matrix = op.eval();
  double trace = 0;
  double sum = 0;
  double moduli = 0;
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    for (typename std::remove_cvref_t<decltype(matrix)>::InnerIterator entry(matrix, outer); entry; ++entry) {
      const auto real = static_cast<double>(std::real(entry.value()));
      if (entry.row() != entry.col()) {
        sum += real;
        moduli += static_cast<double>(std::abs(entry.value()));
      } else if (real > 0) {
        return false;
      } else {
        trace += real;
      }
    }
  }
  constexpr double rounding = 1e-4;  // Of entries that went through text.
  return trace < 0 && (sum > 0 || std::abs(trace + moduli) <= rounding * moduli);
}

}  // namespace mcsfb
