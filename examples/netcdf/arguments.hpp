// What `pack` and `unpack` are asked for.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace mcsfb::netcdf {

/// One of the codec's targets.
struct Target {
  std::string kind;  ///< The name of its member of `EncodeOptions`, such as "max_error".
  double value = 0;
};

struct NamedTarget {
  std::string variable;  ///< Empty for all fields that change with time.
  Target target;
};

/// Counted from 1, with both ends included.
struct TimeRange {
  std::size_t first = 1;
  std::optional<std::size_t> last{};
};

struct NetcdfArguments {
  std::string input{};
  std::string mesh{};
  std::vector<NamedTarget> targets{};
  std::vector<double> fill{};
  std::vector<std::string> variables{};
  std::optional<TimeRange> times{};
};

}  // namespace mcsfb::netcdf
