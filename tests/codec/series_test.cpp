// Times and layers: what they save, and writing and reading them one at a time.
#include "mcsfb/codec/series.hpp"

#include <sstream>

#include "codec/stored_cases.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::series_test {

using namespace reference;

const Codec& codec() {
  static const Codec made(fixture_graph());
  return made;
}

std::string written(const Matrix<double>& signals, const EncodeOptions& options) {
  std::ostringstream out;
  SeriesWriter writer(codec(), out, options);
  for (Index j = 0; j < signals.cols(); j += options.layers) writer.append(signals.middleCols(j, options.layers));
  writer.close();
  return out.str();
}

Bytes as_bytes(const std::string& text) {
  return {text.begin(), text.end()};
}

double size_of(const Matrix<double>& signals, const EncodeOptions& options) {
  return static_cast<double>(codec().encode(signals, options).size());
}

TEST_CASE("a writer gives the stream of encode, and a reader any time of it", "[codec]") {
  const Index layers = GENERATE(1, 3);
  const Index times = GENERATE(8, 9);
  const Matrix<double> signals = fixture_wave(times, layers);
  const EncodeOptions options{.max_error = 1e-3, .with_graph = true, .times_per_chunk = 4, .layers = layers};
  const std::string stream = written(signals, options);
  const Matrix<double> whole = codec().decode(codec().encode(signals, options));
  CHECK(largest_error(whole, signals) <= 1e-3);
  CHECK(codec().decode(as_bytes(stream)) == whole);
  std::istringstream in("before" + stream);
  in.seekg(6);
  SeriesReader reader(in);
  REQUIRE(reader.times() == times);
  CHECK(reader.info().layers == layers);
  for (const Index time : {5, 6, 4, 0, 7, 3, 3}) CHECK(reader.read(time) == whole.middleCols(time * layers, layers));
  CHECK_ERROR(reader.read(times), "there is no time");
}

