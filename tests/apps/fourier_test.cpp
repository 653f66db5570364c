#include "mcsfb/apps/fourier.hpp"

#include <cmath>
#include <numbers>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::fourier_test {

using namespace reference;

/// A path's eigenvectors are cosines.
Matrix<double> path_basis(int size) {
  Matrix<double> basis(size, size);
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < size; ++i) basis(i, k) = std::cos(std::numbers::pi * k * (i + 0.5) / size);
  }
  return basis.colwise().normalized();
}

TEST_CASE("the approximate Fourier transform follows the exact band energies in each design", "[apps]") {
  // A grid's eigenvectors are products of two paths', and its eigenvalues their sums.
  constexpr int side = 100;
  const Sparse op = laplacian(grid_graph(side, side));
  const Matrix<double> basis = path_basis(side);
  const Vector<double> along = (basis.transpose() * (laplacian(path_graph(side)) * basis)).diagonal();
  const Vector<double> values = (along.replicate(1, side).rowwise() + along.transpose()).reshaped();
  const Vector<double> spectrum = 0.1 + (-(values.array() - 2).square()).exp();
  const Vector<double> f =
      Matrix<double>(basis * Matrix<double>(spectrum.reshaped(side, side)) * basis.transpose()).reshaped();
  for (const FourierOptions& options : {FourierOptions::equal_length(), FourierOptions::equal_count(),
                                        FourierOptions::shifted(), FourierOptions::shifted(250)}) {
    const ApproximateFourier result = approximate_fourier(op, f, options);
    REQUIRE(result.energies.rows() == 20);
    Vector<double> energies = Vector<double>::Zero(20);
    Vector<double> estimate(values.size());
    for (Index k = 0; k < values.size(); ++k) {
      Index m = 0;
      while (m < 19 && values[k] >= result.band_ends[m + 1]) ++m;
      energies[m] += spectrum[k] * spectrum[k];
      estimate[k] = result.magnitude_at(values[k]);
    }
    CAPTURE(options.layout, options.adjust_ends, options.order);
    CHECK(std::abs(result.energies.sum() / f.squaredNorm() - 1) < 1e-12);
    CHECK(relative_error(result.energies, energies) < (options.order == 80 ? 0.05 : 0.01));
    // Each eigenvalue near an end is shared by two filters, whose squares sum to less than 1.
    CHECK(nmse(estimate, spectrum) < 0.1);
  }
}

TEST_CASE("bands that end in gaps give the paper's formula exactly", "[apps]") {
  const Sparse op = laplacian(complete_graph(12));
  Matrix<double> f = Matrix<double>::Constant(12, 2, 3);
  f(0, 1) += 4;
  f(1, 1) -= 4;
  const auto result = approximate_fourier(op, f, {.inner_ends = {4, 8}, .probes = 2000});
  const Matrix<double> energies{{108, 108}, {0, 0}, {0, 32}};
  CHECK((result.energies - energies).norm() < 0.01);
  CHECK(std::abs(result.magnitude_at(12, 1) - std::sqrt(32.0 / 11)) < 0.02);
  CHECK(result.magnitude_at(6) < 1e-3);
  CHECK(result.magnitude_at(-5) == result.magnitudes(0, 0));
  CHECK_ERROR(result.magnitude_at(0, 2), "the signal");
  CHECK_ERROR(approximate_fourier(op, noise(5)), "has length 5");
}

}  // namespace mcsfb::test::fourier_test
