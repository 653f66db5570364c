// Finds a value that looks like a fill value and was not declared as one, so that a program can warn of it. It compares
// a signal's range with and without its lowest and highest value.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "mcsfb/core/finite.hpp"

namespace mcsfb::detail {

/// The value, however often it occurs, that makes the range of one signal at least a hundred times wider. If the lowest
/// and the highest do so only together, it is the farther one. NaN, infinities, `fill_values` and magnitudes from 1e15
/// on are left out. The other values must not all be equal, since a field of two labels has no fill value.
template <class Real>
std::optional<double> undeclared_fill(std::span<const Real> values, std::span<const double> fill_values) {
  constexpr double huge = 1e15;
  constexpr double widening = 100;
  // The least and the greatest of the values that lie strictly between two others.
  const auto ends_between = [&](double below, double above) {
    std::pair ends(above, below);
    for (const Real& value : values) {
      const auto wide = static_cast<double>(value);
      if (!is_finite(value) || wide <= below || wide >= above || (wide >= ends.first && wide <= ends.second)) continue;
      const auto is_value = [&](double fill) { return std::abs(fill) < huge && static_cast<Real>(fill) == value; };
      if (std::ranges::none_of(fill_values, is_value)) ends = {std::min(ends.first, wide), std::max(ends.second, wide)};
    }
    return ends;
  };
  const auto [lowest, highest] = ends_between(-huge, huge);
  const auto [low, high] = ends_between(lowest, highest);
  if (lowest >= highest || low > high) return std::nullopt;
  const double narrow = (highest - lowest) / widening;
  if (highest - low <= narrow) return lowest;
  if (high - lowest <= narrow) return highest;
  if (low == high || high - low > narrow) return std::nullopt;
  return low - lowest > highest - high ? lowest : highest;
}

}  // namespace mcsfb::detail
