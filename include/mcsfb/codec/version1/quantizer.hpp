// The scale on which version 1 rounded a signal. Its predictions are in floating point, so its error bound has a margin
// for drift: how far another instruction set, or weights that differ by rounding, may move a prediction.
#pragma once

#include <algorithm>
#include <cmath>

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail::version1 {

struct Quantizer {
  double low = 0;  ///< Decoded values are kept between `low` and `high`.
  double high = 0;
  double step = 0;  ///< 0 if the values are stored exactly.
  bool single_precision = false;
  bool fits_float = false;  ///< The margin covers rounding to `float`.

  [[nodiscard]] double centre() const { return low / 2 + high / 2; }
  [[nodiscard]] double half_range() const { return high / 2 - low / 2; }

  [[nodiscard]] double from_steps(double steps) const {
    const double value = std::max(low, std::min(high, centre() + step * steps));
    return single_precision ? static_cast<double>(static_cast<float>(value)) : value;
  }

  /// A share of the step that costs a thousandth of a bit, but no less than the floor.
  [[nodiscard]] double drift(Index vertices) const { return std::max(step / 2048, least_drift(vertices)); }

 private:
  /// Rounding moves each value by some 2⁻⁵⁰ of the range. The decoder checks the 2-norm of those moves, hence √N.
  [[nodiscard]] double least_drift(Index vertices) const {
    return half_range() * std::max(0x1p-33, 0x1p-40 * std::sqrt(static_cast<double>(vertices)));
  }
};

}  // namespace mcsfb::detail::version1
