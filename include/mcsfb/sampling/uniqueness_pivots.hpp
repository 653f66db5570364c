// The rows for one band of a nonsingular matrix A, such that the rest of A stays nonsingular.
//
// By Jacobi's identity, A[γ, R] and A[γᶜ, Rᶜ] are both nonsingular exactly when the principal minor P[γ, γ] of the
// projector P = A[:, R] A⁻¹[R, :] is not zero. A Schur complement of P is a projector with a trace one lower, so it has
// a diagonal entry of at least (rank left)/(rows left), and LU with the largest as its pivot cannot get stuck.
#pragma once

#include <functional>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/spectral/dense_algebra.hpp"

namespace mcsfb::detail {

/// P = settled + left · rightᴴ. Rank-one updates wait in the two panels, to be settled by one matrix product, so a
/// narrow band never forms P at all.
template <class Scalar>
class DeflatedProjector {
 public:
  DeflatedProjector(const DenseView<Scalar>& left, const DenseView<Scalar>& right, const DenseAlgebra<Scalar>& algebra)
      : algebra_(algebra),
        diagonal_(left.cwiseProduct(right.conjugate()).rowwise().sum()),
        left_(left.rows(), panel),
        right_(left.rows(), panel) {
    if (left.cols() > panel / 2) {
      settled_ = algebra.product(left, right, ProductForm::right_adjoint);
    } else {
      waiting_ = left.cols();
      left_.leftCols(waiting_) = left;
      right_.leftCols(waiting_) = right;
    }
  }

  [[nodiscard]] const Vector<Scalar>& diagonal() const { return diagonal_; }

  /// P -= P[:, i] P[i, :] / P[i, i]
  void eliminate(Index i) {
    if (waiting_ == panel) {
      algebra_.add_product(settled_, 1, left_, right_, ProductForm::right_adjoint);
      waiting_ = 0;
    }
    Vector<Scalar> column = algebra_.product(left_.leftCols(waiting_), right_.row(i).head(waiting_).adjoint());
    Vector<Scalar> row = algebra_.product(right_.leftCols(waiting_), left_.row(i).head(waiting_).adjoint());
    if (settled_.size() > 0) {
      column += settled_.col(i);
      row += settled_.row(i).adjoint();
    }
    left_.col(waiting_) = column * (Scalar(-1) / column[i]);
    right_.col(waiting_) = row;
    diagonal_ += left_.col(waiting_).cwiseProduct(row.conjugate());
    ++waiting_;
  }

 private:
  static constexpr Index panel = 64;  ///< Enough columns for a matrix product to run at full speed.

  DenseAlgebra<Scalar> algebra_;
  Vector<Scalar> diagonal_;
  Matrix<Scalar> settled_;
  Matrix<Scalar> left_;
  Matrix<Scalar> right_;
  Index waiting_ = 0;
};

/// γ, from `columns` = A[:, R] and `duals` = A⁻ᴴ[:, R]. `after_pivot` may throw.
template <class Scalar>
std::vector<Index> diagonal_pivots(const DenseView<Scalar>& columns, const DenseView<Scalar>& duals,
                                   const DenseAlgebra<Scalar>& algebra, const std::function<void()>& after_pivot) {
  DeflatedProjector<Scalar> projector(columns, duals, algebra);
  std::vector<Index> pivots;
  while (std::ssize(pivots) < columns.cols()) {
    Vector<double> sizes = projector.diagonal().cwiseAbs2();
    for (const Index taken : pivots) sizes[taken] = 0;
    Index best = 0;
    require(all_finite(sizes) && sizes.maxCoeff(&best) > 0, "the matrix is too close to singular to be partitioned");
    projector.eliminate(best);
    pivots.push_back(best);
    after_pivot();
  }
  return pivots;
}

}  // namespace mcsfb::detail
