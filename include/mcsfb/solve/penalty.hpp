// The penalty φ_m that keeps an interpolant in its band.
#pragma once

#include <algorithm>
#include <cmath>

#include "mcsfb/solve/options.hpp"
#include "mcsfb/spectral/filter.hpp"

namespace mcsfb {

/// φ for the band from `from` to `to`. It is always damped, because that keeps it from going negative, which conjugate
/// gradients need. Throws `Error` for invalid bounds, an order out of range, or a band that ends before it starts.
inline ChebyshevFilter penalty_filter(SpectrumBounds bounds, double from, double to, int order, Penalty penalty) {
  ChebyshevFilter band = ideal_filter(bounds, from, to, order);
  if (penalty == Penalty::complement) {
    for (double& coefficient : band.coefficients) coefficient = -coefficient;
    band.coefficients[0] += 1;
    return band;
  }
  if (penalty == Penalty::rational) {
    const double epsilon = (std::sqrt(5.0) - 1) / 2;  // So that φ = 1 where h = 0.
    return approximate_filter(
        bounds, [&](double lambda) { return 1 / (band(lambda) + epsilon) - 1 / (1 + epsilon); }, order);
  }
  // Zero on the band widened by w/4, up to 1 over a further 0.15 w, and then rising by 1 over the spectrum's width.
  // Stored coefficients rely on both shares.
  constexpr double margin_share = 0.25;  // Leaves the filter's transition band free of penalty.
  constexpr double wall_share = 0.15;    // A ramp, since a polynomial cannot follow a jump.
  const double width = to - from;
  const double wall = wall_share * width;
  const auto spline = [&](double lambda) {
    const double distance = std::max(from - lambda, lambda - to) - margin_share * width;
    if (distance <= 0) return 0.0;
    if (distance >= wall) return 1 + (distance - wall) / bounds.width();
    const double t = distance / wall;
    return t * t * (3 - 2 * t);
  };
  return approximate_filter(bounds, spline, order);
}

}  // namespace mcsfb
