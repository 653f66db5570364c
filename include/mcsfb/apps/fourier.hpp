// The fast approximate graph Fourier transform: one magnitude for each of a few narrow bands.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "mcsfb/apps/operations.hpp"

namespace mcsfb {

/// The defaults are the paper's "shifted" design. An order of four to five times the number of bands suits them.
struct FourierOptions {
  int bands = 20;
  int order = 80;
  BandLayout layout = BandLayout::spectrum_even;
  bool adjust_ends = true;
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  int probes = 30;
  std::uint64_t seed = 0;
  ProgressCallback progress{};

  /// The designs that the paper compares. Its fourth is `shifted(250)`.
  static FourierOptions equal_length() { return {.layout = BandLayout::support_even, .adjust_ends = false}; }
  static FourierOptions equal_count() { return {.adjust_ends = false}; }
  static FourierOptions shifted(int order = 80) { return {.order = order}; }
};

/// The matrices have one row per band and one column per signal.
struct ApproximateFourier {
  std::vector<double> band_ends{};  ///< M + 1 values.
  std::vector<double> counts{};     ///< η_m, about how many eigenvalues each band holds.
  Matrix<double> energies{};        ///< fᴴ h_m(A) f, which estimates the band's Σ |f̂|². They sum to ‖f‖².
  Matrix<double> magnitudes{};      ///< ‖h_m(A) f‖ / √η_m, the paper's estimate of |f̂|, with η_m at least 1.

  /// The magnitude of the band that holds `lambda`, or of the nearest band.
  [[nodiscard]] double magnitude_at(double lambda, Index signal = 0) const {
    detail::require(!std::isnan(lambda), "the eigenvalue is NaN");
    detail::require_in_range("the signal", signal, 0, magnitudes.cols() - 1);
    const Index above = std::ranges::upper_bound(band_ends, lambda) - band_ends.begin();
    return magnitudes(std::clamp<Index>(above - 1, 0, magnitudes.rows() - 1), signal);
  }
};

template <detail::Filterable Op>
ApproximateFourier approximate_fourier(const Op& op, const Signals<typename Op::Scalar>& signals,
                                       const FourierOptions& options = {}) {
  using Scalar = typename Op::Scalar;
  Matrix<Scalar> scaled = signals;
  detail::require_signals(scaled, static_cast<Index>(op.rows()));
  const auto units = detail::normalize_columns(scaled);
  BandSplit<Scalar> split = split_bands(op, scaled,
                                        {options.bands, options.order, options.layout, options.adjust_ends,
                                         options.inner_ends, options.probes, options.seed, options.progress});
  const Index bands = std::ssize(split.parts);
  ApproximateFourier result{std::move(split.band_ends), std::move(split.counts), Matrix<double>(bands, scaled.cols()),
                            Matrix<double>(bands, scaled.cols())};
  for (Index m = 0; m < bands; ++m) {
    for (Index j = 0; j < scaled.cols(); ++j) {
      const auto unit = static_cast<double>(units[j]);
      const auto energy = static_cast<double>(std::real(scaled.col(j).dot(split.parts[m].col(j))));
      result.energies(m, j) = std::max(0.0, energy) * unit * unit;
      result.magnitudes(m, j) =
          static_cast<double>(split.parts[m].col(j).norm()) * unit / std::sqrt(std::max(1.0, result.counts[m]));
    }
  }
  detail::require_no_overflow(result.energies);
  return result;
}

}  // namespace mcsfb
