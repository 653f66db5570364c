// Codec streams on the fixtures' graph: each input as it stands, and again in a sound frame, to get past the checksum.
// The same bytes, taken as a signal, must come back within a bound.
#include <cstring>

#include "codec/fields.hpp"
#include "fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mcsfb;
  static const Codec codec(test::fixture_graph());
  const auto decode = [&](std::span<const std::uint8_t> stream) {
    const DecodeOptions options{.levels = size % 4 == 0 ? 3 : codec.levels()};
    try {
      fuzz::expect(codec.decode<std::complex<float>>(stream, options).rows() == codec.vertices());
    } catch (const Error& error) {
      fuzz::expect(std::string_view(error.what()).find("stream") != std::string_view::npos);
    }
  };
  decode({data, size});

  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::size_t start = detail::stream_magic.size() + 2;
  if (size < start + 5) return 0;
  decode(detail::framed_stream(bytes.substr(0, size - 4).substr(start + data[start - 1] / 128)));

  static const Codec small(grid_graph(4, 4));
  Vector<double> signal = Vector<double>::Zero(16);
  std::memcpy(signal.data(), data, std::min(size, 16 * sizeof(double)));
  const double bound = detail::is_finite(signal[1]) ? std::abs(signal[1]) : 0;
  fuzz::expect(test::largest_error(small.decode(small.encode(signal, {.max_error = bound})), signal) <= bound);
  return 0;
}
