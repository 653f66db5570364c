// The records of a stream: a header, and then chunks of times. docs/stream-format.md specifies them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <istream>
#include <iterator>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/codec/options.hpp"
#include "mcsfb/codec/rounded_weights.hpp"
#include "mcsfb/codec/short_real.hpp"
#include "mcsfb/codec/version1/stream.hpp"

namespace mcsfb {
namespace detail {

/// Each record ends with the CRC-32 of the stream so far. Any bytes that end with their own CRC-32 have this one, so a
/// chunk can be checked without reading those before it.
inline constexpr std::uint32_t crc_after_record = 0x2144DF1C;

/// `start`, the size of the contents, the contents and the checksum.
inline std::string record(std::string start, std::string_view contents, std::uint32_t crc_before) {
  append_varint(start, contents.size());
  start += contents;
  append_unsigned(start, crc32(start, crc_before), 4);
  return start;
}

inline void append_text(std::string& bytes, std::string_view text) {
  append_varint(bytes, text.size());
  bytes += text;
}

inline std::string_view take_text(ByteReader& reader) {
  return reader.take(reader.count("a length", reader.remaining()));
}

enum HeaderFlag : unsigned { complex_flag = 1, single_flag = 2, graph_flag = 4, layers_flag = 8, layout_flag = 16 };
enum ChunkFlag : unsigned { last_flag = 1, range_flag = 2, weights_flag = 4, unequal_flag = 8, chunk_flags = 16 };

/// `graph` is from `encode_graph`.
inline std::string header_record(const StreamInfo& info, Word edges_hash, std::string_view graph) {
  const ArrayLayout& layout = info.layout;
  const bool has_layout = !layout.axes.empty() || !layout.names.empty() || layout.on_request;
  std::string contents;
  append_varint(contents, (info.is_complex ? complex_flag : 0U) | (info.is_single_precision ? single_flag : 0U) |
                              (info.has_graph ? graph_flag : 0U) | (info.layers > 1 ? layers_flag : 0U) |
                              (has_layout ? layout_flag : 0U));
  append_varint(contents, info.vertices);
  append_unsigned(contents, edges_hash, 4);
  if (info.layers > 1) append_varint(contents, info.layers);
  if (has_layout) {
    append_text(contents, layout.axes);
    append_varint(contents, 2 * layout.names.size() + (layout.on_request ? 1 : 0));
    for (const std::string& name : layout.names) append_text(contents, name);
  }
  return record(std::string(stream_magic) + static_cast<char>(format::version), contents.append(graph), 0);
}

struct ChunkHeader {
  Index first_time = 0;
  Index times = 0;
  bool last = false;
  std::optional<std::array<double, 2>> range{};  ///< The signals with the linear mapping are clamped to it.
  std::optional<WeightsCheck> weights{};         ///< If any signal was interpolated.
};

/// `parts` are the bytes of each range coder.
inline std::string chunk_record(const ChunkHeader& header, std::span<const std::string> parts) {
  const bool unequal = header.weights && header.weights->hash != 0;
  std::string contents;
  append_varint(contents, header.first_time);
  append_varint(contents,
                header.times * chunk_flags + ((header.last ? last_flag : 0U) | (header.range ? range_flag : 0U) |
                                              (header.weights ? weights_flag : 0U) | (unequal ? unequal_flag : 0U)));
  if (header.range) {
    for (const double end : *header.range) append_short_real(contents, end);
  }
  if (unequal) {
    append_unsigned(contents, header.weights->hash, 4);
    append_varint(contents, header.weights->doubtful.size());
    Word before = 0;
    for (const Word entry : header.weights->doubtful) append_varint(contents, entry - std::exchange(before, entry));
  }
  for (const std::string& part : parts) {
    if (&part != &parts.back()) append_varint(contents, part.size());
    contents += part;
  }
  return record({}, contents, crc_after_record);
}

inline constexpr Index most_signals = Index{1} << 48U;

/// Leaves `reader` at the bytes of the range coders.
inline ChunkHeader take_chunk_header(ByteReader& reader) {
  ChunkHeader header{reader.count("its first time", most_signals)};
  const Index flags = reader.count("its number of times", most_signals);
  header.times = flags / chunk_flags;
  header.last = (flags & last_flag) != 0;
  if ((flags & range_flag) != 0) header.range = {take_short_real(reader), take_short_real(reader)};
  if ((flags & weights_flag) != 0) header.weights.emplace();
  if ((flags & unequal_flag) != 0) {
    WeightsCheck& weights = header.weights.emplace(WeightsCheck{unsigned_from(reader.take(4))});
    weights.doubtful.resize(reader.count("its number of doubtful weights", reader.remaining()));
    Word before = 0;
    for (Word& entry : weights.doubtful) entry = before += reader.count("an edge", most_signals);
  }
  return header;
}

/// The bytes of a stream, in memory or from the current position of a `std::istream` on.
class StreamBytes {
 public:
  explicit StreamBytes(std::span<const std::uint8_t> bytes)
      : memory_(reinterpret_cast<const char*>(bytes.data())), size_(std::ssize(bytes)) {}

