// Streams as files. The version_1 files in data/ stand for those that users keep: never write them anew.
#include "codec/fields.hpp"
#include "io/files.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/stream_file.hpp"

namespace mcsfb::test::stream_test {

std::filesystem::path stored(const std::string& name) {
  return std::filesystem::path(MCSFB_SOURCE_DIR) / "tests/codec/data" / ("version_1_" + name + ".mcz");
}

TEST_CASE("version 1 streams still decode within their targets", "[codec]") {
  const Codec codec(fixture_graph());
  for (const StoredCase& known : stored_cases()) {
    INFO(known.name);
    const Bytes bytes = read_stream(stored(known.name));
    CHECK(meets_target(codec.decode(bytes), known));
    CHECK(stream_info(bytes).signals == known.signals.cols());
    // Each file guards the predictor that it is named for.
    const detail::version1::Channel last = detail::version1::parse_stream(bytes).channels.back();
    CHECK(last.smooth == (known.name != "piecewise" && known.options.max_error != 0.0));
    CHECK((last.quantizer.step == 0) == (known.options.max_error == 0.0));
  }
  CHECK(read_stream(stored("difference")).size() < 4 * read_stream(stored("smooth")).size());
}

TEST_CASE("a large graph's stream has several coders, on any number of threads", "[codec]") {
  const Codec codec(grid_graph(363, 363));
  const Vector<double> f = Vector<double>::NullaryExpr(codec.vertices(), [](Index i) {
    const auto [y, x] = std::div(i, Index{363});
    return static_cast<double>(std::abs(x * x - 200 * y)) / 65536;
  });
  const Bytes bytes = read_stream(stored("large"));
  CHECK(detail::version1::parse_stream(bytes).channels[0].parts.size() == 2);
  CHECK(largest_error(reference::on_threads(3, [&] { return codec.decode(bytes); }), f) <= 4e-3);
  const Bytes fresh = reference::on_threads(2, [&] { return codec.encode(f, {.max_error = 1e-5}); });
  CHECK(largest_error(reference::on_threads(1, [&] { return codec.decode(fresh); }), f) <= 1e-5);
}

TEST_CASE("every cut and every altered byte of a stream is refused by name", "[codec]") {
  const Bytes bytes = read_stream(stored("holes"));
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    CHECK_ERROR(stream_info(std::span(bytes).first(at)), "cut short");
    for (const unsigned change : {1U, 2U, 0x80U, 0xFFU}) {
      Bytes altered = bytes;
      altered[at] = static_cast<std::uint8_t>(altered[at] ^ change);
      CHECK_ERROR(stream_info(altered), "altered");
    }
  }
  std::string newer(bytes.begin(), bytes.end() - 4);
  newer[detail::stream_magic.size()] = 3;
  detail::append_unsigned(newer, detail::crc32(newer), 4);
  CHECK_ERROR(read_stream(Scratch().put(newer)), "input: the stream is of format version 3");
}

TEST_CASE("a stream is refused on the wrong graph, and by the wrong reader", "[codec]") {
  const Bytes bytes = read_stream(stored("smooth"));
  CHECK_ERROR(Codec(path_graph(5)).decode(bytes), "wrong graph: the stream was made for 771 vertices");
  CHECK_ERROR(Codec(reference::shuffled(fixture_graph())).decode(bytes), "other edges, or another numbering");
  reference::Sparse graph = fixture_graph();
  graph.coeffRef(768, 769) = graph.coeffRef(769, 768) *= 1 + 1e-7;
  CHECK_ERROR(Codec(graph).decode(bytes), "other weights");
  CHECK_ERROR(read_coefficients(stored("smooth")), "mcsfb decode");
  CHECK_ERROR(read_stream(fixture("version_1_exact.mcsfb")), "mcsfb synthesize");
}

}  // namespace mcsfb::test::stream_test
