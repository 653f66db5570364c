// The paper's four ways to place the band ends, and the options that all banks share for them.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

/// How the bands share the spectrum. In a logarithmic layout the highest band takes half, the next a quarter, and so
/// on.
enum class BandLayout {
  spectrum_logarithmic,  ///< Halves the number of eigenvalues.
  spectrum_even,         ///< Equally many eigenvalues in each band.
  support_logarithmic,   ///< Halves the interval that holds the eigenvalues.
  support_even,          ///< Bands of equal width.
};

/// Where the bands end. Other options that have these members take their meaning and their defaults from here.
struct BandOptions {
  int bands = 5;                                         ///< M, the number of bands.
  BandLayout layout = BandLayout::spectrum_logarithmic;  ///< How the bands share the spectrum.
  bool adjust_ends = true;  ///< Moves each end to where the eigenvalues are sparsest nearby.
  /// The M - 1 ends between the bands, in the units of the eigenvalues. If given, they stand as they are and the other
  /// options are not used.
  std::vector<double> inner_ends{};
};

namespace detail {

inline bool follows_spectrum(BandLayout layout) {
  return layout == BandLayout::spectrum_logarithmic || layout == BandLayout::spectrum_even;
}

/// The share that lies below end number `end`, for 0 < end < bands.
inline double share_below(BandLayout layout, int end, int bands) {
  const bool even = layout == BandLayout::spectrum_even || layout == BandLayout::support_even;
  return even ? static_cast<double>(end) / bands : std::ldexp(1.0, end - bands);
}

/// The members of any options that place the bands. The exact transform has no `adjust_ends`.
template <class Options>
BandOptions band_options_of(const Options& options) {
  BandOptions bands{options.bands, options.layout, false, options.inner_ends};
  if constexpr (requires { options.adjust_ends; }) bands.adjust_ends = options.adjust_ends;
  return bands;
}

inline Index band_count(const BandOptions& options) {
  return options.inner_ends.empty() ? options.bands : std::ssize(options.inner_ends) + 1;
}

inline void require_valid(const BandOptions& options, Index most_bands = limits::bands) {
  const std::vector<double>& ends = options.inner_ends;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    require(is_finite(ends[i]), "inner_ends must be finite, but end ", i, " is ", ends[i]);
    if (i > 0) require(ends[i - 1] < ends[i], "inner_ends must increase, but ", ends[i], " follows ", ends[i - 1]);
  }
  require_in_range("bands", band_count(options), 1, most_bands);
}

}  // namespace detail
}  // namespace mcsfb
