// The paper's four ways to place the band ends.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "mcsfb/core/error.hpp"

namespace mcsfb {

/// `spectrum_` layouts share out the eigenvalues, and `support_` layouts the interval that holds them. In a
/// logarithmic layout the highest band takes half, the next a quarter, and so on.
enum class BandLayout { spectrum_logarithmic, spectrum_even, support_logarithmic, support_even };

namespace detail {

inline bool follows_spectrum(BandLayout layout) {
  return layout == BandLayout::spectrum_logarithmic || layout == BandLayout::spectrum_even;
}

/// The share that lies below end number `end`, for 0 < end < bands.
inline double share_below(BandLayout layout, int end, int bands) {
  const bool even = layout == BandLayout::spectrum_even || layout == BandLayout::support_even;
  return even ? static_cast<double>(end) / bands : std::ldexp(1.0, end - bands);
}

/// Ends that a caller gave: the M - 1 values between neighbouring bands.
inline void require_inner_ends(const std::vector<double>& ends) {
  for (std::size_t i = 0; i < ends.size(); ++i) {
    require(is_finite(ends[i]), "inner_ends must be finite, but end ", i, " is ", ends[i]);
    if (i > 0) require(ends[i - 1] < ends[i], "inner_ends must increase, but ", ends[i], " follows ", ends[i - 1]);
  }
}

}  // namespace detail
}  // namespace mcsfb
