// Removes white noise by thresholding the bands of a signal, on all vertices.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "mcsfb/apps/noise_level.hpp"
#include "mcsfb/apps/operations.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb {

/// The settings of `denoise`.
struct DenoiseOptions {
  /// The noise's standard deviation, in the signal's units. If not given, it is estimated for each signal.
  std::optional<double> noise{};
  double threshold = 1.4;       ///< A band is dropped where it is locally weaker than this many times its noise.
  int bands = 6;                ///< At least 2. Each holds about half as many eigenvalues as the next.
  int order = 50;               ///< Of the filters.
  std::uint64_t seed = 0;       ///< Of the random probes.
  ProgressCallback progress{};  ///< Called during the set-up, and for each signal.
};

/// The result of `denoise`. A structured binding gives `signal` and `noise`.
template <class Scalar = double>
struct Denoised {
  Matrix<Scalar> signal{};           ///< One column per signal.
  Vector<double> noise{};            ///< The standard deviation that was used for each signal.
  std::vector<std::string> notes{};  ///< Warnings for the user: the estimate of the noise is uncertain.

  /// For structured bindings.
  template <std::size_t I>
  [[nodiscard]] auto&& get() && {
    return std::move(std::get<I>(std::tie(signal, noise)));
  }
  /// For structured bindings.
  template <std::size_t I>
  [[nodiscard]] auto& get() & {
    return std::get<I>(std::tie(signal, noise));
  }
  /// For structured bindings.
  template <std::size_t I>
  [[nodiscard]] const auto& get() const& {
    return std::get<I>(std::tie(signal, noise));
  }
};

