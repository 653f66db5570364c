// Codec streams on the fixtures' graph: each input as it stands, and again with its checksums mended, to get past them.
// The same bytes, taken as a signal, must come back within a bound.
#include <cstring>
#include <utility>

#include "codec/fields.hpp"
#include "fuzzing.hpp"

/// A stream of version 1 is a single record.
static std::string with_sound_checksums(std::string_view bytes) {
  using namespace mcsfb::detail;
  std::string mended(bytes.substr(0, stream_magic.size() + 1));
  ByteReader reader(bytes.substr(mended.size()));
  try {
    for (std::uint32_t crc_before = 0; reader.remaining() > 0; crc_before = crc_after_record) {
      const std::string_view contents = take_text(reader);
      const std::string start = crc_before == 0 ? std::exchange(mended, {}) : std::string();
      mended += record(start, contents, crc_before);
      reader.take(4);
    }
  } catch (const mcsfb::Error&) {  // NOLINT(bugprone-empty-catch): a stream that is cut short is an input too.
  }
  return mended;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mcsfb;
  static const Codec codec(test::fixture_graph());
  const auto decode = [&](std::span<const std::uint8_t> stream) {
    const DecodeOptions options{.levels = size % 4 == 0 ? 3 : 99, .max_memory = 1 << 22, .salvage = size % 3 == 0};
    try {
      const Codec chosen = stream_info(stream, options).has_graph ? Codec::from_stream(stream, options) : codec;
      fuzz::expect(chosen.decode<std::complex<float>>(stream, options).rows() == chosen.vertices());
    } catch (const Error& error) {
      fuzz::expect(std::string_view(error.what()).find("stream") != std::string_view::npos);
    }
  };
  decode({data, size});

  if (size < detail::stream_magic.size() + 7) return 0;
  const std::string mended = with_sound_checksums({reinterpret_cast<const char*>(data), size});
  decode({reinterpret_cast<const std::uint8_t*>(mended.data()), mended.size()});

  static const Codec small(grid_graph(4, 4));
  Vector<double> signal = Vector<double>::Zero(16);
  std::memcpy(signal.data(), data, std::min(size, 16 * sizeof(double)));
  const double bound = detail::is_finite(signal[1]) ? std::abs(signal[1]) : 0;
  fuzz::expect(test::largest_error(small.decode(small.encode(signal, {.max_error = bound})), signal) <= bound);
  return 0;
}
