#include "mcsfb/apps/denoise.hpp"

#include <cmath>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::denoise_test {

using namespace reference;

/// A ramp with a raised disc, on a 50 by 50 grid. Its standard deviation is about 1.
Vector<double> picture() {
  Matrix<double> values(50, 50);
  for (int x = 0; x < 50; ++x) {
    for (int y = 0; y < 50; ++y) values(x, y) = x / 25.0 + (std::hypot(x - 20, y - 30) < 14 ? 2 : 0);
  }
  return values.reshaped();
}

TEST_CASE("denoising finds each signal's noise level, and gains 5 dB", "[apps]") {
  const Sparse op = laplacian(grid_graph(50, 50));
  const Vector<double> levels{{0.3, 0.6}};
  const Matrix<double> errors = noise(2500, 2) * levels.asDiagonal();
  const auto result = denoise(op, errors.colwise() + picture());
  for (Index j = 0; j < 2; ++j) {
    CHECK(std::abs(result.noise[j] / levels[j] - 1) < 0.15);
    CHECK(10 * std::log10(errors.col(j).squaredNorm() / (result.signal.col(j) - picture()).squaredNorm()) > 5);
  }
}

TEST_CASE("denoising does not depend on units or offsets, and without noise it changes nothing", "[apps]") {
  const Sparse op = laplacian(grid_graph(50, 50));
  const Vector<double> f = picture() + 0.3 * noise(2500);
  const Matrix<double> shifted = denoise(Sparse(1024 * op), (1e200 * (f.array() + 273)).matrix()).signal;
  CHECK(relative_error((shifted.array() / 1e200 - 273).matrix(), denoise(op, f).signal) < 1e-6);
  CHECK(denoise(op, f, {.noise = 0}).signal == f);
  CHECK(denoise(op, Vector<double>::Constant(2500, 7)).signal.isConstant(7, 0));
}

TEST_CASE("complex noise is measured by its modulus", "[apps]") {
  const Eigen::SparseMatrix<Complex> op = laplacian(grid_graph(50, 50)).cast<Complex>();
  CHECK(std::abs(denoise(op, noise<Complex>(2500)).noise[0] / std::sqrt(2.0) - 1) < 0.07);
}

TEST_CASE("denoising copes with nearly empty bands, and refuses bad input", "[apps]") {
  for (const Sparse& graph : {star_graph(400), complete_graph(200), Sparse(300, 300)}) {
    const auto result = denoise(laplacian(graph), noise(graph.rows()));
    CHECK(std::abs(result.noise[0] - 1) < 0.25);
    CHECK(result.signal.norm() <= noise(graph.rows()).norm());
  }
  const Sparse op = laplacian(path_graph(9));
  CHECK_ERROR(denoise(op, noise(9), {.noise = -1}), "noise must be");
  CHECK_ERROR(denoise(op, noise(9), {.bands = 1}), "bands must be");
  CHECK_ERROR(denoise(op, noise(9) * std::nan("")), "NaN");
}

}  // namespace mcsfb::test::denoise_test
