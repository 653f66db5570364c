// Turns what the user asked for into what the codec and the reader are told.
#pragma once

#include "../cli/console.hpp"
#include "coding.hpp"

namespace mcsfb::netcdf {

/// The stream's target and clip, for the values as they are stored. A relative error or a valid range takes a pass over
/// all times. It warns of a value that looks like a fill value and widens a relative bound.
StoredStream plan_stream(const Series& series, const Target& asked, const std::vector<double>& fills,
                         cli::Console& console, Meter& meter);

/// Whether `plan_stream` makes that pass.
bool needs_range(const Variable& variable, const Target& asked);

}  // namespace mcsfb::netcdf
