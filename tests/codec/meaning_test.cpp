// What values mean beyond their bound: zeros, signs, fill values, small values and names.
#include "codec/stored_cases.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::meaning_test {

using namespace reference;

template <class Scalar = double>
Matrix<Scalar> there_and_back(const Matrix<Scalar>& signals, const EncodeOptions& options) {
  const Codec codec(path_graph(signals.rows()));
  return codec.decode<Scalar>(codec.encode(signals, options));
}

TEST_CASE("dry places stay dry, and wet ones wet", "[codec]") {
  const Matrix<double> rain = fixture_wave(5).cwiseMax(0).cwiseAbs2();
  for (const EncodeOptions& options : std::vector<EncodeOptions>{
           {.max_error = 0.05}, {.max_error = 9}, {.relative_error = 0.1}, {.nmse = 0.1}, {.bits = 2}}) {
    const Matrix<double> decoded = there_and_back(rain, options);
    CHECK(decoded.cwiseSign() == rain.cwiseSign());
  }
}

TEST_CASE("fill values come back exactly, and count towards no range", "[codec]") {
  const double fill = GENERATE(-1.0, -32767.0, 0.3);
  Matrix<float> signals = fixture_wave(3).cwiseAbs().cast<float>();
  const float range = signals.maxCoeff() - signals.minCoeff();
  for (Index i = 0; i < signals.size(); i += 7) signals(i) = static_cast<float>(fill);
  const Matrix<float> decoded = there_and_back(signals, {.relative_error = 1e-3, .fill_values = {fill}});
  const auto is_fill = (signals.array() == static_cast<float>(fill)).eval();
  CHECK(((decoded.array() == static_cast<float>(fill)) == is_fill).all());
  CHECK(is_fill.select(0, decoded).minCoeff() >= 0);
  CHECK(largest_error(decoded, signals) <= 1e-3 * range);
}

TEST_CASE("no other value decodes to a fill value", "[codec]") {
  const Matrix<double> f = fixture_wave(1);
  const Matrix<double> plain = there_and_back(f, {.max_error = 0.01});
  const Matrix<double> decoded = there_and_back(f, {.max_error = 0.01, .fill_values = {plain(5), plain(400)}});
  CHECK((decoded.array() != plain(5) && decoded.array() != plain(400)).all());
  CHECK(largest_error(decoded, f) <= 0.01);
}

TEST_CASE("any number of huge marks is found unasked", "[codec]") {
  Matrix<double> f = fixture_wave(1);
  const double range = f.maxCoeff() - f.minCoeff();
  for (Index i = 0; i < 100; ++i) f(7 * i) = 1e18 * static_cast<double>(i + 1);
  CHECK(largest_error(there_and_back(f, {.relative_error = 1e-3}), f) <= 1e-3 * range);
  f.topRows(3) << 1e11, 3e13, 1e16;
  CHECK(largest_error(there_and_back(f, {.relative_error = 1e-3}), f) <= 1e-3 * range);
  f.bottomRows(750).setConstant(1e20);
  CHECK(largest_error(there_and_back(f, {.relative_error = 1e-3}), f) <= 1e-3 * range);
}

TEST_CASE("marks stay beside values that have underflowed", "[codec]") {
  Matrix<float> tracer = (1e-42 * (2 + fixture_wave(1).array())).cast<float>();
  tracer.topRows(3) << 1e-39F, 9.97e36F, static_cast<float>(not_a_number);
  const Matrix<float> decoded = there_and_back(tracer, {.pointwise_error = 0.01});
  CHECK(largest_error(decoded, tracer, true) <= 0.01);
  CHECK(decoded(1) == 9.97e36F);
}

TEST_CASE("an outlier decodes to float within the bound, or is refused", "[codec]") {
  const Codec codec(fixture_graph());
  Matrix<double> f = fixture_wave(1);
  f(5) = 100.1;
  CHECK(largest_error<double>(codec.decode<float>(codec.encode(f, {.max_error = 0.01})).cast<double>(), f) <= 0.01);
  f *= 1e14;
  f(5) = 1.2345678912e18;
  CHECK_ERROR(codec.decode<float>(codec.encode(f, {.max_error = 2e9})), "decode it in double");
}

TEST_CASE("scattered holes cost their neighbours little", "[codec]") {
  const Codec codec(grid_graph(96, 96));
  const Vector<double> f = waves(96, 1);
  const Vector<double> holes = (noise(f.size()).array() > 1).select(not_a_number, f);
  const auto size = [&](const Vector<double>& signal, double bound) {
    return static_cast<double>(codec.encode(signal, {.max_error = bound}).size());
  };
  // At a huge bound only the mask takes bytes.
  CHECK(size(holes, 2e-2) - size(holes, 9) < 1.25 * size(f, 2e-2));
}

TEMPLATE_TEST_CASE("a pointwise error holds over the whole number range", "[codec]", float, double) {
  using Limits = std::numeric_limits<TestType>;
  detail::Random random(3);
  Matrix<TestType> signals(600, 2);
  for (Index i = 0; i < signals.size(); ++i) {
    const int least = Limits::min_exponent - Limits::digits;
    const auto exponent = static_cast<int>(least + i % 600 * (Limits::max_exponent - least) / 600);
    signals(i) = static_cast<TestType>(std::ldexp((random.below(4) == 0 ? -1 : 1) * (1 + random.uniform()), exponent));
  }
  signals.topRows(4).col(0) << 0, Limits::max(), Limits::denorm_min(), -Limits::min();
  for (const double share : {0.9, 1e-3, 1e-7, 1e-14, 0.0}) {
    CHECK(largest_error(there_and_back(signals, {.pointwise_error = share}), signals, true) <= share);
  }
  CHECK_ERROR(there_and_back(signals, {.pointwise_error = 1}), "must be below 1");
}

TEST_CASE("a pointwise error costs a smooth field of many decades few bits", "[codec]") {
  const Codec codec(grid_graph(48, 48));
  const Vector<double> f = (20 * waves(48)).array().exp();
  CHECK(8 * std::ssize(codec.encode(f, {.pointwise_error = 1e-2})) < 4 * f.size());
}

TEST_CASE("names, axes and the graph travel in the stream", "[codec]") {
  const ArrayLayout layout{"tlv", true, {"temperature", "", "Δs", "x,y"}};
  const Codec codec(weights_far_apart(fixture_graph()));
  const Matrix<float> signals = fixture_wave(2, 2).cast<float>();
  const Bytes bytes = codec.encode(signals, {.max_error = 1e-3, .with_graph = true, .layers = 2, .layout = layout});
  const StreamInfo info = stream_info(bytes);
  CHECK(std::tie(info.layout.axes, info.layout.on_request, info.layout.names) ==
        std::tie(layout.axes, layout.on_request, layout.names));
  CHECK(std::tuple(info.times, info.layers, info.is_single_precision) == std::tuple(2, 2, true));
  CHECK(Codec::from_stream(bytes).decode(bytes) == codec.decode(bytes));
  CHECK_ERROR(Codec::from_stream(codec.encode(signals, {.max_error = 1e-3})), "has no graph inside");
}

TEST_CASE("a stream that reads no weights is not refused for them", "[codec]") {
  const Vector<double> labels = fixture_signal().array().round();
  const Bytes bytes = Codec(fixture_graph()).encode(labels, {.max_error = 0});
  CHECK(Codec(weights_far_apart(fixture_graph())).decode(bytes) == labels);
}

}  // namespace mcsfb::test::meaning_test