namespace detail {

inline NoiseResponse noise_response(const Operator& op, const RowMajorSparse<double>& means,
                                    const std::vector<double>& band_ends, const DenoiseOptions& options) {
  constexpr int probes = 64;  // A variance is then known to 18%, and far better after the local average.
  NoiseResponse response{polynomials_of(op, band_filters(band_ends, options.order))};
  response.variances = sampling_weights(op, response.filters, {probes, options.seed, options.progress});
  response.local_variances = response.variances;
  for (Index m = 1; m < response.filters.cols(); ++m)
    response.local_variances.col(m) = local_average(means, response.variances.col(m));
  return response;
}

/// |h_m(A) f|² for one signal, with a column for each band.
template <class Scalar>
Matrix<double> band_squares(const std::vector<Matrix<Scalar>>& parts, Index signal) {
  Matrix<double> squares(parts[0].rows(), std::ssize(parts));
  for (Index m = 0; m < squares.cols(); ++m) squares.col(m) = parts[m].col(signal).cwiseAbs2().template cast<double>();
  return squares;
}

/// Sets `noise`, in the units of the centred signals, and `notes`.
template <class Scalar>
void estimate_noise(const Operator& op, const SpectralDensity& density, const RowMajorSparse<double>& means,
                    const Matrix<Scalar>& centred, const DenoiseOptions& options, Denoised<Scalar>& result) {
  constexpr std::string_view advice =
      ", so the estimated level is uncertain and detail may be lost; if you know the level, set noise (--noise)";
  const std::vector<double> ends = design_bands(density, {.bands = noise_bands, .adjust_ends = false});
  const NoiseResponse response = noise_response(op, means, ends, options);
  const std::vector<Matrix<Scalar>> parts = filter_signals<Scalar>(op, response.filters, centred);
  const NoiseEstimator estimator(response, density, means, is_complex<Scalar>);
  std::vector<Index> doubtful;
  for (Index j = 0; j < centred.cols(); ++j) {
    report(options.progress, "estimating the noise", static_cast<double>(j) / static_cast<double>(centred.cols()));
    const double power = static_cast<double>(centred.col(j).squaredNorm()) / static_cast<double>(centred.rows());
    const NoiseEstimate estimate = estimator.estimate(band_squares(parts, j), power);
    result.noise[j] = std::sqrt(estimate.variance);
    if (!estimate.reliable) doubtful.push_back(j);
  }
  if (doubtful.empty() && op.vertices() < least_vertices_for_noise) {
    result.notes.push_back(concatenate("on fewer than ", least_vertices_for_noise,
                                       " vertices noise cannot be told safely from a rough signal", advice));
  }
  if (doubtful.empty()) return;
  const std::string which = centred.cols() == 1 ? "the signal"
                                                : concatenate(doubtful.size(), " of the signals (the first is signal ",
                                                              doubtful[0], ", counting from 0)");
  result.notes.push_back(concatenate("the spectrum of ", which, " does not fall to a flat floor of noise", advice));
}

template <class Scalar>
Denoised<Scalar> threshold_bands(const Operator& op, const RowMajorSparse<double>& means,
                                 const Signals<Scalar>& signals, const DenoiseOptions& options) {
  require_signals(signals, op.vertices());
  require_in_range("bands", options.bands, 2, limits::bands);
  constexpr double highest_threshold = 1000;  // Little but the lowest band is left long before this.
  require_in_range("threshold", options.threshold, 0, highest_threshold);
  require(!options.noise || (is_finite(*options.noise) && *options.noise >= 0),
          "noise must be finite and not negative, but is ", options.noise.value_or(0));
  const SpectralDensity density =
      estimate_density(op, {.order = options.order, .seed = options.seed, .progress = options.progress});

  // The filters overlap, so a large mean would leak into the bands that are thresholded.
  Matrix<Scalar> centred = signals.rowwise() - column_means<Scalar>(signals).transpose();
  const Vector<double> units = normalize_columns(centred).template cast<double>();
  Denoised<Scalar> result{signals, Vector<double>::Constant(signals.cols(), options.noise.value_or(0))};
  if (!options.noise) {
    estimate_noise(op, density, means, centred, options, result);
    result.noise.array() *= units.array();
  }

  const NoiseResponse response = noise_response(op, means, design_bands(density, {.bands = options.bands}), options);
  const std::vector<Matrix<Scalar>> parts = filter_signals<Scalar>(op, response.filters, centred);
  for (Index j = 0; j < signals.cols(); ++j) {
    report(options.progress, "denoising", static_cast<double>(j) / static_cast<double>(signals.cols()));
    const Matrix<double> squares = band_squares(parts, j);
    const double level = std::pow(options.threshold * result.noise[j] / units[j], 2);
    for (Index m = 1; m < squares.cols(); ++m) {
      const Vector<double> energy = local_average(means, squares.col(m));
      for (Index i = 0; i < energy.size(); ++i) {
        // The James-Stein rule: take away the share of the local energy that noise explains.
        const double share = energy[i] > 0 ? std::min(1.0, level * response.local_variances(i, m) / energy[i]) : 0;
        result.signal(i, j) -= static_cast<RealOf<Scalar>>(share * units[j]) * parts[m](i, j);
      }
    }
  }
  report(options.progress, "denoising", 1);
  require_no_overflow(result.signal);
  return result;
}

}  // namespace detail

/// Removes white noise from signals that are smooth on the graph, or smooth in pieces. The lowest band is left as it
/// is. Each other is multiplied by max(0, 1 - (threshold σ)² / e), where e is its local energy over that of unit noise.
/// An estimate of σ cannot separate noise from a part of the signal that is white too: see `Denoised::notes`.
/// The Laplacian may have either sign. Throws `Error` for an invalid matrix, signal or option.
template <SparseOperator Sparse>
Denoised<typename Sparse::Scalar> denoise(const Sparse& laplacian, const Signals<typename Sparse::Scalar>& signals,
                                          const DenoiseOptions& options = {}) {
  using Scalar = typename Sparse::Scalar;
  detail::RowMajorSparse<Scalar> matrix = laplacian;
  if (is_negated_laplacian(matrix)) matrix *= Scalar(-1);
  const detail::Operator kernel = detail::kernel_for(matrix);
  return detail::threshold_bands<Scalar>(kernel, detail::neighbour_means(matrix), signals, options);
}

}  // namespace mcsfb

/// @cond
// Programs that bind a `Denoised` to two names keep working.
template <class Scalar>
struct std::tuple_size<mcsfb::Denoised<Scalar>> : std::integral_constant<std::size_t, 2> {};
template <std::size_t I, class Scalar>
struct std::tuple_element<I, mcsfb::Denoised<Scalar>>
    : std::tuple_element<I, std::tuple<mcsfb::Matrix<Scalar>, mcsfb::Vector<double>>> {};
/// @endcond
