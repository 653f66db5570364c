// The scale on which a signal is rounded, and the margins that make its error bound a guarantee.
//
//   bound ≥ step / 2 + drift + the rounding of the output's type
//
// The drift is how far another instruction set, or weights that differ by rounding, may move a prediction.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

struct Quantizer {
  double low = 0;  ///< Decoded values are kept between `low` and `high`.
  double high = 0;
  double step = 0;  ///< 0 if the values are stored exactly.
  bool single_precision = false;
  bool fits_float = false;  ///< The margin covers rounding to `float`.

  /// For values from `least` to `most`. The ends move outwards to numbers that take few bytes.
  static Quantizer around(double least, double most, bool single_precision) {
    Quantizer result{least, most, 0, single_precision};
    const double limit =
        single_precision ? double{std::numeric_limits<float>::max()} : std::numeric_limits<double>::max();
    if (result.half_range() < least_step || result.magnitude() > limit / 2) return result;
    const double grid = std::ldexp(1.0, std::ilogb(result.half_range()) - 8);
    result.low = std::floor(least / grid) * grid;
    result.high = std::ceil(most / grid) * grid;
    return result;
  }

  [[nodiscard]] double centre() const { return low / 2 + high / 2; }
  [[nodiscard]] double half_range() const { return high / 2 - low / 2; }
  [[nodiscard]] double magnitude() const { return std::max(std::abs(low), std::abs(high)); }
  [[nodiscard]] double to_steps(double value) const { return (value - centre()) / step; }

  [[nodiscard]] double from_steps(double steps) const {
    const double value = std::max(low, std::min(high, centre() + step * steps));
    return single_precision ? static_cast<double>(static_cast<float>(value)) : value;
  }

  /// A share of the step that costs a thousandth of a bit, but no less than the floor.
  [[nodiscard]] double drift(Index vertices) const { return std::max(step / 2048, least_drift(vertices)); }

  /// With the largest step that keeps every error within `bound`, or with none if the margins would take half of it.
  [[gnu::noinline]] [[nodiscard]] Quantizer within(double bound, Index vertices) const {
    Quantizer result = *this;
    // Beyond this, all values round to the centre anyway.
    bound = std::min(bound, 2 * std::min(half_range(), std::numeric_limits<double>::max() / 8));
    result.fits_float = single_precision || (float_rounding() <= bound / 64 && magnitude() < 1e38);
    const double margin = std::max(bound / 1024, least_drift(vertices)) + rounding(result.fits_float);
    constexpr std::uint64_t leading_bytes = ~std::uint64_t{0} << 40U;
    const auto shortened = std::bit_cast<double>(std::bit_cast<std::uint64_t>(2 * (bound - margin)) & leading_bytes);
    result.step = bound >= std::max(2 * margin, least_step) ? shortened : 0;
    result.fits_float = result.fits_float && result.step > 0;
    return result;
  }

  /// The tightest bound for which `within` gives a step.
  [[nodiscard]] double least_bound(Index vertices) const {
    return std::max(2.1 * (least_drift(vertices) + rounding(single_precision)), least_step);
  }

 private:
  static constexpr double least_step = 1e-280;  ///< Its margins are still normal numbers.

  [[nodiscard]] double float_rounding() const { return 0x1p-24 * magnitude() + 0x1p-126; }
  [[nodiscard]] double rounding(bool to_float) const {
    return 0x1p-52 * magnitude() + (to_float ? float_rounding() : 0);
  }

  /// Rounding moves each value by some 2⁻⁵⁰ of the range. The decoder checks the 2-norm of those moves, hence √N.
  [[nodiscard]] double least_drift(Index vertices) const {
    return half_range() * std::max(0x1p-33, 0x1p-40 * std::sqrt(static_cast<double>(vertices)));
  }
};

/// To the nearest integer, without the maths library's call. Values beyond ±2⁶² are clamped.
inline std::int64_t round_to_integer(double value, double rounding = 0.5) {
  return static_cast<std::int64_t>(std::max(-0x1p62, std::min(0x1p62, value + std::copysign(rounding, value))));
}

}  // namespace mcsfb::detail
