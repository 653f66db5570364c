// Streams as files. The files in data/ stand for those that users keep: never write them anew.
#include "codec/stored_cases.hpp"
#include "io/files.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/stream_file.hpp"

namespace mcsfb::test::stream_test {

std::filesystem::path stored(const std::string& name, int version = 1) {
  return std::filesystem::path(MCSFB_SOURCE_DIR) / "tests/codec/data" /
         detail::concatenate("version_", version, "_", name, ".mcz");
}

TEST_CASE("version 1 streams still decode within their targets", "[codec]") {
  for (const StoredCase& known : stored_fields()) {
    INFO(known.name);
    const Bytes bytes = read_stream(stored(known.name));
    CHECK(known.is_met_by(bytes));
    CHECK(stream_info(bytes).signals == known.signals.cols());
    // Each file guards the predictor that it is named for.
    const detail::version1::Channel last = detail::version1::parse_stream(bytes).channels.back();
    CHECK(last.smooth == (known.name != "piecewise" && known.options.max_error != 0.0));
    CHECK((last.quantizer.step == 0) == (known.options.max_error == 0.0));
  }
  CHECK(read_stream(stored("difference")).size() < 4 * read_stream(stored("smooth")).size());
}

TEST_CASE("version 2 streams still decode within their targets", "[codec]") {
  for (const std::vector<StoredCase>& cases : {stored_fields(), stored_series()}) {
    for (const StoredCase& known : cases) {
      INFO(known.name);
      const Bytes bytes = read_stream(stored(known.name, 2));
      CHECK(known.is_met_by(bytes));
      CHECK(stream_info(bytes).layout.names == known.options.layout.names);
      if (known.options.with_graph) CHECK(Codec::from_stream(bytes).decode(bytes) == Codec(known.graph).decode(bytes));
    }
  }
}

TEST_CASE("a large graph's stream has several coders, on any number of threads", "[codec]") {
  const Codec codec(grid_graph(large_side, large_side));
  const Vector<double> f = large_field();
  const Bytes bytes = read_stream(stored("large"));
  CHECK(detail::version1::parse_stream(bytes).channels[0].parts.size() == 2);
  CHECK(largest_error(reference::on_threads(3, [&] { return codec.decode(bytes); }), f) <= 4e-3);
  const Bytes fresh = reference::on_threads(2, [&] { return codec.encode(f, {.max_error = 1e-5}); });
  CHECK(largest_error(reference::on_threads(1, [&] { return codec.decode(fresh); }), f) <= 1e-5);
}

TEST_CASE("every cut and every altered byte of a stream is refused by name", "[codec]") {
  const Bytes bytes = read_stream(stored("holes", GENERATE(1, 2)));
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
  const int version = GENERATE(1, 2);
  const Bytes bytes = read_stream(stored("smooth", version));
  CHECK_ERROR(Codec(path_graph(5)).decode(bytes), "wrong graph: the stream was made for 771 vertices");
  CHECK_ERROR(Codec(reference::shuffled(fixture_graph())).decode(bytes), "other edges, or another numbering");
  reference::Sparse graph = fixture_graph();
  graph.coeffRef(768, 769) = graph.coeffRef(769, 768) *= version == 1 ? 1 + 1e-7 : 1.01;
  CHECK_ERROR(Codec(graph).decode(bytes), "other weights");
  CHECK_ERROR(read_coefficients(stored("smooth")), "mcsfb decode");
  CHECK_ERROR(read_stream(fixture("version_1_exact.mcsfb")), "mcsfb synthesize");
}

}  // namespace mcsfb::test::stream_test
