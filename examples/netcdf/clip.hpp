// Keeps decoded values within a variable's valid range. Readers mask what lies outside of it, so a fraction of 1 that
// came back as 1.0001 would be lost.
#pragma once

namespace mcsfb::netcdf {

/// Moves a value that lies outside of [low, high] by at most `margin` to the end that it passed. A margin of 0 moves
/// none, and fill values lie further out.
struct Clip {
  double low = 0;
  double high = 0;
  double margin = 0;

  [[nodiscard]] double operator()(double value) const {
    if (value < low && value >= low - margin) return low;
    return value > high && value <= high + margin ? high : value;
  }
};

}  // namespace mcsfb::netcdf
