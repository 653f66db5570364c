// Estimates the level of white noise in a signal from its highest bands.
//
// White noise has the same level in every band and at every vertex. A median over the highest band measures it, unless
// the signal is rough enough to show there too. That is seen as a spectrum that is still falling, or as a level that is
// lower where the signal is smooth. The estimate is then lowered, since too little denoising does no harm.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "mcsfb/apps/neighbour_means.hpp"
#include "mcsfb/apps/power_law.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/spectral/spectral_density.hpp"

namespace mcsfb::detail {

/// Band filters, and what they make of white noise of variance 1. The matrices have a row for each vertex and a column
/// for each band.
struct NoiseResponse {
  Polynomials filters{};
  Matrix<double> variances{};
  Matrix<double> local_variances{};  ///< The same after `local_average`.
};

struct NoiseEstimate {
  double variance = 0;
  bool reliable = true;  ///< The highest bands show a flat floor below the signal.
};

/// On fewer vertices chance can hide a falling spectrum, so no estimate is vouched for. docs/applications.md has the
/// trials.
inline constexpr Index least_vertices_for_noise = 10'000;

/// The highest holds half of the eigenvalues, and each below it half as many. Three give the level, and five the slope.
inline constexpr int noise_bands = 6;

/// Of a band above the lowest. The bands below it hold as many together.
inline double eigenvalue_share(Index band) {
  return std::ldexp(1.0, static_cast<int>(band) - noise_bands);
}

class NoiseEstimator {
 public:
  /// Refers to `response` and `means`. Complex noise is measured by its modulus.
  NoiseEstimator(const NoiseResponse& response, const SpectralDensity& density, const RowMajorSparse<double>& means,
                 bool complex)
      : response_(&response),
        means_(&means),
        median_of_square_(complex ? std::numbers::ln2 : median_of_squared_normal),
        spread_(spread_times_root_n / std::sqrt(static_cast<double>(means.rows()))),
        top_(response.filters.cols() - 1) {
    const Vector<double> totals = response.variances.colwise().sum().transpose();
    while (totals[top_] < nearly_empty * totals.maxCoeff()) --top_;
    has_three_bands_ = top_ == noise_bands - 1 && totals[top_ - 1] > 0 && totals[top_ - 2] > 0;
    const Index third = noise_bands - 3;
    resolved_ = totals[third] >= least_resolution * static_cast<double>(means.rows()) * eigenvalue_share(third);
    for (Index m = 1; m < noise_bands; ++m) {
      const double middle = std::midpoint(eigenvalue_share(m), eigenvalue_share(m + 1));
      if (totals[m] > 0) centres_[m] = density.quantile(middle) - density.bounds().lower;
    }
  }

  /// `squares` holds |h_m(A) f|² for each vertex and band, and `power` is the variance of f.
  [[nodiscard]] NoiseEstimate estimate(const Matrix<double>& squares, double power) const {
    const double level = median_level(squares, top_);
    if (level == 0) return {};
    if (!has_three_bands_) return {level, false};

    // Each share is the part of `level` that one test leaves to the noise. Steps in the signal raise every band, so the
    // floor is sought on the vertices away from them.
    const Vector<double> roughness = local_level(squares, top_ - 2);
    double share = extrapolated_share(squares, roughness, level);
    const double spatial_share = quiet_level(squares, top_, roughness, quietest_share) / level;
    if (spatial_share < 1 - model_error - spread_) share = std::min(share, spatial_share);
    const double fitted_share = power_law_share(squares);
    if (fitted_share < harmful_share) share = std::min(share, fitted_share);

    // Steps bend the fit too, so it keeps no margin where the signal is far too strong for a slowly falling spectrum.
    const bool flat = share >= safe_share - spread_ && (fitted_share >= safe_share || power >= strong_signal * level);
    return {resolved_ ? share * level : level, flat && power >= nearly_white * level};
  }

 private:
  static constexpr double median_of_squared_normal = 0.454936;
  /// Over √N, the standard deviation of the ratio of two bands' levels.
  static constexpr double spread_times_root_n = 4.7;
  static constexpr double sure_of_fall = 2;        ///< Standard deviations, before the estimate is lowered.
  static constexpr double quiet_share = 0.5;       ///< Of the vertices: enough to compare two bands.
  static constexpr double quietest_share = 0.25;   ///< Enough to measure one.
  static constexpr double model_error = 0.05;      ///< Of a level at any N, since the variances come from probes.
  static constexpr double nearly_empty = 0.25;     ///< A band's share of the noise in the fullest band.
  static constexpr double least_resolution = 0.4;  ///< tr(h²) over the band's number of eigenvalues.
  static constexpr double fastest_fall = 0.2;      ///< From one band to the next, as for a spectrum of about 1/λ³.
  static constexpr double slowest_fall = 0.9;      ///< Keeps the extrapolation finite.
  /// Denoising begins to do harm when noise is about half of the level that it assumes. This leaves a margin.
  static constexpr double safe_share = 0.7;
  static constexpr double harmful_share = 0.5;  ///< The same with no margin. A power law lowers the estimate from here.
  /// The power over the noise's variance, at an SNR of -4 dB. A field that is itself nearly white looks the same.
  static constexpr double nearly_white = 1.4;
  static constexpr double strong_signal = 4;    ///< The same at 5 dB.
  static constexpr double median_variance = 8;  ///< Of the logarithm of a median level, times the band's eigenvalues.

