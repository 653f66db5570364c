// The search for the step at which a measure, the NMSE or the size, is just within its target. It is the secant method
// on log₂ of the step, with the slope kept near the one that theory gives for small steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "mcsfb/core/function_ref.hpp"

namespace mcsfb::detail {

struct StepSearch {
  double start = 0;
  double slope = 1;
  double least = 0;
  double most = 0;
  double tolerance = 0;  ///< An excess between minus this and 0 ends the search.

  /// `excess(power)` is how far the measure lies above its target, on a scale on which it is about linear. Returns the
  /// power that came nearest from below, if any did. From the fourth pass on, it aims lower each time.
  [[nodiscard]] std::optional<double> run(FunctionRef<double(double)> excess) const {
    constexpr int usual_passes = 6;
    constexpr int most_passes = 40;
    constexpr double longest_move = 12;
    std::optional<double> best;
    double best_excess = 0;
    double power = std::clamp(start, least, most);
    double power_before = power;
    double excess_before = 0;
    for (int pass = 0; pass < (best ? usual_passes : most_passes); ++pass) {
      const double now = excess(power);
      if (now <= 0 && (!best || now > best_excess)) {
        best = power;
        best_excess = now;
      }
      if (now <= 0 && now >= -tolerance) break;
      const double aim = -tolerance / 2 * (1 + std::pow(std::max(pass - 2, 0), 2));
      const double ratio = pass > 0 ? std::clamp((now - excess_before) / (power - power_before) / slope, 0.25, 2.0) : 1;
      power_before = power;
      excess_before = now;
      power = std::clamp(power - std::clamp((now - aim) / (slope * ratio), -longest_move, longest_move), least, most);
      if (power == power_before) break;
    }
    return best;
  }
};

}  // namespace mcsfb::detail
