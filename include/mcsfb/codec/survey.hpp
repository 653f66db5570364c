// The encoder's first look at a signal: which values are marks that must come back exactly, and the range of the
// others.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "mcsfb/codec/format.hpp"
#include "mcsfb/core/finite.hpp"
#include "mcsfb/core/threads.hpp"

namespace mcsfb::detail {

/// No smaller magnitude is taken for a fill value unasked.
inline constexpr double least_fill = 1e15;

struct Survey {
  std::vector<double> fills{};                ///< The declared fill values, in the signal's precision.
  Word huge_bits = infinity_bits<double>;     ///< From this magnitude on, a value stands for no data.
  Word outlier_bits = infinity_bits<double>;  ///< From this one on, it may be data, but would spoil predictions.
  double low = 0;                             ///< Of the ordinary values.
  double high = 0;
  Index ordinary = 0;  ///< Their count.

  [[nodiscard]] bool is_fill(double value) const {
    return std::ranges::any_of(fills, [&](double fill) { return fill == value; });
  }
  /// Not NaN, infinite or a fill value. Only these count towards the range and the NMSE.
  [[nodiscard]] bool is_ordinary(const double& value) const {
    return magnitude_bits(value) < huge_bits && !is_fill(value);
  }
  /// The whole range could overflow.
  [[nodiscard]] double half_range() const { return high / 2 - low / 2; }
};

/// The ends and the largest magnitudes of some values.
struct ValueEnds {
  double low = std::numeric_limits<double>::max();
  double high = -std::numeric_limits<double>::max();
  std::array<double, 5> largest{};  ///< Distinct, and falling.
  Index count = 0;

  void add_magnitude(double magnitude) {
    if (magnitude <= largest.back() || std::ranges::find(largest, magnitude) != largest.end()) return;
    for (double& other : largest) {
      if (magnitude > other) std::swap(magnitude, other);
    }
  }
};

template <class Real>
ValueEnds ordinary_extremes(std::span<const Real> values, const Survey& survey) {
  constexpr Index pieces = 16;
  std::array<ValueEnds, pieces> parts;
  parallel_for(pieces, std::ssize(values) / 4, [&](Index k) {
    ValueEnds part;
    for (std::size_t i = values.size() * k / pieces, end = values.size() * (k + 1) / pieces; i < end; ++i) {
      const auto value = static_cast<double>(values[i]);
      if (!survey.is_ordinary(value)) continue;
      part.low = std::min(part.low, value);
      part.high = std::max(part.high, value);
      part.add_magnitude(std::abs(value));
      ++part.count;
    }
    parts[k] = part;
  });
  ValueEnds all;
  for (const ValueEnds& part : parts) {
    all = {std::min(all.low, part.low), std::max(all.high, part.high), all.largest, all.count + part.count};
    for (const double magnitude : part.largest) all.add_magnitude(magnitude);
  }
  return all;
}

/// The bits of the power of two that starts a group of huge magnitudes, a million times above all smaller ones.
/// Regridding smears a mark of 1e20 into any number of them, some of which may be as small as 1e9. If nearly all values
/// but the copies of the `largest` are in the group, they are data.
template <class Real>
Word smeared_marks(std::span<const Real> values, const Survey& survey, double largest) {
  constexpr Word gap_octaves = 20;
  constexpr Word huge_exponent = std::bit_cast<Word>(least_fill) >> 52U;
  std::vector<Index> counts(2048);
  Index above = 0;
  for (const Real& value : values) {
    const auto wide = static_cast<double>(value);
    if (!survey.is_ordinary(wide) || wide == 0) continue;
    ++counts[magnitude_bits(wide) >> 52U];
    above += std::abs(wide) < 0.9999 * largest ? 1 : 0;
  }
  Index below = 0;
  for (Word exponent = 0, latest = 0, start = 0; exponent < counts.size(); ++exponent) {
    if (counts[exponent] == 0) continue;
    const bool follows_gap = below > 0 && exponent >= std::max(huge_exponent - gap_octaves, latest + gap_octaves);
    if (follows_gap && above <= 16 * below) start = exponent;
    if (start > 0 && exponent >= huge_exponent) return start << 52U;
    below += counts[exponent];
    above -= counts[exponent];
    latest = exponent;
  }
  return survey.huge_bits;
}

/// Up to four magnitudes that stand far above all others are outliers. They are fill values if they are as absurd as
/// 1e20 or 9.97e36. Otherwise, like -9999, they may be data. `single_precision` rounds the `fills` to `float`.
template <class Real>
Survey survey(std::span<const Real> values, std::span<const double> fills, bool single_precision = sizeof(Real) == 4) {
  constexpr double fill_gap = 1e6;
  constexpr double outlier_gap = 16;
  Survey result;
  for (const double fill : fills) {
    const double rounded = single_precision ? static_cast<double>(static_cast<float>(fill)) : fill;
    if (is_finite(rounded)) result.fills.push_back(rounded);
  }
  ValueEnds extremes = ordinary_extremes(values, result);
  const std::array<double, 5>& largest = extremes.largest;
  if (largest[0] >= least_fill) {
    for (std::size_t k = 0; k + 1 < largest.size(); ++k) {
      if (largest[k] >= least_fill && largest[k] / fill_gap >= largest[k + 1])
        result.huge_bits = magnitude_bits(largest[k]);
    }
    result.huge_bits = smeared_marks(values, result, largest[0]);
    extremes = ordinary_extremes(values, result);
  }
  result.outlier_bits = result.huge_bits;
  for (std::size_t k = 0; k + 1 < largest.size() && largest.back() > 0; ++k) {
    if (largest[k] / outlier_gap >= largest[k + 1]) result.outlier_bits = magnitude_bits(largest[k]);
  }
  result.ordinary = extremes.count;
  if (extremes.count > 0) {
    result.low = extremes.low;
    result.high = extremes.high;
  }
  return result;
}

}  // namespace mcsfb::detail
