#include "mcsfb/spectral/eigendecomposition.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

#if defined(I) || defined(lapack_int) || defined(LAPACK_COL_MAJOR) || defined(MCSFB_SYMBOL)
#error "LAPACK's macros have leaked"
#endif

namespace mcsfb::test::eigendecomposition_test {

using namespace reference;

TEST_CASE("a path's eigenvalues are 2 - 2 cos(k pi / N), by either solver", "[spectral]") {
  const Sparse op = laplacian(path_graph(40));
  const auto eigen =
      GENERATE(true, false) ? eigendecompose(op) : detail::decompose<double>(op, {}, detail::eigen_algebra<double>());
  for (int k = 0; k < 40; ++k) CHECK(std::abs(eigen.values[k] - 2 + 2 * std::cos(k * std::numbers::pi / 40)) < 1e-13);
  CHECK((op * eigen.vectors - eigen.vectors * eigen.values.asDiagonal()).norm() < 1e-12);
  CHECK((eigen.vectors.transpose() * eigen.vectors).isIdentity(1e-13));
}

template <class Scalar>
void check_algebra(const detail::DenseAlgebra<Scalar>& algebra) {
  using Form = detail::ProductForm;
  const Matrix<Scalar> a = noise<Scalar>(9, 9, 1);
  const Matrix<Scalar> none(9, 0);
  CHECK(algebra.product(a, none).size() == 0);
  CHECK(algebra.product(none, none, Form::right_adjoint) == Matrix<Scalar>::Zero(9, 9));
  for (const Index columns : {1, 4}) {
    const Matrix<Scalar> b = noise<Scalar>(9, columns, 2);
    CHECK((algebra.product(a.topRows(5), b) - a.topRows(5).lazyProduct(b)).norm() < 1e-13);
    CHECK((algebra.product(a, b, Form::left_adjoint) - a.adjoint().lazyProduct(b)).norm() < 1e-13);
    CHECK((algebra.product(b, b, Form::right_adjoint) - b.lazyProduct(b.adjoint())).norm() < 1e-13);
  }
  CHECK(algebra.product(algebra.inverse(algebra.factor(a)), a).isIdentity(1e-12));
  const Matrix<Scalar> hermitian = a + a.adjoint();
  Matrix<Scalar> vectors = hermitian;
  const Vector<Scalar> values = algebra.diagonalize(vectors, true);
  CHECK((algebra.product(hermitian, vectors) - vectors * values.asDiagonal()).norm() < 1e-12);
}

TEST_CASE("both sets of dense routines multiply, invert and diagonalize", "[spectral]") {
  check_algebra(detail::eigen_algebra<double>());
  check_algebra(detail::fastest_algebra<double>());
  check_algebra(detail::fastest_algebra<Complex>());
}

TEST_CASE("an eigendecomposition that is too large or not Hermitian is refused", "[spectral]") {
  CHECK_ERROR(eigendecompose(laplacian(path_graph(50'000))), "80 GB");
  CHECK_ERROR(eigendecompose(laplacian(path_graph(9)), {.max_vertices = 8}), "LosslessMcsfb");
  Sparse skew = laplacian(path_graph(4));
  skew.coeffRef(0, 1) = 5;
  CHECK_ERROR(eigendecompose(skew), "not symmetric");
}

}  // namespace mcsfb::test::eigendecomposition_test
