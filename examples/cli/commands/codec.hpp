// What `encode` and `decode` share, and what `demo` and `info` need of them.
#pragma once

#include <string>

#include "../files/export.hpp"
#include "../files/inputs.hpp"
#include "commands.hpp"
#include "mcsfb/codec/options.hpp"

namespace mcsfb {

class Codec;

namespace cli {

/// The codec of GRAPH. It takes the operator out of `inputs`, whose memory is then free for the values.
Codec take_codec(Inputs& inputs, Console& console);

/// Adds the stream's counts and type.
void describe_values(const StreamInfo& info, Report& report);
/// Adds `bytes` and `bits_per_value`, after `prefix`.
void describe_size(Index bytes, Index values, const std::string& prefix, Report& report);
/// Adds all that the headers of the stream at `path` say, and its size. Returns its number of vertices.
Index describe_stream(const std::string& path, Report& report);

/// Encodes and decodes a signal, and adds the figures and the pictures' columns.
void demonstrate_codec(const Sparse<double>& op, const Matrix<double>& signal, double max_error, Report& report,
                       Export& tables);

}  // namespace cli
}  // namespace mcsfb