  /// One that cannot seek is read to its end.
  explicit StreamBytes(std::istream& in) {
    require(!in.fail(), "the stream cannot be read");
    start_ = in.tellg();
    if (start_ >= 0 && in.seekg(0, std::ios::end)) {
      size_ = static_cast<std::streamoff>(in.tellg()) - start_;
      in_ = &in.seekg(start_);
    } else {
      in.clear();
      buffer_.assign(std::istreambuf_iterator<char>(in), {});
      size_ = std::ssize(buffer_);
    }
  }

  [[nodiscard]] Index size() const { return size_; }

  /// Up to `count` bytes, which last until the next call. The `std::istream` is left where it was found.
  std::string_view read(Index offset, Index count) {
    count = std::clamp<Index>(size_ - offset, 0, count);
    if (in_ == nullptr)
      return {(memory_ != nullptr ? memory_ : buffer_.data()) + offset, static_cast<std::size_t>(count)};
    buffer_.resize(count);
    require(!in_->seekg(start_ + offset).read(buffer_.data(), count).seekg(start_).fail(), "the stream cannot be read");
    return buffer_;
  }

  std::span<const std::uint8_t> all() {
    return {reinterpret_cast<const std::uint8_t*>(read(0, size_).data()), static_cast<std::size_t>(size_)};
  }

 private:
  const char* memory_ = nullptr;
  std::istream* in_ = nullptr;
  std::streamoff start_ = 0;
  Index size_ = 0;
  std::string buffer_;
};

/// A stream's header, and where its chunks lie.
class StreamIndex {
 public:
  struct Entry {
    Index start = 0;  ///< Of its record.
    Index contents = 0;
    Index end = 0;
    Index first_time = 0;
    Index times = 0;
  };

  StreamInfo info;
  Word edges_hash = 0;
  std::vector<Entry> chunks;  ///< Those that have times. Version 1 has none.

  /// Reads the header alone.
  explicit StreamIndex(StreamBytes source) : bytes_(std::move(source)) {
    const std::string start(bytes_.read(0, 8));
    require(!start.starts_with(stored_file_magic),
            "this is a coefficient or design file, not a codec stream; use `mcsfb synthesize`, or read_coefficients");
    require(stream_magic.starts_with(start.substr(0, stream_magic.size())),
            "this is not a codec stream, or its start was altered");
    require(start.size() == 8, "the stream is cut short");
    const int version = static_cast<unsigned char>(start[stream_magic.size()]);
    require(version == 1 || version == format::version, "the stream is of format version ", version,
            ", and this library reads 1 and ", format::version, ": upgrade mcsfb, unless the stream was altered");
    if (version == 1) {
      info = version1::parse_stream(bytes_.all());
      return;
    }
    read_header();
  }

  /// Finds the chunks too. With `verify` or `salvage`, it reads each to test its checksum.
  StreamIndex(StreamBytes source, bool verify, bool salvage) : StreamIndex(std::move(source)) {
    if (info.version == 1) return;
    Index offset = graph_.end;
    for (bool last = false; !last;) {
      try {
        offset = add_chunk(offset, verify || salvage, last);
      } catch (const Error& error) {
        if (salvage && !chunks.empty()) return;
        fail("chunk ", chunks.size() + 1, " of the stream", error.what(), advice(std::ssize(chunks)));
      }
    }
    require(offset == bytes_.size() || salvage, "the stream was altered: ", bytes_.size() - offset,
            " bytes follow its last chunk; `salvage` ignores them");
  }

  [[nodiscard]] StreamBytes& bytes() { return bytes_; }

  /// The bytes from `encode_graph`. Like the next, they last until the next read.
  std::string_view graph() { return bytes_.read(graph_.contents, graph_.end - 4 - graph_.contents); }

  std::string_view chunk_contents(Index chunk) {
    try {
      return contents(chunks[chunk], crc_after_record);
    } catch (const Error& error) {
      fail(name(chunk), error.what(), advice(chunk));
    }
  }

  /// Chunks and times count from 1 in messages.
  [[nodiscard]] std::string name(Index chunk) const {
    return concatenate("chunk ", chunk + 1, " of the stream (times ", chunks[chunk].first_time + 1, " to ",
                       chunks[chunk].first_time + chunks[chunk].times, ")");
  }

  /// Throws `Error` unless `options` allow this many bytes.
  void require_memory(double needed, const DecodeOptions& options) const {
    require(needed <= memory_limit(options), "the stream needs ", needed, " bytes of memory, over the limit of ",
            memory_limit(options), "; raise `max_memory` if you trust it");
  }

