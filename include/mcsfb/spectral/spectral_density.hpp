// The distribution of the eigenvalues, from its Chebyshev moments. Nothing here touches a vector.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/spectral/filter.hpp"
#include "mcsfb/spectral/monotone_cubic.hpp"

namespace mcsfb {

/// The settings of `estimate_density`.
struct DensityOptions {
  int order = 50;               ///< K, the highest moment. The resolution is about 1/K of the spectrum's width.
  int probes = 30;              ///< Random vectors in the trace estimate, whose error falls as 1/√probes.
  int points = 50;              ///< Where the distribution is estimated, to be interpolated in between.
  std::uint64_t seed = 0;       ///< Of the probes.
  ProgressCallback progress{};  ///< Reports the share of the probes done, and may cancel.
};

/// The cumulative distribution of an operator's eigenvalues, P(λ) = tr 1[A ≤ λ] / N, with each step function replaced
/// by its Jackson-Chebyshev polynomial. `estimate_density` makes one.
class SpectralDensity {
 public:
  /// `moments[k]` is tr T_k(A), so the first is the number of eigenvalues. P is computed at `points` evenly spaced
  /// values and joined by a monotone cubic. Throws `Error` unless there are two or more finite moments.
  SpectralDensity(SpectrumBounds bounds, std::vector<double> moments, int points = 50)
      : bounds_(bounds), moments_(std::move(moments)), cumulative_(shares_at(points)) {}

  /// The interval on which P rises from 0 to 1.
  [[nodiscard]] SpectrumBounds bounds() const { return bounds_; }

  /// The share of the eigenvalues up to `lambda`. Throws `Error` for a NaN.
  [[nodiscard]] double cumulative(double lambda) const {
    detail::require(!detail::is_nan(lambda), "the eigenvalue is NaN");
    return cumulative_((lambda - bounds_.lower) / bounds_.width());
  }

  /// The inverse of `cumulative`. Throws `Error` unless the share is from 0 to 1.
  [[nodiscard]] double quantile(double share) const {
    detail::require_in_range("the share", share, 0, 1);
    return std::min(bounds_.upper, bounds_.lower + cumulative_.inverse(share) * bounds_.width());
  }

  /// The number of eigenvalues from `from` to `to`: the trace of that band's filter, with no interpolation.
  /// Throws `Error` if `from` exceeds `to`.
  [[nodiscard]] double count(double from, double to) const {
    const ChebyshevFilter band = ideal_filter(bounds_, from, to, static_cast<int>(moments_.size()) - 1);
    return std::max(0.0, std::inner_product(moments_.begin(), moments_.end(), band.coefficients.begin(), 0.0));
  }

 private:
  /// Ten for each moment at the highest order: more resolve nothing further.
  static constexpr int max_points = 10 * limits::order;

  [[nodiscard]] std::vector<double> shares_at(int points) const {
    detail::require_in_range("points", points, 2, max_points);
    detail::require(moments_.size() > 1 && moments_[0] > 0 && detail::all_finite(moments_.data(), moments_.size()),
                    "a density needs two or more finite moments, the first of them positive");
    std::vector<double> shares(points);
    for (int i = 1; i < points; ++i) {
      const double below = count(bounds_.lower, bounds_.lower + bounds_.width() * i / (points - 1));
      shares[i] = std::clamp(below / moments_[0], shares[i - 1], 1.0);
    }
    shares.back() = 1;
    return shares;
  }

  SpectrumBounds bounds_;
  std::vector<double> moments_;
  detail::MonotoneCubic cumulative_;
};

namespace detail {

/// tr T_k(A) from the sums of xᵀ T_k(A) x over random probes x (Hutchinson's estimator). tr T_0 = N is known, and
/// dividing by its estimate cancels part of the noise in the others.
inline std::vector<double> traces_from_sums(std::vector<double> sums, Index vertices) {
  const double scale = static_cast<double>(vertices) / sums[0];
  for (double& sum : sums) sum *= scale;
  return sums;
}

}  // namespace detail
}  // namespace mcsfb
