// The O(N³) operations on dense matrices, and Eigen's way to do them. LAPACK's is in lapack.hpp.
#pragma once

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <utility>

#include "mcsfb/core/error.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

template <class Scalar>
using DenseView = Eigen::Ref<const Matrix<Scalar>>;

/// P A = L U, with both triangles in one matrix. Only the routines that made `pivots` can read them.
template <class Scalar>
struct LuFactors {
  Matrix<Scalar> triangles{};
  Eigen::VectorXi pivots{};
};

enum class ProductForm { plain, left_adjoint, right_adjoint };

template <class Scalar>
struct DenseAlgebra {
  /// The eigenvalues of a Hermitian matrix, increasing. If `vectors` is set, the matrix becomes its eigenvectors.
  Vector<double> (*diagonalize)(Matrix<Scalar>& matrix, bool vectors);
  /// A singular matrix is factored too, and then `solve` gives infinities or NaN.
  LuFactors<Scalar> (*factor)(Matrix<Scalar> matrix);
  /// values = A⁻¹ values
  void (*solve)(const LuFactors<Scalar>& factors, Matrix<Scalar>& values);
  /// sum += weight · left · right, with one of the two taken as its adjoint if `form` says so.
  void (*add_product)(Matrix<Scalar>& sum, double weight, const DenseView<Scalar>& left, const DenseView<Scalar>& right,
                      ProductForm form);

  [[nodiscard]] Matrix<Scalar> product(const DenseView<Scalar>& left, const DenseView<Scalar>& right,
                                       ProductForm form = ProductForm::plain) const {
    Matrix<Scalar> result = Matrix<Scalar>::Zero(form == ProductForm::left_adjoint ? left.cols() : left.rows(),
                                                 form == ProductForm::right_adjoint ? right.rows() : right.cols());
    // BLAS's matrix product copies its operands first, which for one vector costs more than the product.
    if (right.cols() == 1 && form == ProductForm::plain) {
      result.col(0).noalias() += left * right.col(0);
    } else if (right.cols() == 1 && form == ProductForm::left_adjoint) {
      for (Index j = 0; j < left.cols(); ++j) result(j, 0) = left.col(j).dot(right.col(0));
    } else {
      add_product(result, 1, left, right, form);
    }
    return result;
  }

  [[nodiscard]] Matrix<Scalar> inverse(const LuFactors<Scalar>& factors) const {
    Matrix<Scalar> result = Matrix<Scalar>::Identity(factors.triangles.rows(), factors.triangles.rows());
    solve(factors, result);
    return result;
  }
};

template <class Scalar>
DenseAlgebra<Scalar> eigen_algebra() {
  const auto diagonalize = [](Matrix<Scalar>& matrix, bool vectors) -> Vector<double> {
    const SerialScope serial{};
    const Eigen::SelfAdjointEigenSolver<Matrix<Scalar>> solver(
        matrix, vectors ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
    require(solver.info() == Eigen::Success, "the eigendecomposition did not converge");
    if (vectors) matrix = solver.eigenvectors();
    return solver.eigenvalues();
  };
  const auto factor = [](Matrix<Scalar> matrix) -> LuFactors<Scalar> {
    if (matrix.size() == 0) return {};
    const SerialScope serial{};
    const Eigen::PartialPivLU<Eigen::Ref<Matrix<Scalar>>> in_place(matrix);
    return {std::move(matrix), in_place.permutationP().indices()};
  };
  const auto solve = [](const LuFactors<Scalar>& factors, Matrix<Scalar>& values) {
    if (values.size() == 0) return;
    values = factors.pivots.asPermutation() * values;
    factors.triangles.template triangularView<Eigen::UnitLower>().solveInPlace(values);
    factors.triangles.template triangularView<Eigen::Upper>().solveInPlace(values);
  };
  const auto add_product = [](Matrix<Scalar>& sum, double weight, const DenseView<Scalar>& left,
                              const DenseView<Scalar>& right, ProductForm form) {
    if (sum.size() == 0 || left.size() == 0) return;
    constexpr Index panel = 192;  // Rows of the sum: enough to pay for each thread's own packed copy of `right`.
    parallel_for((sum.rows() + panel - 1) / panel, panel * right.size(), [&](Index k) {
      const SerialScope serial{};
      const Index first = k * panel;
      const Index rows = std::min(panel, sum.rows() - first);
      auto part = sum.middleRows(first, rows);
      if (form == ProductForm::left_adjoint) {
        part.noalias() += Scalar(weight) * left.middleCols(first, rows).adjoint() * right;
      } else if (form == ProductForm::right_adjoint) {
        part.noalias() += Scalar(weight) * left.middleRows(first, rows) * right.adjoint();
      } else {
        part.noalias() += Scalar(weight) * left.middleRows(first, rows) * right;
      }
    });
  };
  return {diagonalize, factor, solve, add_product};
}

}  // namespace mcsfb::detail