TEST_CASE("a reader goes back and forth between the checks of one chunk", "[codec]") {
  const Codec path(path_graph(40'000));
  Matrix<float> signals(path.vertices(), 30);
  for (Index j = 0; j < signals.cols(); ++j) signals.col(j).setConstant(static_cast<float>(j + 1));
  const Bytes bytes = path.encode(signals, {.max_error = 0});
  std::istringstream in(std::string(bytes.begin(), bytes.end()));
  SeriesReader reader(path, in);
  for (const Index time : {26, 27, 29, 0}) CHECK(reader.read<float>(time) == signals.col(time));
}

TEST_CASE("a writer refuses another shape or type, and goes on", "[codec]") {
  std::ostringstream out;
  SeriesWriter writer(codec(), out, {.max_error = 0});
  const Matrix<double> signals = fixture_wave(2);
  writer.append(signals.col(0));
  CHECK_ERROR(writer.append(signals), "has 2 layers, but the first had 1");
  CHECK_ERROR(writer.append(signals.col(1).cast<float>()), "another type");
  CHECK_ERROR(writer.append(signals.col(1).head(3)), "length 3");
  writer.append(signals.col(1));
  writer.close();
  CHECK_ERROR(writer.append(signals.col(1)), "closed");
  CHECK(codec().decode(as_bytes(out.str())) == signals);
}

TEST_CASE("a damaged chunk is refused by name, and the others can be had", "[codec]") {
  const Matrix<double> signals = fixture_wave(9);
  const std::string stream = written(signals, {.max_error = 1e-3, .times_per_chunk = 4});
  const Matrix<double> whole = codec().decode(as_bytes(stream));
  const Bytes sound = as_bytes(stream);
  const auto second = detail::StreamIndex(detail::StreamBytes(sound), true, false).chunks[1];

  const Bytes cut = as_bytes(stream.substr(0, second.end - 1));
  CHECK_ERROR(codec().decode(cut), "chunk 2 of the stream is cut short");
  CHECK(codec().decode(cut, {.salvage = true}) == whole.leftCols(4));
  CHECK_ERROR(codec().decode(as_bytes(stream.substr(0, second.end))), "`salvage` gives the 8 times before it");

  std::string altered = stream;
  ++altered[(second.start + second.end) / 2];
  CHECK_ERROR(codec().decode(as_bytes(altered)), "chunk 2 of the stream (times 5 to 8) was altered");
  CHECK(codec().decode(as_bytes(altered), {.salvage = true}) == whole.leftCols(4));
  std::istringstream in(altered);
  SeriesReader reader(codec(), in);
  CHECK_ERROR(reader.read(5), "chunk 2");
  CHECK(reader.read(8) == whole.col(8));

  // With its checksum mended, it is the check of the values that finds it.
  const std::string contents = altered.substr(second.contents, second.end - 4 - second.contents);
  altered.replace(second.start, second.end - second.start, detail::record({}, contents, detail::crc_after_record));
  CHECK_ERROR(codec().decode(as_bytes(altered)), "chunk 2 of the stream (times 5 to 8)");
}

TEST_CASE("a stream may not ask for more memory than the limit", "[codec]") {
  const std::string header =
      detail::header_record({.vertices = 771}, detail::weights_of(fixture_graph()).digest.edges, "");
  const Bytes greedy = as_bytes(header + detail::chunk_record({0, 3'000'000, true}, std::vector<std::string>(1)));
  CHECK_ERROR(codec().decode(greedy), "raise `max_memory`");
  const Bytes bytes = codec().encode(fixture_wave(4), {.max_error = 0.1});
  CHECK_ERROR(codec().decode(bytes, {.max_memory = 20'000}), "over the limit of 20000");
  CHECK(codec().decode(bytes, {.max_memory = 1'000'000}).cols() == 4);
}

TEST_CASE("earlier times and layers save bytes", "[codec]") {
  // Two rough fields in turning proportions: two references give each further time but for their rounding.
  const Matrix<double> parts = noise(771, 2);
  Matrix<double> tide(771, 24);
  for (Index j = 0; j < tide.cols(); ++j)
    tide.col(j) =
        parts * Eigen::Vector2d(std::cos(0.5 * static_cast<double>(j)), std::sin(0.5 * static_cast<double>(j)));
  CHECK(size_of(tide, {.max_error = 1e-3}) < 0.25 * size_of(tide, {.max_error = 1e-3, .times_per_chunk = 1}));

  Matrix<double> still = parts.col(0).replicate(1, 20);
  CHECK(size_of(still, {.max_error = 1e-2}) < size_of(parts.col(0), {.max_error = 1e-2}) + 30);
  for (Index j = 1; j < still.cols(); ++j) still.row(j).tail(20 - j).setConstant(parts(j, 1));
  CHECK(size_of(still, {.max_error = 0}) < 1.1 * size_of(parts.col(0), {.max_error = 0}));

  const Matrix<double> layered = noise(771, 20).replicate(1, 3);
  CHECK(size_of(layered, {.max_error = 1e-2, .layers = 20}) < 0.4 * size_of(layered, {.max_error = 1e-2}));
}

TEST_CASE("a budget of bits does not depend on the order of the columns", "[codec]") {
  const double filler = GENERATE(0.0, not_a_number);
  Matrix<double> signals = Matrix<double>::Constant(771, 32, filler);
  signals.leftCols(4) = fixture_wave(4) + noise(771, 4);
  const Bytes forwards = codec().encode(signals, {.bits = 1});
  const Bytes backwards = codec().encode(signals.rowwise().reverse(), {.bits = 1});
  for (const Bytes& bytes : {forwards, backwards, as_bytes(written(signals, {.bits = 1}))}) {
    CHECK(8 * std::ssize(bytes) <= signals.size());
    CHECK(8 * std::ssize(bytes) > signals.size() * 9 / 10);
  }
  const double ratio = nmse(codec().decode(forwards).leftCols(4), signals.leftCols(4)) /
                       nmse(codec().decode(backwards).rightCols(4).rowwise().reverse(), signals.leftCols(4));
  CHECK(std::abs(std::log2(ratio)) < 0.5);
}

TEST_CASE("a writer meets a budget of bits with a short last chunk", "[codec]") {
  const Matrix<double> signals = (noise(771).array() > 0).replicate(1, 17).select(not_a_number, fixture_wave(17));
  const std::string stream = written(signals, {.bits = 0.8, .times_per_chunk = 8});
  CHECK(8.0 * static_cast<double>(stream.size()) <= 0.8 * static_cast<double>(signals.size()));
  CHECK(stream_info(as_bytes(stream)).times == 17);
}

TEST_CASE("the hierarchy shrinks at every level on joined hubs", "[codec]") {
  const Codec hubs(joined_hubs(120));
  CHECK(hubs.levels() <= std::log(hubs.vertices()) / std::log(1.5) + 1);
  const Vector<double> f = noise(hubs.vertices());
  CHECK(largest_error(hubs.decode(hubs.encode(f, {.max_error = 0.01})), f) <= 0.01);
}

}  // namespace mcsfb::test::series_test
