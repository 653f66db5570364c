#include "mcsfb/apps/denoise.hpp"

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/shared_data.hpp"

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

/// In dB, for white noise `snr` dB below the variance of `f`, and whether a note said that there is no flat floor.
std::pair<double, bool> gain_of(const Sparse& op, const Vector<double>& f, double snr,
                                const DenoiseOptions& options = {}) {
  const double level = std::sqrt((f.array() - f.mean()).square().mean()) * std::pow(10, -snr / 20);
  const Vector<double> error = level * noise(f.size(), 1, 7);
  const auto result = denoise(op, f + error, options);
  for (const std::string& note : result.notes) CHECK(note.find("--noise") != std::string::npos);
  const bool no_floor = !result.notes.empty() && result.notes[0].find("flat floor") != std::string::npos;
  return {10 * std::log10(error.squaredNorm() / (result.signal - f).squaredNorm()), no_floor};
}

TEST_CASE("a rough field is not taken for noise without a warning, and a smooth one gets none", "[apps]") {
  const Sparse op = laplacian(grid_graph(50, 50));
  const auto field = [&](double exponent) -> Vector<double> {
    return apply_function(
        op, [&](double lambda) { return std::pow(lambda + 0.05, -exponent); }, noise(2500));
  };
  for (const auto& trial : {std::pair{0.5, 10.0}, {1, 16}, {1, 30}, {1.5, 40}}) {
    const auto [gain, warned] = gain_of(op, field(trial.first), trial.second);
    CAPTURE(trial.first, trial.second, gain);
    CHECK((warned && gain > -3));  // A plain median loses up to 12 dB.
  }
  CHECK(gain_of(op, field(1), 40, {.bands = 2}).second);
  CHECK_FALSE(gain_of(op, field(1), 40, {.noise = 0.01}).second);
  const auto [gain, warned] = gain_of(op, picture(), 10);
  CHECK((gain > 5 && !warned));
  CHECK_FALSE(gain_of(op, heat_diffusion(op, noise(2500), 30), 25).second);
}

TEST_CASE("a spectrum that falls too slowly to show between two bands gets a warning too", "[apps]") {
  const Sparse op =
      laplacian(GENERATE(grid_graph(50, 50, Neighbours::eight), grid_graph_3d(13, 13, 13), path_graph(2000)));
  for (const double exponent : {0.0, 0.25, 0.5}) {
    const auto amplitude = [&](double lambda) { return std::pow(lambda + 0.05, -exponent); };
    const Vector<double> field = apply_function(op, amplitude, noise(op.rows()));
    for (const double snr : {10, 30}) {
      CAPTURE(op.rows(), exponent, snr);
      CHECK(gain_of(op, field, snr).second);
    }
  }
  CHECK_FALSE(gain_of(op, heat_diffusion(op, noise(op.rows()), 10), 0).second);
}

TEST_CASE("an estimate on fewer than 10,000 vertices always has a note", "[apps]") {
  for (const Index rows : {99, 100}) {
    const Sparse op = laplacian(grid_graph(rows, 100));
    const Vector<double> f = Vector<double>::LinSpaced(op.rows(), 0, 4) + 0.3 * noise(op.rows());
    const std::vector<std::string> notes = denoise(op, f).notes;
    REQUIRE(std::ssize(notes) == 100 - rows);
    if (!notes.empty()) CHECK(notes[0].starts_with("on fewer than 10000 vertices"));
  }
  CHECK(denoise(laplacian(path_graph(9)), noise(9), {.noise = 1}).notes.empty());
}

TEST_CASE("the floor under a power law is found from exact levels", "[apps]") {
  for (const double share : {0.1, 0.5, 0.9}) {
    std::vector<detail::SpectrumPoint> points;
    for (const double frequency : {0.05, 0.1, 0.25, 0.5, 1.0}) {
      points.push_back({frequency, 7 * (share + (1 - share) * std::pow(frequency, -1.5)), 1e-3});
    }
    CHECK(std::abs(detail::floor_share(points) - share) < 0.05);
  }
}

TEST_CASE("real fields keep their gain at 10 dB, and lose nothing without a warning", "[apps][shared]") {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& field : {std::pair{"sensor", 0.7}, {"bunny", 6.7}, {"seabed", 3.5}}) {
    const std::string name = field.first;
    const Sparse op = laplacian(read_graph(shared_file(name + ".mtx")));
    const Vector<double> f = read_signal(shared_file(name + ".signal.txt"));
    for (const double snr : {10, 30}) {
      const auto [gain, warned] = gain_of(op, f, snr);
      CAPTURE(name, snr, gain, warned);
      CHECK((snr == 10 ? !warned && gain > field.second : warned || gain > -0.5));
    }
  }
}

TEST_CASE("a Laplacian with the other sign gives the same result, which binds to two names", "[apps]") {
  const Sparse op = laplacian(grid_graph(50, 50));
  const Vector<double> f = picture() + 0.3 * noise(2500);
  const auto [signal, level] = denoise(Sparse(-op), f);
  const auto expected = denoise(op, f);
  const auto& [expected_signal, expected_level] = expected;
  CHECK((signal == expected_signal && level == expected_level));

  const Sparse weights = reweighted(ring_graph(9));
  CHECK(is_negated_laplacian(-laplacian(weights, LaplacianKind::normalized)));
  CHECK(is_negated_laplacian(-with_phases(laplacian(weights))));
  Sparse shifted = laplacian(weights);
  shifted.diagonal().array() -= 10;
  for (const Sparse& other : {op, weights, Sparse(-weights), shifted, Sparse(3, 3)})
    CHECK_FALSE(is_negated_laplacian(other));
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
  const auto until_second_signal = [](const Progress& now) { return now.stage != "denoising" || now.fraction == 0; };
  CHECK_THROWS_AS(denoise(op, noise(9, 2), {.progress = until_second_signal}), Cancelled);
  CHECK_ERROR(denoise(op, noise(9), {.noise = -1}), "noise must be");
  CHECK_ERROR(denoise(op, noise(9), {.bands = 1}), "bands must be");
  CHECK_ERROR(denoise(op, noise(9) * std::nan("")), "NaN");
}

}  // namespace mcsfb::test::denoise_test
