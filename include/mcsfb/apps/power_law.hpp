// Splits a falling spectrum into a power law and a flat floor: level(λ) ∝ s + (1 - s) (λ / λ_top)^-α.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace mcsfb::detail {

/// One band's measured level.
struct SpectrumPoint {
  double frequency = 0;  ///< λ / λ_top
  double level = 0;      ///< In any units.
  double variance = 0;   ///< Of the level's logarithm.
};

/// χ² of the levels' logarithms, with the best factor of proportion.
inline double power_law_misfit(const std::vector<SpectrumPoint>& points, double share, double exponent) {
  double weights = 0;
  double sum = 0;
  double squares = 0;
  for (const SpectrumPoint& point : points) {
    const double residual = std::log(point.level / (share + (1 - share) * std::pow(point.frequency, -exponent)));
    weights += 1 / point.variance;
    sum += residual / point.variance;
    squares += residual * residual / point.variance;
  }
  return squares - sum * sum / weights;
}

/// The floor's share s of the level at λ_top: its posterior mean, for uniform priors on s and α. The best fit alone
/// would not do, since a slow fall is fitted almost as well by a steep one on a high floor.
inline double floor_share(const std::vector<SpectrumPoint>& points) {
  constexpr int steps = 40;                     // Of each parameter.
  constexpr double least_exponent = 0.5;        // A slower fall cannot be separated from the floor.
  constexpr double highest_exponent = 3;        // A faster one leaves the highest bands flat, like this one.
  std::vector<std::pair<double, double>> fits;  // χ² and s.
  for (int i = 0; i < steps; ++i) {
    const double share = (i + 0.5) / steps;
    for (int k = 0; k < steps; ++k) {
      const double exponent = std::lerp(least_exponent, highest_exponent, k / (steps - 1.0));
      fits.emplace_back(power_law_misfit(points, share, exponent), share);
    }
  }
  const double best = std::ranges::min(fits).first;
  double total = 0;
  double sum = 0;
  for (const auto& [misfit, share] : fits) {
    const double likelihood = std::exp((best - misfit) / 2);
    total += likelihood;
    sum += likelihood * share;
  }
  return sum / total;
}

}  // namespace mcsfb::detail
