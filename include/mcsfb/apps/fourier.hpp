// The fast approximate graph Fourier transform: one magnitude for each of a few narrow bands.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "mcsfb/apps/operations.hpp"

namespace mcsfb {

/// The settings of `approximate_fourier`, by default the paper's "shifted" design. An order of four to five times the
/// number of bands suits them.
struct FourierOptions {
  int bands = 20;                                 ///< M, the number of bands.
  int order = 80;                                 ///< Of the filters.
  BandLayout layout = BandLayout::spectrum_even;  ///< How the bands share the spectrum.
  bool adjust_ends = BandOptions{}.adjust_ends;   ///< Moves each end to where the eigenvalues are sparsest nearby.
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  int probes = 30;                   ///< Random vectors for the estimates of the spectrum.
  std::uint64_t seed = 0;            ///< Of all random choices.
  ProgressCallback progress{};       ///< Called during the set-up.

  /// The first design that the paper compares: bands of equal width.
  static FourierOptions equal_length() { return {.layout = BandLayout::support_even, .adjust_ends = false}; }
  /// Its second: equally many eigenvalues in each band.
  static FourierOptions equal_count() { return {.adjust_ends = false}; }
  /// Its third, and at order 250 its fourth: the same, with the ends moved to where eigenvalues are sparse.
  static FourierOptions shifted(int order = 80) { return {.order = order}; }
};

/// The result of `approximate_fourier`. The matrices have one row per band and one column per signal.
struct ApproximateFourier {
  std::vector<double> band_ends{};  ///< M + 1 values.
  std::vector<double> counts{};     ///< η_m, about how many eigenvalues each band holds.
  Matrix<double> energies{};        ///< fᴴ h_m(A) f, which estimates the band's Σ |f̂|². They sum to ‖f‖².
  Matrix<double> magnitudes{};      ///< ‖h_m(A) f‖ / √η_m, the paper's estimate of |f̂|, with η_m at least 1.

  /// The magnitude of the band that holds `lambda`, or of the nearest band. Throws `Error` for a NaN.
  [[nodiscard]] double magnitude_at(double lambda, Index signal = 0) const {
    detail::require(!detail::is_nan(lambda), "the eigenvalue is NaN");
    detail::require_in_range("the signal", signal, 0, magnitudes.cols() - 1);
    const Index above = std::ranges::upper_bound(band_ends, lambda) - band_ends.begin();
    return magnitudes(std::clamp<Index>(above - 1, 0, magnitudes.rows() - 1), signal);
  }
};

/// Estimates the size of the graph Fourier transform |f̂| in each band, with no eigenvectors. Throws `Error` for an
/// invalid operator, signal or option.
template <detail::Filterable Op>
ApproximateFourier approximate_fourier(const Op& op, const Signals<typename Op::Scalar>& signals,
                                       const FourierOptions& options = {}) {
  using Scalar = typename Op::Scalar;
  Matrix<Scalar> scaled = signals;
  detail::require_signals(scaled, static_cast<Index>(op.rows()));
  const auto units = detail::normalize_columns(scaled);
  BandSplit<Scalar> split = detail::split_bands<Scalar>(detail::kernel_for(op), scaled, options);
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
