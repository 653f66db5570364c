// A first look at a signal: which values are exceptions that are stored exactly, and the range of the others.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "mcsfb/core/finite.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// No smaller magnitude is taken for a fill value.
inline constexpr double least_fill = 1e15;

struct Survey {
  std::uint64_t fill_bits = infinity_bits<double>;     ///< From this magnitude on, a value stands for no data.
  std::uint64_t outlier_bits = infinity_bits<double>;  ///< From this one on, it would spoil predictions.
  bool has_exceptions = false;
  double low = 0;  ///< Of the values that are not exceptions.
  double high = 0;
  double half_range = 0;  ///< Of the ordinary values. The whole range could overflow.

  /// Not NaN, infinite or a fill value. Only these count towards the range and the NMSE.
  [[nodiscard]] bool is_ordinary(const double& value) const { return magnitude_bits(value) < fill_bits; }
  [[nodiscard]] bool is_exception(const double& value) const { return magnitude_bits(value) >= outlier_bits; }
};

/// Up to four magnitudes that stand far above all others are exceptions. They are fill values if they are as absurd as
/// 1e20 or 9.97e36. Otherwise, like -9999, they may be data.
inline Survey survey(const double* values, Index size) {
  constexpr double fill_gap = 1e6;
  constexpr double outlier_gap = 16;
  Survey result;
  std::array<double, 5> largest{};  // Distinct, and falling.
  for (Index i = 0; i < size; ++i) {
    if (magnitude_bits(values[i]) <= std::bit_cast<std::uint64_t>(largest.back())) continue;
    result.has_exceptions = result.has_exceptions || !is_finite(values[i]);
    double magnitude = std::abs(values[i]);
    if (!is_finite(values[i]) || std::ranges::find(largest, magnitude) != largest.end()) continue;
    for (double& other : largest) {
      if (magnitude > other) std::swap(magnitude, other);
    }
  }
  for (std::size_t k = 0; k + 1 < largest.size(); ++k) {
    const bool fill = largest[k] >= least_fill && largest[k] / fill_gap >= largest[k + 1];
    if (!fill && (largest.back() == 0 || largest[k] / outlier_gap < largest[k + 1])) continue;
    result.has_exceptions = true;
    result.outlier_bits = magnitude_bits(largest[k]);
    if (fill) result.fill_bits = result.outlier_bits;
  }
  const auto extremes = [&](std::uint64_t limit) {
    const double* first =
        std::find_if(values, values + size, [&](const double& v) { return magnitude_bits(v) < limit; });
    std::array<double, 2> ends{};
    if (first < values + size) ends = {*first, *first};
    for (; first < values + size; ++first) {
      if (magnitude_bits(*first) >= limit) continue;
      if (*first < ends[0]) ends[0] = *first;
      if (*first > ends[1]) ends[1] = *first;
    }
    return ends;
  };
  std::array<double, 2> ends = extremes(result.outlier_bits);
  result.low = ends[0];
  result.high = ends[1];
  if (result.fill_bits != result.outlier_bits) ends = extremes(result.fill_bits);
  result.half_range = ends[1] / 2 - ends[0] / 2;
  return result;
}

}  // namespace mcsfb::detail
