// The distribution of the eigenvalues by the kernel polynomial method (the paper's Algorithm 2).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/spectral/chebyshev_operator.hpp"
#include "mcsfb/spectral/filter.hpp"
#include "mcsfb/spectral/monotone_cubic.hpp"

namespace mcsfb {

struct DensityOptions {
  int order = 50;
  int probes = 30;
  int points = 50;  ///< Where the distribution is estimated, to be interpolated in between.
  std::uint64_t seed = 0;
  ProgressCallback progress{};
};

class SpectralDensity {
 public:
  /// `moments[k]` is tr T_k(A), so the first is the number of eigenvalues.
  SpectralDensity(SpectrumBounds bounds, std::vector<double> moments, int points = 50)
      : bounds_(bounds), moments_(std::move(moments)), cumulative_(shares_at(points)) {}

  [[nodiscard]] SpectrumBounds bounds() const { return bounds_; }

  /// The share of the eigenvalues up to `lambda`.
  [[nodiscard]] double cumulative(double lambda) const {
    detail::require(!std::isnan(lambda), "the eigenvalue is NaN");
    return cumulative_((lambda - bounds_.lower) / bounds_.width());
  }

  /// The inverse of `cumulative`.
  [[nodiscard]] double quantile(double share) const {
    detail::require_in_range("the share", share, 0, 1);
    return std::min(bounds_.upper, bounds_.lower + cumulative_.inverse(share) * bounds_.width());
  }

  /// The number of eigenvalues from `from` to `to`: the trace of that band's filter, with no interpolation.
  [[nodiscard]] double count(double from, double to) const {
    const ChebyshevFilter band = ideal_filter(bounds_, from, to, static_cast<int>(moments_.size()) - 1);
    return std::max(0.0, std::inner_product(moments_.begin(), moments_.end(), band.coefficients.begin(), 0.0));
  }

 private:
  [[nodiscard]] std::vector<double> shares_at(int points) const {
    detail::require_in_range("points", points, 2, 100'000);
    detail::require(moments_.size() > 1 && moments_[0] > 0 && std::ranges::all_of(moments_, detail::is_finite<double>),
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

/// Calls `body(recurrence, load, share_done)` for each block of random probes. A seed always gives the same probes, so
/// they need not be kept.
template <class Body>
void for_probe_blocks(const Operator& op, int probes, std::uint64_t seed, const Body& body) {
  require_in_range("probes", probes, 1, limits::probes);
  for_groups<float>(probes, [&](Index first, int count) {
    Recurrence<float> recurrence(op, count);
    const Random random = Random(seed).fork(first);
    body(
        recurrence, [&](Block<float>& block, Tiles tiles) { fill_probes(op, block, tiles, random); },
        static_cast<double>(first + count) / probes);
  });
}

/// tr T_k(A) for k up to the order, by Hutchinson's estimator.
inline std::vector<double> trace_moments(const Operator& op, const DensityOptions& options) {
  constexpr std::string_view stage = "estimating the spectrum";
  report(options.progress, stage, 0);
  std::vector<double> moments(options.order + 1);
  for_probe_blocks(op, options.probes, options.seed,
                   [&](Recurrence<float>& recurrence, const Load<float>& load, double done) {
                     const Vector<double> more = chebyshev_moments(recurrence, (options.order + 1) / 2, load);
                     for (int k = 0; k <= options.order; ++k) moments[k] += more[k];
                     report(options.progress, stage, done);
                   });
  // tr T_0 = N is known, and dividing by its estimate cancels part of the noise in the others.
  const double scale = static_cast<double>(op.vertices()) / moments[0];
  for (double& moment : moments) moment *= scale;
  return moments;
}

inline SpectralDensity estimate_density(const Operator& op, const DensityOptions& options) {
  require_order(op, options.order);
  return {op.bounds(), trace_moments(op, options), options.points};
}

}  // namespace detail

template <class Scalar>
SpectralDensity estimate_density(const ChebyshevOperator<Scalar>& op, const DensityOptions& options = {}) {
  return detail::estimate_density(detail::kernel_of(op), options);
}

}  // namespace mcsfb
