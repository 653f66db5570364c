// What `demo` and `info` need of the codec.
#pragma once

#include <cstdint>
#include <vector>

#include "../files/export.hpp"
#include "commands.hpp"

namespace mcsfb::cli {

/// Adds what the stream's header says, and its size. Returns its number of vertices.
Index describe_stream(const std::vector<std::uint8_t>& stream, Report& report);

/// Encodes and decodes a signal, and adds the figures and the pictures' columns.
void demonstrate_codec(const Sparse<double>& op, const Matrix<double>& signal, double max_error, Report& report,
                       Export& tables);

}  // namespace mcsfb::cli
