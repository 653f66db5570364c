#include "mcsfb/solve/interpolation.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::interpolation_test {

using namespace reference;

TEST_CASE("each penalty is small in its band, about 1 outside, and never negative", "[solve]") {
  const Penalty kind = GENERATE(Penalty::complement, Penalty::rational, Penalty::spline);
  const ChebyshevFilter penalty = penalty_filter({0, 10}, 4, 6, 200, kind);
  CHECK(penalty(5) < 1e-3);
  CHECK(std::abs(penalty(9) - (kind == Penalty::spline ? 1.22 : 1)) < 1e-2);
  CHECK(std::abs(penalty(3.7) - (kind == Penalty::spline ? 0 : 1)) < 2e-2);
  const ChebyshevFilter coarse = penalty_filter({0, 10}, 0, 3, 7, kind);
  for (int i = 0; i <= 100; ++i) CHECK(coarse(i / 10.0) >= 0);
}

TEST_CASE("interpolation solves the paper's equations, as a dense matrix has them", "[solve]") {
  const Penalty kind = GENERATE(Penalty::complement, Penalty::rational, Penalty::spline);
  const Sparse matrix = laplacian(reweighted(grid_graph(6, 9)));
  const ChebyshevOperator op(matrix);
  const Spectrum spectrum(matrix);
  const std::vector<double> ends{0, 1, 2, 3, op.bounds().upper};
  constexpr double kappa = 0.3;
  std::vector<BandSamples<>> bands(4);
  Matrix<double> expected = Matrix<double>::Zero(54, 3);
  detail::Random random(1);
  for (int m = 0; m < 4; ++m) {
    BandSamples<>& band = bands[m];
    band.penalty = penalty_filter(op.bounds(), ends[m], ends[m + 1], 20, kind);
    for (Index i = m; i < 54; i += 2) {
      band.vertices.push_back(i);
      band.probabilities.push_back((0.5 + random.uniform()) / 54);
    }
    band.values = noise(std::ssize(band.vertices), 3, m);
    Matrix<double> system = spectrum.of(band.penalty);
    Matrix<double> right = Matrix<double>::Zero(54, 3);
    for (Index s = 0; s < band.values.rows(); ++s) {
      system(band.vertices[s], band.vertices[s]) += kappa / band.probabilities[s];
      right.row(band.vertices[s]) = kappa / band.probabilities[s] * band.values.row(s);
    }
    const Spectrum inverse(Sparse(system.sparseView()));
    expected += inverse.vectors() *
                Matrix<double>(inverse.values().cwiseInverse().asDiagonal() * (inverse.vectors().transpose() * right));
  }
  const auto solved = interpolate(op, bands, {.kappa = kappa, .tolerance = 1e-14, .max_iterations = 500});
  CHECK(relative_error(solved.signal, expected) < 1e-8);
  const auto cut_short = interpolate(op, bands, {.kappa = kappa, .max_iterations = 2});
  for (int m = 0; m < 4; ++m) {
    CHECK(solved.bands[m].converged);
    CHECK(solved.bands[m].residual <= 1e-14);
    CHECK_FALSE(cut_short.bands[m].converged);
    CHECK(cut_short.bands[m].iterations == 2);
    CHECK(cut_short.bands[m].residual > 1e-8);
  }
  bands[1].vertices[0] = bands[1].vertices[1];
  CHECK_ERROR(interpolate(op, bands), "sampled twice");
  bands[0].probabilities[0] = 0;
  CHECK_ERROR(interpolate(op, bands), "probability");
}

TEST_CASE("samples as improbable as on a huge graph do not end the solve early", "[solve]") {
  const double probability = GENERATE(1e-3, 1e-7, 1e-12);
  const Sparse matrix = laplacian(ring_graph(400));
  const ChebyshevOperator op(matrix);
  // Two periods around the ring lie deep inside the band, so every fourth value determines them.
  const Vector<double> wave = Vector<double>::LinSpaced(400, 0, 4 * std::numbers::pi * 399 / 400).array().sin();
  BandSamples<> band{.penalty = penalty_filter(op.bounds(), 0, 0.2, 50, Penalty::spline)};
  for (Index i = 0; i < 400; i += 4) band.vertices.push_back(i);
  band.probabilities.assign(100, probability);
  band.values = wave(band.vertices);
  const auto result = interpolate(op, std::vector{band});
  CHECK(result.bands[0].converged);
  CHECK(nmse(result.signal, wave) < 1e-4);
}

}  // namespace mcsfb::test::interpolation_test
