// Codec streams in files.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "mcsfb/codec/stream.hpp"
#include "mcsfb/io/output.hpp"
#include "mcsfb/io/text/source.hpp"

namespace mcsfb {

/// The stream in a file, or on standard input for the path `-`. Throws `Error` if it cannot be read, or if
/// `stream_info` would.
inline Bytes read_stream(const std::filesystem::path& path, const DecodeOptions& options = {}) {
  const detail::Source source = detail::load(path);
  Bytes bytes(source.bytes.begin(), source.bytes.end());
  try {
    stream_info(bytes, options);
  } catch (const Error& error) {
    source.fail(error.what());
  }
  return bytes;
}

/// Writes as `write_file` does. Throws `Error` if that fails.
inline void write_stream(const std::filesystem::path& path, std::span<const std::uint8_t> bytes) {
  write_file(path, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

}  // namespace mcsfb
