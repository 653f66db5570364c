// Jackson-Chebyshev polynomial filters.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <vector>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

/// A polynomial filter h(λ) = Σ coefficients[k] T_k(x), where x runs from -1 to 1 as λ runs over the bounds.
struct ChebyshevFilter {
  SpectrumBounds bounds{};             ///< In the units of the eigenvalues.
  std::vector<double> coefficients{};  ///< Of T_0 to T_K, with any damping included.

  /// K, the degree.
  [[nodiscard]] int order() const { return static_cast<int>(coefficients.size()) - 1; }

  /// h(λ), by Clenshaw's sum.
  [[nodiscard]] double operator()(double lambda) const {
    const double x = 2 * (lambda - bounds.lower) / bounds.width() - 1;
    double newer = 0;
    double older = 0;
    for (int k = order(); k >= 0; --k) {
      const double next = coefficients[k] + (k == 0 ? x : 2 * x) * newer - older;
      older = newer;
      newer = next;
    }
    return newer;
  }
};

namespace detail {

/// θ with cos θ = x: π at the lower bound and 0 at the upper.
inline double angle_of(SpectrumBounds bounds, double lambda) {
  return std::acos(std::clamp(2 * (lambda - bounds.lower) / bounds.width() - 1, -1.0, 1.0));
}

inline ChebyshevFilter zero_filter(SpectrumBounds bounds, int order) {
  require_bounds(bounds);
  require_in_range("order", order, 1, limits::order);
  return {bounds, std::vector<double>(order + 1)};
}

/// Jackson's factors γ_k, which make the polynomial a positive average of the function and so remove its ripple.
inline void damp(ChebyshevFilter& filter) {
  const double span = filter.order() + 2;
  const double step = std::numbers::pi / span;
  for (int k = 1; k <= filter.order(); ++k) {
    filter.coefficients[k] *= (1 - k / span) * std::cos(k * step) + std::sin(k * step) / (std::tan(step) * span);
  }
}

}  // namespace detail

/// Approximates the filter that is 1 from `from` to `to` and 0 elsewhere, in closed form. Throws `Error` for
/// invalid bounds, an order out of range, or a band that ends before it starts.
inline ChebyshevFilter ideal_filter(SpectrumBounds bounds, double from, double to, int order, bool damping = true) {
  ChebyshevFilter filter = detail::zero_filter(bounds, order);
  detail::require(!detail::is_nan(from) && !detail::is_nan(to) && from <= to,
                  "a band must not end before it starts, but runs from ", from, " to ", to);
  const double start = detail::angle_of(bounds, from);
  const double end = detail::angle_of(bounds, to);
  filter.coefficients[0] = (start - end) / std::numbers::pi;
  for (int k = 1; k <= order; ++k) {
    filter.coefficients[k] = 2 * (std::sin(k * start) - std::sin(k * end)) / (k * std::numbers::pi);
  }
  if (damping) detail::damp(filter);
  return filter;
}

/// Approximates any function, by Gauss-Chebyshev quadrature. Damping suits a function with jumps, and costs a smooth
/// one most of its accuracy. Throws `Error` for invalid bounds, an order out of range, or a value that is not finite.
inline ChebyshevFilter approximate_filter(SpectrumBounds bounds, const std::function<double(double)>& function,
                                          int order, bool damping = true) {
  ChebyshevFilter filter = detail::zero_filter(bounds, order);
  detail::require(static_cast<bool>(function), "the spectral function is empty");
  constexpr int nodes_per_order = 4;  // So that higher terms hardly alias into those that are kept.
  constexpr int least_nodes = 1024;   // Locates a jump at a low order too. Stored coefficients rely on both.
  const int nodes = std::max(nodes_per_order * order, least_nodes);
  for (int node = 0; node < nodes; ++node) {
    const double angle = std::numbers::pi * (node + 0.5) / nodes;
    const double lambda = bounds.lower + bounds.width() * (std::cos(angle) + 1) / 2;
    const double value = function(lambda);
    detail::require(detail::is_finite(value), "the spectral function is NaN or infinite at ", lambda);
    for (int k = 0; k <= order; ++k) filter.coefficients[k] += (k == 0 ? 1 : 2) * value * std::cos(k * angle) / nodes;
  }
  if (damping) detail::damp(filter);
  return filter;
}

/// One filter for each band between M + 1 ends, of which the first and last are the spectrum bounds. They sum to 1.
/// Throws `Error` for ends that decrease, or a number of bands or an order out of range.
inline std::vector<ChebyshevFilter> band_filters(const std::vector<double>& band_ends, int order, bool damping = true) {
  detail::require_in_range("bands", std::ssize(band_ends) - 1, 1, limits::bands);
  std::vector<ChebyshevFilter> filters;
  for (std::size_t m = 0; m + 1 < band_ends.size(); ++m) {
    filters.push_back(
        ideal_filter({band_ends.front(), band_ends.back()}, band_ends[m], band_ends[m + 1], order, damping));
  }
  return filters;
}

}  // namespace mcsfb