  /// The element that has the share `rank` of the others below it.
  static double quantile(std::vector<double> values, double rank) {
    const auto place = values.begin() + static_cast<Index>(rank * static_cast<double>(values.size()));
    std::ranges::nth_element(values, place);
    return *place;
  }

  /// Where a band's atoms are weak, it holds more leakage than noise.
  [[nodiscard]] std::vector<Index> strong_vertices(Index band) const {
    const double least = response_->variances.col(band).mean() / 2;
    std::vector<Index> vertices;
    for (Index i = 0; i < response_->variances.rows(); ++i) {
      if (response_->variances(i, band) >= least) vertices.push_back(i);
    }
    return vertices;
  }

  /// The variance of the noise that would explain a band, from the median, which a few large values hardly move.
  [[nodiscard]] double median_level(const Matrix<double>& squares, Index band) const {
    std::vector<double> levels;
    for (const Index i : strong_vertices(band)) levels.push_back(squares(i, band) / response_->variances(i, band));
    return quantile(std::move(levels), 0.5) / median_of_square_;
  }

  /// The share of the highest band's `level` that is left to the noise if what the signal adds falls geometrically from
  /// band to band (Aitken's extrapolation). It is 1 if chance can explain the fall.
  [[nodiscard]] double extrapolated_share(const Matrix<double>& squares, const Vector<double>& roughness,
                                          double level) const {
    const double quiet = quiet_level(squares, top_, roughness, quiet_share);
    const double fall = quiet > 0 ? quiet_level(squares, top_ - 1, roughness, quiet_share) / quiet - 1 : 0;
    const double least_fall = fall - model_error - sure_of_fall * spread_;
    if (least_fall <= model_error + spread_) return 1;

    const double below = median_level(squares, top_ - 1);
    const double last_step = std::max(0.0, below - level);
    const double step_before = median_level(squares, top_ - 2) - below;
    const double ratio =
        last_step >= slowest_fall * step_before ? slowest_fall : std::max(last_step / step_before, fastest_fall);
    return std::max(0.0, 1 - least_fall * ratio / (1 - ratio));
  }

  /// The share of the highest band that a power law through all bands but the lowest leaves to the noise. It sees a
  /// fall that is too slow to show between two bands.
  [[nodiscard]] double power_law_share(const Matrix<double>& squares) const {
    std::vector<SpectrumPoint> points;
    for (Index m = 1; m < noise_bands; ++m) {
      const double level = centres_[m] > 0 ? median_level(squares, m) : 0;
      const double eigenvalues = eigenvalue_share(m) * static_cast<double>(squares.rows());
      if (level > 0) points.push_back({centres_[m] / centres_[top_], level, median_variance / eigenvalues});
    }
    return std::ssize(points) == noise_bands - 1 ? floor_share(points) : 1;
  }

  /// A band's energy around each vertex, over that of unit noise.
  [[nodiscard]] Vector<double> local_level(const Matrix<double>& squares, Index band) const {
    Vector<double> levels = local_average(*means_, squares.col(band));
    for (Index i = 0; i < levels.size(); ++i) {
      const double variance = response_->local_variances(i, band);
      levels[i] = variance > 0 ? levels[i] / variance : 0;
    }
    return levels;
  }

  /// A band's mean level on the share of its vertices with the least `roughness`. That comes from another band, so that
  /// picking them does not favour small values of the noise.
  [[nodiscard]] double quiet_level(const Matrix<double>& squares, Index band, const Vector<double>& roughness,
                                   double share) const {
    const Vector<double> energy = local_average(*means_, squares.col(band));
    const std::vector<Index> vertices = strong_vertices(band);
    std::vector<double> ranks;
    ranks.reserve(vertices.size());
    for (const Index i : vertices) ranks.push_back(roughness[i]);
    const double most = quantile(std::move(ranks), share);
    double found = 0;
    double expected = 0;
    for (const Index i : vertices) {
      if (roughness[i] > most) continue;
      found += energy[i];
      expected += response_->local_variances(i, band);
    }
    return found / expected;
  }

  const NoiseResponse* response_;
  const RowMajorSparse<double>* means_;
  double median_of_square_;
  double spread_;
  std::array<double, noise_bands> centres_{};  ///< Each band's median λ above the lower bound, or 0 if it is empty.
  Index top_;                                  ///< The highest band that is not nearly empty.
  bool has_three_bands_ = false;               ///< The two below it hold something.
  /// If the bands are not resolved, as beside hubs, leakage can pass for a fall, and the estimate is not lowered.
  bool resolved_ = false;
};

}  // namespace mcsfb::detail
