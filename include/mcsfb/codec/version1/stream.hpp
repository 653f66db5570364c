// The layout of a stream of version 1. docs/formats.md describes it.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/codec/options.hpp"
#include "mcsfb/codec/short_real.hpp"
#include "mcsfb/codec/version1/activity.hpp"
#include "mcsfb/codec/version1/quantizer.hpp"
#include "mcsfb/core/bytes.hpp"
#include "mcsfb/lifting/weights.hpp"

namespace mcsfb::detail::version1 {

inline constexpr int most_effort = 4;

/// One real signal. The real parts of complex signals come first, and then the imaginary parts.
struct Channel {
  bool smooth = false;  ///< Otherwise it is piecewise.
  bool has_exceptions = false;
  bool repeats_exceptions = false;  ///< They are the previous channel's, and are not stored again.
  Quantizer quantizer{};
  unsigned shift = 0;                ///< Exact values: the trailing zeros that they all have.
  std::uint32_t projection = 0;      ///< Smooth: of the decoded values.
  std::vector<std::string> parts{};  ///< The bytes of each range coder.
};

struct Stream : StreamInfo {
  GraphDigest digest{};
  bool single_precision_graph = false;
  int effort = 1;
  std::vector<Channel> channels{};
};

inline Channel take_channel(ByteReader& reader, const StreamInfo& info) {
  const Index flags = reader.count("a signal's flags", 15);
  Channel channel{(flags & 1) != 0, (flags & 2) != 0, (flags & 4) != 0};
  Quantizer& quantizer = channel.quantizer;
  quantizer = {
      .step = take_short_real(reader), .single_precision = info.is_single_precision, .fits_float = (flags & 8) != 0};
  if (quantizer.step > 0) {
    quantizer.low = take_short_real(reader);
    quantizer.high = take_short_real(reader);
    require(quantizer.low <= quantizer.high, "a signal's range is empty");
  } else {
    require(!channel.smooth && quantizer.step == 0, "a signal has no step");
    channel.shift = static_cast<unsigned>(reader.count("the shift", 63));
  }
  if (channel.smooth) channel.projection = static_cast<std::uint32_t>(unsigned_from(reader.take(4)));
  channel.parts.resize(channel.smooth ? coders_for(info.vertices) : 1);
  for (std::string& part : channel.parts) part = reader.take(reader.count("the size of a signal", reader.remaining()));
  return channel;
}

/// What lies between the magic number, the version and the size at the start, and the checksum at the end.
inline std::string_view stream_contents(std::span<const std::uint8_t> stream) {
  const std::string_view bytes(reinterpret_cast<const char*>(stream.data()), stream.size());
  require(bytes.size() >= stream_magic.size() + 16, "the stream is cut short");
  const bool sound = crc32(bytes.substr(0, bytes.size() - 4)) == unsigned_from(bytes.substr(bytes.size() - 4));
  ByteReader reader(bytes.substr(stream_magic.size() + 1));
  const Index size = reader.count("the stream was altered: its size", std::numeric_limits<Index>::max() - 4);
  require(size + 4 <= reader.remaining() || sound,
          "the stream is cut short, or its size was altered: ", size + 4 - reader.remaining(), " bytes are missing");
  require(sound && size + 4 == reader.remaining(),
          "the stream was altered or damaged: its checksum or size does not match");
  return reader.take(size);
}

inline Stream parse_stream(std::span<const std::uint8_t> bytes) {
  ByteReader reader(stream_contents(bytes));
  Stream stream;
  try {
    const Index flags = reader.count("the flags", 16 * most_effort - 1);
    stream.is_complex = (flags & 1) != 0;
    stream.is_single_precision = (flags & 2) != 0;
    stream.single_precision_graph = (flags & 8) != 0;
    stream.effort = static_cast<int>(flags / 16 + 1);
    stream.vertices = reader.count("the number of vertices", limits::vertices);
    stream.digest.edges = unsigned_from(reader.take(8));
    for (std::uint64_t& sum : stream.digest.weights) sum = unsigned_from(reader.take((flags & 4) != 0 ? 8 : 0));
    stream.signals = reader.count("the number of signals", reader.remaining());
    require(stream.signals > 0, "it has no signals");
    stream.times = stream.times_per_chunk = stream.signals;
    while (std::ssize(stream.channels) < stream.signals * (stream.is_complex ? 2 : 1)) {
      stream.channels.push_back(take_channel(reader, stream));
    }
    require(reader.remaining() == 0, reader.remaining(), " bytes are left over");
  } catch (const Error& error) {
    fail("the stream is not valid: ", error.what());
  }
  return stream;
}

}  // namespace mcsfb::detail::version1
