#include "bounds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "../cli/report.hpp"

namespace mcsfb::netcdf {
namespace {

constexpr double no_limit = std::numeric_limits<double>::max();

/// The ends that `valid_range`, `valid_min` and `valid_max` give, in the variable's type.
std::pair<double, double> valid_range(const Variable& variable) {
  std::vector<double> ends = variable.numbers("valid_range");
  if (ends.size() != 2) ends = {-no_limit, no_limit};
  for (const double low : variable.numbers("valid_min")) ends[0] = variable.rounded(low);
  for (const double high : variable.numbers("valid_max")) ends[1] = variable.rounded(high);
  return {ends[0], ends[1]};
}

/// An end is kept only if no value lies beyond it, no fill value lies near it, and the error can reach it.
Clip clip_for(const Variable& variable, const Target& target, const Range& range, const std::vector<double>& fills) {
  if (target.kind != "max_error" && target.kind != "pointwise_error") return {};
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const double margin = 2 * target.value * (target.kind == "max_error" ? 1 : size);
  const auto is_kept = [&](double end, double room) {
    const auto is_near = [&](double fill) { return fill != end && std::abs(fill - end) <= margin; };
    return room >= 0 && room < margin && std::ranges::none_of(fills, is_near);
  };
  const auto [low, high] = valid_range(variable);
  const bool keeps_low = is_kept(low, range.low - low);
  const bool keeps_high = is_kept(high, high - range.high);
  if (!keeps_low && !keeps_high) return {};
  return {keeps_low ? variable.rounded(low) : -no_limit, keeps_high ? variable.rounded(high) : no_limit, margin};
}

}  // namespace

bool needs_range(const Variable& variable, const Target& asked) {
  return asked.kind == "relative_error" || valid_range(variable) != std::pair(-no_limit, no_limit);
}

StoredStream plan_stream(const Series& series, const Target& asked, const std::vector<double>& fills,
                         cli::Console& console, Meter& meter) {
  const Variable& variable = series.variable;
  StoredStream stream{asked};
  if (asked.kind == "max_error") {
    // Readers multiply by this factor, and the bound must hold for them too.
    for (const double scale : variable.numbers("scale_factor")) stream.target.value /= std::max(1.0, std::abs(scale));
  }
  if (!needs_range(variable, asked)) return stream;

  const Range range = range_of(series, fills, meter);
  if (asked.kind == "relative_error") {
    const double half_width = range.high / 2 - range.low / 2;  // The whole could overflow.
    stream.target = {"max_error", std::min(asked.value * half_width * 2, no_limit)};
    if (range.undeclared_fill) {
      const std::string value = cli::exact_text(*range.undeclared_fill);
      console.warn(variable.path + ": " + value + " widens the range, and so the bound, at least a hundredfold; " +
                   "if it marks missing data, add --fill=" + value);
    }
  }
  stream.clip = clip_for(variable, stream.target, range, fills);
  return stream;
}

}  // namespace mcsfb::netcdf