  [[nodiscard]] double memory_limit(const DecodeOptions& options) const {
    return options.max_memory ? static_cast<double>(*options.max_memory)
                              : 0x1p32 + 4096 * static_cast<double>(bytes_.size());
  }

 private:
  [[nodiscard]] std::string advice(Index chunk) const {
    return chunk == 0 ? ""
                      : concatenate("; `salvage` gives the ", chunks[chunk - 1].first_time + chunks[chunk - 1].times,
                                    " times before it");
  }

  /// The record from `start` on, whose size is at `offset`. The errors of this and the next follow the record's name.
  Entry locate(Index start, Index offset) {
    const std::string_view head = bytes_.read(offset, 9);
    require(std::ranges::any_of(head, [](char byte) { return static_cast<unsigned char>(byte) < 0x80; }),
            " is cut short or missing, or its size was altered");
    ByteReader reader(head);
    const Index size = reader.count("", std::numeric_limits<Index>::max());
    offset += std::ssize(head) - reader.remaining();
    require(size <= bytes_.size() - offset - 4, " is cut short, or its size was altered");
    return {start, offset, offset + size + 4};
  }

  std::string_view contents(const Entry& entry, std::uint32_t crc_before) {
    const std::string_view whole = bytes_.read(entry.start, entry.end - entry.start);
    require(crc32(whole, crc_before) == crc_after_record, " was altered or damaged: its checksum does not match");
    return whole.substr(entry.contents - entry.start, entry.end - 4 - entry.contents);
  }

  void read_header() {
    std::optional<ByteReader> checked;
    try {
      graph_ = locate(0, std::ssize(stream_magic) + 1);
      ByteReader& reader = checked.emplace(contents(graph_, 0));
      const Index flags = reader.count("the flags", 2 * layout_flag - 1);
      info = {.version = format::version,
              .vertices = reader.count("the number of vertices", limits::vertices),
              .is_complex = (flags & complex_flag) != 0,
              .is_single_precision = (flags & single_flag) != 0,
              .has_graph = (flags & graph_flag) != 0};
      edges_hash = unsigned_from(reader.take(4));
      if ((flags & layers_flag) != 0) info.layers = reader.count("the number of layers", limits::vertices);
      require(info.vertices > 0 && info.layers > 0, "it has no vertices or no layers");
      if ((flags & layout_flag) != 0) {
        info.layout.axes = take_text(reader);
        const Index names = reader.count("the number of names", 2 * reader.remaining());
        info.layout.on_request = names % 2 != 0;
        while (std::ssize(info.layout.names) < names / 2) info.layout.names.emplace_back(take_text(reader));
      }
      require(info.has_graph || reader.remaining() == 0, reader.remaining(), " bytes are left over");
      graph_.contents = graph_.end - 4 - reader.remaining();
    } catch (const Error& error) {
      fail("the stream's header", checked ? " is not valid: " : "", error.what());
    }
  }

  /// Returns where the next one starts.
  Index add_chunk(Index offset, bool verify, bool& last) {
    Entry entry = locate(offset, offset);
    if (verify) contents(entry, crc_after_record);
    ByteReader reader(bytes_.read(entry.contents, std::min<Index>(entry.end - 4 - entry.contents, 18)));
    try {
      entry.first_time = reader.count("its first time", most_signals);
      const Index flags = reader.count("its number of times", most_signals / info.layers);
      entry.times = flags / chunk_flags;
      last = (flags & last_flag) != 0;
      require(entry.first_time == info.times, "it starts at time ", entry.first_time + 1, ", not ", info.times + 1);
      require((entry.times > 0 || last) && info.signals < most_signals, "it has no times, or too many");
    } catch (const Error& error) {
      fail(" was altered or moved: ", error.what());
    }
    if (entry.times == 0) {
      contents(entry, crc_after_record);
      return entry.end;
    }
    chunks.push_back(entry);
    info.times += entry.times;
    info.signals = info.times * info.layers;
    info.times_per_chunk = chunks.front().times;
    return entry.end;
  }

  StreamBytes bytes_;
  Entry graph_;  ///< The header's record, with its contents taken to start at the graph.
};

}  // namespace detail

/// Describes a stream, without its graph. Throws `Error` if it is cut short, altered or of a newer version. With
/// `options.salvage`, it describes the whole chunks before the damage.
inline StreamInfo stream_info(std::span<const std::uint8_t> bytes, const DecodeOptions& options) {
  return detail::StreamIndex(detail::StreamBytes(bytes), true, options.salvage).info;
}

/// The same, with the default options.
inline StreamInfo stream_info(std::span<const std::uint8_t> bytes) {
  return stream_info(bytes, {});
}

/// The same, from the current position on, to which it seeks back. Without `salvage` it reads only the start of each
/// chunk, and so does not notice an altered one.
inline StreamInfo stream_info(std::istream& in, const DecodeOptions& options = {}) {
  return detail::StreamIndex(detail::StreamBytes(in), false, options.salvage).info;
}

}  // namespace mcsfb
