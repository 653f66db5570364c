// The layout of a codec stream. docs/formats.md describes it.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/codec/entropy/activity.hpp"
#include "mcsfb/codec/quantizer.hpp"
#include "mcsfb/core/bytes.hpp"
#include "mcsfb/lifting/weights.hpp"

namespace mcsfb {

/// An encoded stream.
using Bytes = std::vector<std::uint8_t>;

/// What a stream says of itself.
struct StreamInfo {
  int version = 1;                   ///< Of the format.
  Index vertices = 0;                ///< Of the graph that it was encoded on.
  Index signals = 0;                 ///< The columns that it decodes to.
  bool is_complex = false;           ///< Whether complex numbers were encoded.
  bool is_single_precision = false;  ///< Whether they were in `float`.
};

namespace detail {

inline constexpr int stream_version = 1;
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

/// The bits of a double without its trailing zero bytes, after their count.
inline void append_short_real(std::string& bytes, double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  const unsigned zeros = static_cast<unsigned>(std::countr_zero(bits)) / 8;
  append_varint(bytes, 8 - zeros);
  if (zeros < 8) append_unsigned(bytes, bits >> (8 * zeros), 8 - zeros);
}

inline double take_short_real(ByteReader& reader) {
  const Index width = reader.count("the length of a number", 8);
  const auto value = std::bit_cast<double>(width == 0 ? 0 : unsigned_from(reader.take(width)) << (64 - 8 * width));
  require(is_finite(value), "a number is not finite");
  return value;
}

inline unsigned flag(bool value, unsigned place) {
  return value ? 1U << place : 0;
}

[[gnu::cold]] inline std::string channel_bytes(const Channel& channel) {
  const Quantizer& quantizer = channel.quantizer;
  std::string bytes;
  append_varint(bytes, flag(channel.smooth, 0) | flag(channel.has_exceptions, 1) | flag(channel.repeats_exceptions, 2) |
                           flag(quantizer.fits_float, 3));
  append_short_real(bytes, quantizer.step);
  if (quantizer.step > 0) {
    append_short_real(bytes, quantizer.low);
    append_short_real(bytes, quantizer.high);
  } else {
    append_varint(bytes, channel.shift);
  }
  if (channel.smooth) append_unsigned(bytes, channel.projection, 4);
  for (const std::string& part : channel.parts) {
    append_varint(bytes, part.size());
    bytes += part;
  }
  return bytes;
}

inline double stored_size(const Channel& channel) {
  return static_cast<double>(channel_bytes(channel).size());
}

[[gnu::cold]] inline Channel take_channel(ByteReader& reader, const StreamInfo& info) {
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

/// The magic number, the version and the size before the contents, and the checksum after them.
[[gnu::cold]] inline Bytes framed_stream(std::string_view contents) {
  std::string bytes(stream_magic);
  append_varint(bytes, stream_version);
  append_varint(bytes, contents.size());
  bytes += contents;
  append_unsigned(bytes, crc32(bytes), 4);
  return {bytes.begin(), bytes.end()};
}

[[gnu::cold]] inline std::string_view stream_contents(std::span<const std::uint8_t> stream) {
  const std::string_view bytes(reinterpret_cast<const char*>(stream.data()), stream.size());
  require(!bytes.starts_with(stored_file_magic),
          "this is a coefficient or design file, not a codec stream; use `mcsfb synthesize`, or read_coefficients");
  require(stream_magic.starts_with(bytes.substr(0, stream_magic.size())),
          "this is not a codec stream, or its start was altered");
  require(bytes.size() >= stream_magic.size() + 16, "the stream is cut short");
  const bool sound = crc32(bytes.substr(0, bytes.size() - 4)) == unsigned_from(bytes.substr(bytes.size() - 4));
  const int version = stream[stream_magic.size()];
  require(version <= stream_version || !sound, "the stream is of format version ", version,
          ", newer than this library's ", stream_version, "; upgrade mcsfb");
  ByteReader reader(bytes.substr(stream_magic.size() + 1));
  const Index size = reader.count("the stream was altered: its size", std::numeric_limits<Index>::max() - 4);
  require(size + 4 <= reader.remaining() || sound,
          "the stream is cut short, or its size was altered: ", size + 4 - reader.remaining(), " bytes are missing");
  require(sound && version > 0 && size + 4 == reader.remaining(),
          "the stream was altered or damaged: its checksum or size does not match");
  return reader.take(size);
}

[[gnu::cold]] inline Bytes stream_bytes(const Stream& stream) {
  const bool weighted = stream.digest.weights != GraphDigest().weights;
  std::string contents;
  append_varint(contents, flag(stream.is_complex, 0) | flag(stream.is_single_precision, 1) | flag(weighted, 2) |
                              flag(stream.single_precision_graph, 3) | static_cast<unsigned>(stream.effort - 1) << 4U);
  append_varint(contents, stream.vertices);
  append_unsigned(contents, stream.digest.edges, 8);
  for (const std::uint64_t sum : stream.digest.weights) append_unsigned(contents, sum, weighted ? 8 : 0);
  append_varint(contents, stream.signals);
  for (const Channel& channel : stream.channels) contents += channel_bytes(channel);
  return framed_stream(contents);
}

[[gnu::noinline]] inline Stream parse_stream(std::span<const std::uint8_t> bytes) {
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
    while (std::ssize(stream.channels) < stream.signals * (stream.is_complex ? 2 : 1)) {
      stream.channels.push_back(take_channel(reader, stream));
    }
    require(reader.remaining() == 0, reader.remaining(), " bytes are left over");
  } catch (const Error& error) {
    fail("the stream is not valid: ", error.what());
  }
  return stream;
}

}  // namespace detail

/// Describes a stream, without its graph. Throws `Error` if it is cut short, altered or of a newer version.
inline StreamInfo stream_info(std::span<const std::uint8_t> bytes) {
  const detail::Stream stream = detail::parse_stream(bytes);
  return static_cast<const StreamInfo&>(stream);
}

}  // namespace mcsfb
