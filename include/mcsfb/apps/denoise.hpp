// Removes white noise by thresholding the bands of a signal, on all vertices.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <vector>

#include "mcsfb/apps/neighbour_means.hpp"
#include "mcsfb/apps/operations.hpp"
#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb {

struct DenoiseOptions {
  std::optional<double> noise{};  ///< Its standard deviation. If not given, it is estimated for each signal.
  double threshold = 1.4;         ///< A band is dropped where it is locally weaker than this many times its noise.
  int bands = 6;
  int order = 50;
  std::uint64_t seed = 0;
  ProgressCallback progress{};
};

template <class Scalar = double>
struct Denoised {
  Matrix<Scalar> signal{};
  Vector<double> noise{};  ///< The standard deviation that was used for each signal.
};

namespace detail {

/// The highest band that is not nearly empty. `variances(i, m)` is that of band m at vertex i, for unit noise.
inline Index noisiest_band(const Matrix<double>& variances) {
  const Vector<double> totals = variances.colwise().sum().transpose();
  Index band = totals.size() - 1;
  while (totals[band] < totals.maxCoeff() / 4) --band;
  return band;
}

/// From the median, which the signal's few large values hardly move. `squares` are those of one band. Where its atoms
/// are weak, it holds more leakage than noise.
inline double noise_variance(const Vector<double>& squares, const Vector<double>& variances, bool complex) {
  const double least = variances.mean() / 2;
  std::vector<double> ratios;
  for (Index i = 0; i < squares.size(); ++i) {
    if (variances[i] >= least) ratios.push_back(squares[i] / variances[i]);
  }
  const auto middle = ratios.begin() + std::ssize(ratios) / 2;
  std::ranges::nth_element(ratios, middle);
  constexpr double median_of_squared_normal = 0.454936;
  return *middle / (complex ? std::numbers::ln2 : median_of_squared_normal);
}

/// A few steps of a lazy random walk. Edges in a signal excite a band on whole neighbourhoods, and noise does not.
inline Vector<double> pooled(const RowMajorSparse<double>& means, Vector<double> values) {
  for (int step = 0; step < 4; ++step) values = (values + 3 * (means * values)).eval() / 4;
  return values;
}

template <class Scalar>
Denoised<Scalar> threshold_bands(const Operator& op, const RowMajorSparse<double>& means,
                                 const Signals<Scalar>& signals, const DenoiseOptions& options) {
  require_signals(signals, op.vertices());
  require_in_range("bands", options.bands, 2, limits::bands);
  require_in_range("threshold", options.threshold, 0, 1000);
  require(!options.noise || (*options.noise >= 0 && std::isfinite(*options.noise)),
          "noise must be finite and not negative, but is ", options.noise.value_or(0));
  BandSplit<Scalar> plan;
  const Polynomials filters = plan_split(
      op, {.bands = options.bands, .order = options.order, .seed = options.seed, .progress = options.progress}, plan);
  const Matrix<double> variances = sampling_weights(op, filters, {64, options.seed, options.progress});
  const Index top = noisiest_band(variances);
  Matrix<double> local_variances = variances;
  for (Index m = 1; m < filters.cols(); ++m) local_variances.col(m) = pooled(means, variances.col(m));

  // The filters overlap, so a large mean would leak into the bands that are thresholded.
  Matrix<Scalar> centred = signals.rowwise() - column_means<Scalar>(signals).transpose();
  const auto units = normalize_columns(centred);
  const std::vector<Matrix<Scalar>> parts = filter_signals<Scalar>(op, filters, centred);
  Denoised<Scalar> result{signals, Vector<double>(signals.cols())};
  for (Index j = 0; j < signals.cols(); ++j) {
    const auto squares = [&](Index m) -> Vector<double> { return parts[m].col(j).cwiseAbs2().template cast<double>(); };
    const auto unit = static_cast<double>(units[j]);
    result.noise[j] = options.noise
                          ? *options.noise
                          : unit * std::sqrt(noise_variance(squares(top), variances.col(top), is_complex<Scalar>));
    const double level = std::pow(options.threshold * result.noise[j] / unit, 2);
    for (Index m = 1; m < filters.cols(); ++m) {
      const Vector<double> energy = pooled(means, squares(m));
      for (Index i = 0; i < energy.size(); ++i) {
        // The James-Stein rule: take away the share of the local energy that noise explains.
        const double share = energy[i] > 0 ? std::min(1.0, level * local_variances(i, m) / energy[i]) : 0;
        result.signal(i, j) -= static_cast<RealOf<Scalar>>(share * unit) * parts[m](i, j);
      }
    }
  }
  require_no_overflow(result.signal);
  return result;
}

}  // namespace detail

/// For a signal that is smooth on the graph, or smooth in pieces. The lowest band is left as it is.
template <SparseOperator Sparse>
Denoised<typename Sparse::Scalar> denoise(const Sparse& laplacian, const Signals<typename Sparse::Scalar>& signals,
                                          const DenoiseOptions& options = {}) {
  using Scalar = typename Sparse::Scalar;
  const detail::Operator kernel = detail::kernel_for(laplacian);
  return detail::threshold_bands<Scalar>(kernel, detail::neighbour_means<Scalar>(laplacian), signals, options);
}

}  // namespace mcsfb
