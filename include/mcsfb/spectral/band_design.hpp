// Where the bands end (the paper's Algorithm 3).
#pragma once

#include <algorithm>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/spectral/band_layout.hpp"
#include "mcsfb/spectral/density.hpp"

namespace mcsfb {
namespace detail {

/// The τ within `radius` of `end` that minimizes P(τ + Δ) - P(τ - Δ), and the nearest such.
inline double sparsest_point(const SpectralDensity& density, double end, double radius) {
  constexpr int steps = 100;                // Candidates on each side, closer together than P resolves.
  constexpr double least_gain = 1e-9;       // Rounding must not move an end where the density is flat.
  constexpr double width_over_delta = 100;  // The paper's Δ = 0.1 belongs to spectra of a width of about 10.
  const double delta = density.bounds().width() / width_over_delta;
  const auto share_near = [&](double tau) { return density.cumulative(tau + delta) - density.cumulative(tau - delta); };
  double best = end;
  for (int step = 1; step < steps; ++step) {
    for (const double tau : {end - radius * step / steps, end + radius * step / steps}) {
      if (share_near(tau) < share_near(best) - least_gain) best = tau;
    }
  }
  return best;
}

}  // namespace detail

/// The M + 1 band ends, from the lower bound of the spectrum to the upper. Throws `Error` for a number of bands out of
/// range, or for `inner_ends` that do not increase inside the bounds.
inline std::vector<double> design_bands(const SpectralDensity& density, const BandOptions& options = {}) {
  detail::require_valid(options);
  const SpectrumBounds bounds = density.bounds();
  std::vector<double> ends{bounds.lower};
  for (const double end : options.inner_ends) {
    detail::require(end > bounds.lower && end < bounds.upper, "inner_ends must lie inside the spectrum bounds [",
                    bounds.lower, ", ", bounds.upper, "], but one is ", end);
    ends.push_back(end);
  }
  const int designed = options.inner_ends.empty() ? options.bands : 0;
  for (int m = 1; m < designed; ++m) {
    const double share = detail::share_below(options.layout, m, options.bands);
    ends.push_back(detail::follows_spectrum(options.layout) ? density.quantile(share)
                                                            : bounds.lower + share * bounds.width());
  }
  ends.push_back(bounds.upper);
  const std::vector<double> initial = ends;
  for (int m = 1; m < designed && options.adjust_ends; ++m) {
    const double radius = std::min(initial[m] - initial[m - 1], initial[m + 1] - initial[m]) / 2;
    ends[m] = detail::sparsest_point(density, initial[m], radius);
  }
  return ends;
}

}  // namespace mcsfb
