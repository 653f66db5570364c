// Whether a design's order is high enough to tell its bands apart.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "mcsfb/spectral/density.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb::detail {

/// tr(h²)/tr(h) for each band, from the moments: T_j T_k = (T_{j+k} + T_{|j-k|})/2.
inline std::vector<double> band_resolution(const PolynomialBank& bank) {
  const Polynomials& filters = bank.atoms().filters();
  const int order = order_of(filters);
  const std::vector<double> moments = trace_moments(bank.op(), {.order = 2 * order, .seed = bank.design()->seed});
  std::vector<double> ratios;
  for (Index m = 0; m < filters.cols(); ++m) {
    double trace = 0;
    double square = 0;
    for (int j = 0; j <= order; ++j) {
      trace += filters(j, m) * moments[j];
      for (int k = 0; k <= order; ++k) {
        square += filters(j, m) * filters(k, m) * (moments[j + k] + moments[std::abs(j - k)]) / 2;
      }
    }
    ratios.push_back(trace > 0 ? std::clamp(square / trace, 0.0, 1.0) : 0);
  }
  return ratios;
}

/// The band's filter at its middle, if the order were `order`.
inline double band_gain(const Design& design, int band, int order) {
  const double from = design.band_ends[band];
  const double to = design.band_ends[band + 1];
  return ideal_filter(design.bounds(), from, to, order, design.damping)(from + (to - from) / 2);
}

/// A warning, if there are bands whose coefficients mostly hold their neighbours' frequencies.
inline std::vector<std::string> resolution_notes(const PolynomialBank& bank) {
  constexpr double least_resolution = 0.2;
  constexpr double resolved_gain = 0.5;  // With this, a low resolution only means that the band has no eigenvalues.
  constexpr double enough_gain = 0.35;   // A bell-shaped filter's resolution is about 0.7 of its peak.
  const Design& design = *bank.design();
  if (design.method == Method::pursuit) return {};  // Its bands overlap on purpose.
  std::vector<double> resolution;
  std::string bands;
  int count = 0;
  int needed = 2 * design.order;
  for (int m = 0; m < design.bands(); ++m) {
    if (band_gain(design, m, design.order) >= resolved_gain) continue;
    if (resolution.empty()) resolution = band_resolution(bank);
    if (resolution[m] >= least_resolution) continue;
    bands += concatenate(count++ > 0 ? ", " : "", m);
    while (needed <= limits::order && band_gain(design, m, needed) < enough_gain) needed *= 2;
  }
  if (count == 0) return {};
  return {concatenate("order ", design.order, " is too low to resolve ", count > 1 ? "bands " : "band ", bands,
                      " (counting from 0), whose coefficients mostly hold other frequencies; use fewer bands (--bands)",
                      needed <= limits::order ? concatenate(", an order of about ", needed, " (--order)") : "",
                      " or, on a graph with hubs, the normalized Laplacian")};
}

}  // namespace mcsfb::detail
