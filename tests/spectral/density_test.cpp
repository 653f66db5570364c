#include "mcsfb/spectral/density.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::density_test {

using namespace reference;

/// A ring's eigenvalues are 2 - 2 cos θ, with θ evenly spread.
double ring_share(double lambda) {
  return std::acos(1 - lambda / 2) / std::numbers::pi;
}

SpectralDensity ring_density() {
  return estimate_density(ChebyshevOperator(laplacian(ring_graph(5000))));
}

TEST_CASE("the density of a ring follows its closed form", "[spectral]") {
  const SpectralDensity density = ring_density();
  for (const double lambda : {0.3, 1.0, 2.0, 2.9, 3.7}) {
    CHECK(std::abs(density.cumulative(lambda) - ring_share(lambda)) < 0.01);
    CHECK(std::abs(density.quantile(density.cumulative(lambda)) - lambda) < 1e-9);
    CHECK(std::abs(density.count(0.3, lambda) - 5000 * (ring_share(lambda) - ring_share(0.3))) < 50);
  }
  CHECK(density.cumulative(-1) == 0);
  CHECK(density.cumulative(5) == 1);
}

TEST_CASE("a complex operator's eigenvalues are counted once", "[spectral]") {
  const auto op = with_phases(laplacian(grid_graph(10, 10)));
  const SpectralDensity density = estimate_density(ChebyshevOperator(op), {.probes = 200});
  const auto below = (Spectrum(op).values().array() < 3).count();
  CHECK(std::abs(density.count(density.bounds().lower, 3) - static_cast<double>(below)) < 2.5);
}

TEST_CASE("monotone cubics pass through their points and never fall", "[spectral]") {
  detail::Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<double> values{0};
    for (int i = 0; i < 8; ++i) {
      values.push_back(values.back() + (random.below(3) == 0 ? 0 : std::exp(3 * random.normal())));
    }
    const detail::MonotoneCubic curve(values);
    const double rounding = 1e-13 * values.back();
    for (int i = 0; i <= 8; ++i) CHECK(std::abs(curve(i / 8.0) - values[i]) <= rounding);
    double least_rise = 0;
    for (int i = 0; i < 400; ++i) least_rise = std::min(least_rise, curve((i + 1) / 400.0) - curve(i / 400.0));
    CHECK(least_rise >= -rounding);
  }
}

TEST_CASE("the four layouts put the ends where their definitions say", "[spectral]") {
  const SpectralDensity density = ring_density();
  const auto ends = [&](BandLayout layout) {
    return design_bands(density, {.bands = 4, .layout = layout, .adjust_ends = false});
  };
  CHECK(ends(BandLayout::support_even) == std::vector<double>{0, 1, 2, 3, 4});
  CHECK(ends(BandLayout::support_logarithmic) == std::vector<double>{0, 0.5, 1, 2, 4});
  for (int m = 1; m <= 4; ++m) {
    CHECK(std::abs(ring_share(ends(BandLayout::spectrum_even)[m]) - m / 4.0) < 0.01);
    CHECK(std::abs(ring_share(ends(BandLayout::spectrum_logarithmic)[m]) - std::ldexp(1.0, m - 4)) < 0.01);
  }
  CHECK(design_bands(density, {.inner_ends = {0.7, 3}}) == std::vector<double>{0, 0.7, 3, 4});
  CHECK_ERROR(design_bands(density, {.inner_ends = {3, 0.7}}), "must increase");
  CHECK_ERROR(design_bands(density, {.inner_ends = {5}}), "inside the spectrum bounds");
  CHECK_ERROR(design_bands(density, {.bands = 0}), "bands");
}

TEST_CASE("adjustment moves an end into a gap of the spectrum, in any units", "[spectral]") {
  for (const double unit : {1e-12, 1.0, 1e12}) {
    Sparse diagonal(2000, 2000);
    diagonal.setIdentity();
    // Evenly spread from 0 to 10, but for a gap from 5.5 to 6.5.
    for (Index i = 0; i < 2000; ++i) {
      diagonal.coeffRef(i, i) = unit * (static_cast<double>(i) * 0.0045 + (i > 1222 ? 1 : 0));
    }
    const double end = design_bands(estimate_density(ChebyshevOperator(diagonal)), {.bands = 2})[1];
    CHECK(std::abs(end / unit - 6) < 0.3);
  }
}

}  // namespace mcsfb::test::density_test
