#include "mcsfb/apps/operations.hpp"

#include <cmath>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::operations_test {

using namespace reference;

Matrix<double> exactly(const Sparse& op, const SpectralFunction& function, const Matrix<double>& f) {
  const Spectrum spectrum(op);
  Matrix<double> transform = spectrum.vectors().transpose() * f;
  for (Index k = 0; k < op.rows(); ++k) transform.row(k) *= function(spectrum.values()[k]);
  return spectrum.vectors() * transform;
}

TEST_CASE("heat diffusion matches the matrix exponential, for short and long times", "[apps]") {
  const double time = GENERATE(0.0, 0.5, 2000.0);
  const auto kind = GENERATE(LaplacianKind::combinatorial, LaplacianKind::normalized);
  const Sparse op = laplacian(scale_free_graph(60, 2), kind);
  const Matrix<double> f = noise(60, 3);
  const Matrix<double> expected = exactly(
      op, [&](double lambda) { return std::exp(-time * lambda); }, f);
  CHECK((heat_diffusion(op, f, time) - expected).norm() < 2e-9 * f.norm());
}

TEST_CASE("several functions are applied at once, to any kind of operator", "[apps]") {
  const Sparse op = reweighted(grid_graph(7, 8));
  const Vector<double> f = noise(56);
  const std::vector<SpectralFunction> functions{[](double x) { return x * x; },
                                                [](double x) { return 1 / (1 + x * x); }};
  const auto outputs = apply_functions(op, functions, f);
  CHECK(relative_error(outputs[0], op * Vector<double>(op * f)) < 1e-12);
  CHECK(relative_error(outputs[1], exactly(op, functions[1], f)) < 1e-8);
  CHECK(relative_error(apply_function(ChebyshevOperator(op), functions[1], f), outputs[1]) < 1e-8);
  CHECK(relative_error(apply_function(MatrixFree<>{op}, functions[1], f), outputs[1]) < 1e-8);
}

TEST_CASE("a function that no polynomial follows needs an order", "[apps]") {
  const Sparse op = laplacian(star_graph(10));
  const Vector<double> f = noise(10);
  const auto step = [](double lambda) { return lambda < 5 ? 1.0 : 0.0; };
  CHECK_ERROR(apply_function(op, step, f), "give an order");
  CHECK(relative_error(apply_function(op, step, f, {.order = 100, .damping = true}), exactly(op, step, f)) < 1e-4);
  CHECK_ERROR(apply_function(op, step, f, {.damping = true}), "needs an order");
  CHECK_ERROR(heat_diffusion(op, f, 1e13), "give an order");
  CHECK_ERROR(heat_diffusion(op, f, -1), "the time");
  CHECK_ERROR(apply_function(op, {}, f), "is empty");
}

TEST_CASE("the bands of a signal sum to it, and each holds its own eigenvectors", "[apps]") {
  const Sparse op = laplacian(path_graph(80));
  const Matrix<double> f = noise(80, 2);
  const auto split = split_bands(op, f);
  REQUIRE(split.parts.size() == 5);
  Matrix<double> sum = Matrix<double>::Zero(80, 2);
  for (const auto& part : split.parts) sum += part;
  CHECK(relative_error(sum, f) < 1e-13);

  const Matrix<double> basis = Spectrum(op).vectors();
  const auto halves = split_bands(op, basis.col(10) + basis.col(70), {.inner_ends = {2}});
  CHECK(relative_error(halves.parts[0], basis.col(10)) < 1e-3);
  CHECK(relative_error(halves.parts[1], basis.col(70)) < 1e-3);
  CHECK(std::abs(halves.counts[0] - 40) < 4);
  CHECK_ERROR(split_bands(op, f, {.bands = 0}), "bands must be");
}

}  // namespace mcsfb::test::operations_test
