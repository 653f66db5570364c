#include "mcsfb/graph/laplacian.hpp"

#include <complex>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "mcsfb/core/random.hpp"
#include "mcsfb/graph/generators.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::laplacian_test {

using Sparse = Eigen::SparseMatrix<double>;
using Dense = Matrix<double>;
constexpr LaplacianKind normalized = LaplacianKind::normalized;

Sparse sparse(const Dense& dense) {
  return dense.sparseView(0, 0);
}

TEST_CASE("laplacian: a path with an isolated vertex, by hand") {
  const Sparse weights = sparse(Dense{{0, 1, 0, 0}, {1, 0, 3, 0}, {0, 3, 0, 0}, {0, 0, 0, 0}});
  CHECK(Dense(laplacian(weights)) == Dense{{1, -1, 0, 0}, {-1, 4, -3, 0}, {0, -3, 3, 0}, {0, 0, 0, 0}});
  const double b = -std::sqrt(3.0) / 2;
  const Dense expected{{1, -0.5, 0, 0}, {-0.5, 1, b, 0}, {0, b, 1, 0}, {0, 0, 0, 0}};
  CHECK((Dense(laplacian(weights, normalized)) - expected).norm() < 1e-15);
  CHECK(laplacian(weights, normalized).nonZeros() == 7);
  CHECK(laplacian(Sparse(1, 1), normalized).nonZeros() == 0);
}

TEST_CASE("laplacian: the quadratic form sums weighted squared differences, at any scale") {
  const auto seed = GENERATE(1U, 2U, 3U);
  const double scale = GENERATE(1e-200, 1.0, 1e200);
  const Sparse unit = sensor_graph(40, seed).adjacency;
  detail::Random random(seed);
  Vector<double> f(40);
  for (double& value : f) value = random.normal();
  double energy = 0;
  for (Index i = 0; i < 40; ++i) {
    for (Index j = 0; j < i; ++j) energy += unit.coeff(i, j) * (f[i] - f[j]) * (f[i] - f[j]);
  }
  const Sparse weights = scale * unit;
  CHECK(std::abs(f.dot(laplacian(weights) * f) / scale - energy) < 1e-13 * energy);
  const Vector<double> g = f.cwiseProduct(Dense(unit).rowwise().sum().cwiseSqrt());
  const Dense symmetric = laplacian(weights, normalized);
  CHECK(std::abs(g.dot(symmetric * g) - energy) < 1e-13 * energy);
  CHECK(symmetric == symmetric.transpose());
}

TEST_CASE("laplacian: integer weights give double, in the same storage") {
  Eigen::SparseMatrix<std::int8_t, Eigen::RowMajor, std::int64_t> weights(3, 3);
  for (const Index leaf : {1, 2}) {
    weights.insert(0, leaf) = 100;
    weights.insert(leaf, 0) = 100;
  }
  const auto result = laplacian(weights);
  static_assert(std::is_same_v<decltype(result), const Eigen::SparseMatrix<double, Eigen::RowMajor, std::int64_t>>);
  CHECK(result.coeff(0, 0) == 200);
  CHECK(std::abs(laplacian(weights, normalized).coeff(0, 1) + std::sqrt(0.5)) < 1e-15);
}

TEST_CASE("laplacian: self loops and stored zeros are not edges") {
  const LaplacianKind kind = GENERATE(LaplacianKind::combinatorial, LaplacianKind::normalized);
  const Sparse clean = sparse(Dense{{0, 2, 0}, {2, 0, 0}, {0, 0, 0}});
  Sparse untidy = clean;
  untidy.coeffRef(0, 0) = 1e30;
  untidy.coeffRef(2, 2) = 5;
  untidy.coeffRef(2, 1) = 0;
  CHECK(Dense(laplacian(untidy, kind)) == Dense(laplacian(clean, kind)));
  CHECK(laplacian(untidy, kind).nonZeros() == 4);
}

TEST_CASE("laplacian: asymmetry at rounding level is averaged away") {
  const Dense result = laplacian(sparse(Dense{{0, 0.1 + 0.2}, {0.3, 0}}));
  CHECK(result(0, 1) == result(1, 0));
  CHECK(result(0, 0) == -result(0, 1));
}

TEST_CASE("laplacian: complex weights give the magnetic Laplacian") {
  using Complex = std::complex<float>;
  Eigen::SparseMatrix<Complex> weights(3, 3);
  weights.insert(0, 1) = Complex(3, 4);
  weights.insert(1, 0) = Complex(3, -4);
  weights.insert(1, 2) = -2;
  weights.insert(2, 1) = -2;
  const auto result = laplacian(weights);
  CHECK(result.coeff(1, 1) == Complex(7));
  CHECK(result.coeff(0, 1) == Complex(-3, -4));
  CHECK(result.coeff(1, 2) == Complex(2));
  weights.coeffRef(1, 0) = Complex(3, 4);
  CHECK_ERROR(laplacian(weights), "not Hermitian");
  CHECK_ERROR(laplacian(laplacian(path_graph<Complex>(3))), "negative weight");
}

TEST_CASE("laplacian: bad weights are refused by name") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_ERROR(laplacian(Sparse(2, 3)), "not square");
  CHECK_ERROR(laplacian(Sparse(0, 0)), "number of vertices");
  CHECK_ERROR(laplacian(sparse(Dense{{0, 1}, {0, 0}})), "not symmetric: entry (0, 1)");
  CHECK_ERROR(laplacian(laplacian(path_graph(3))), "negative weight: entry (0, 1) is -1");
  CHECK_ERROR(laplacian(Sparse(nan * path_graph(2))), "NaN");
  CHECK_ERROR(laplacian(Sparse(1e308 * path_graph(3))), "degree of vertex 1 overflows");
}

}  // namespace mcsfb::test::laplacian_test
