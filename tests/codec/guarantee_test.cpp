// The error bound, on random graphs, signals, bounds and types.
#include <thread>

#include "codec/stored_cases.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::guarantee_test {

using namespace reference;

/// Rough, smooth, in pieces, constant or like the one before, at any scale and offset, and perhaps with holes or zeros,
/// which change from one signal to the next.
template <class Scalar>
Matrix<Scalar> random_signals(const Sparse& graph, detail::Random& random, double scale, Index columns) {
  using Real = detail::RealOf<Scalar>;
  Matrix<Scalar> signals(graph.rows(), columns);
  const double offset = random.below(4) == 0 ? std::pow(10.0, random.below(sizeof(Real) == 4 ? 5 : 13)) : 0;
  const Vector<double> degrees = (graph * Vector<double>::Ones(graph.rows())).cwiseMax(1e-300);
  Vector<double> f = noise(graph.rows());
  for (Index k = 0; k < signals.cols() * detail::parts_of<Scalar>; ++k) {
    const int kind = random.below(6);
    f = noise(graph.rows(), 1, random.bits()) * (kind == 0 ? 0.01 : 1) + (kind == 0 ? 1 : 0) * f;
    for (int step = 0; step < 8 && kind >= 3; ++step) f = (f + (graph * f).cwiseQuotient(degrees)) / 2;
    if (kind == 3) f = (4 * f).array().round();
    if (kind == 2) f.setConstant(f[0]);
    const double holes = random.below(3) == 0 && !detail::is_complex<Scalar> ? random.uniform() * 1.2 : 0;
    const std::array<double, 6> exceptions{not_a_number, 9.97e36, -std::numeric_limits<double>::infinity(),
                                           -9999,        0,       0};
    for (Index i = 0; i < f.size(); ++i) {
      const double value = random.uniform() < holes ? exceptions[random.below(6)] : (f[i] + offset) * scale;
      detail::write_parts(signals)(i * detail::parts_of<Scalar> + k / signals.cols(), k % signals.cols()) =
          static_cast<Real>(value);
    }
  }
  return signals;
}

template <class Scalar>
void check_guarantee(const Codec& codec, const Sparse& graph, detail::Random& random) {
  const int decades = sizeof(detail::RealOf<Scalar>) == 4 ? 30 : 290;
  const double scale = random.below(3) == 0 ? std::pow(10.0, random.below(2 * decades) - decades) : 1;
  const Index layers = random.below(3) == 0 ? 2 + random.below(3) : 1;
  const Index times = random.below(3) == 0 ? 1 + random.below(12 / static_cast<int>(layers)) : 1;
  const Matrix<Scalar> signals = random_signals<Scalar>(graph, random, scale, layers * times);
  const double bound = random.below(10) == 0 ? 0 : scale * std::pow(10.0, 1.5 - 12 * std::pow(random.uniform(), 2));
  INFO("scale " << scale << ", bound " << bound << ", signals " << signals.cols());
  EncodeOptions options{
      .max_error = bound, .effort = random.below(5) == 0 ? 4 : 1, .times_per_chunk = random.below(5), .layers = layers};
  const Matrix<Scalar> decoded = codec.decode<Scalar>(codec.encode(signals, options));
  CHECK(largest_error(decoded, signals) <= bound);
  CHECK((signals.array() == Scalar(0)).select(decoded, Scalar(0)).isZero(0));
  if (random.below(3) > 0) return;
  options.max_error.reset();
  options.pointwise_error = std::pow(10.0, -0.01 - 10 * std::pow(random.uniform(), 2));
  CHECK(largest_error(codec.decode<Scalar>(codec.encode(signals, options)), signals, true) <= *options.pointwise_error);
}

TEST_CASE("no decoded value is beyond the bound", "[codec]") {
  detail::Random random(7);
  for (const auto& [name, graph] : awkward_graphs()) {
    const Codec codec(graph);
    for (int round = 0; round < 6; ++round) {
      INFO(name << ", round " << round);
      check_guarantee<double>(codec, graph, random);
      check_guarantee<float>(codec, graph, random);
      if (round % 2 == 0) check_guarantee<Complex>(codec, graph, random);
      if (round % 2 == 1) check_guarantee<std::complex<float>>(codec, graph, random);
    }
  }
}

TEST_CASE("the bound holds at the ends of the number range", "[codec]") {
  const Codec codec(grid_graph(12, 12));
  constexpr double most = std::numeric_limits<double>::max();
  const Vector<double> unit = waves(12) * 2 - Vector<double>::Ones(144);
  for (const double bound : {most, 1e305, 1e300}) {
    CHECK(largest_error(codec.decode(codec.encode(unit * most, {.max_error = bound})), unit * most) <= bound);
  }
  const Vector<float> singles = unit.cast<float>() * std::numeric_limits<float>::max();
  CHECK(largest_error(codec.decode<float>(codec.encode(singles, {.max_error = 1e37})), singles) <= 1e37);
  CHECK(codec.decode(codec.encode(unit * 1e-310, {.relative_error = 0.01})) == unit * 1e-310);
  CHECK(codec.decode(codec.encode(unit, {.max_error = 1e-14})) == unit);
  CHECK(std::signbit(codec.decode(codec.encode(Vector<double>::Constant(144, -0.0), {.max_error = 0}))(5)));
}

TEST_CASE("a stream of doubles decodes to float only within its bound", "[codec]") {
  const Codec codec(grid_graph(12, 12));
  const Vector<double> f = waves(12);
  const Matrix<double> narrowed = codec.decode<float>(codec.encode(f, {.max_error = 1e-5})).cast<double>();
  CHECK(largest_error(narrowed, f) <= 1e-5);
  CHECK_ERROR(codec.decode<float>(codec.encode(f, {.max_error = 1e-8})), "decode it in double");
  CHECK_ERROR(codec.decode(codec.encode(f.cast<Complex>(), {.max_error = 0.1})), "complex type");
  CHECK(codec.decode<Complex>(codec.encode(f, {.max_error = 0})) == f.cast<Complex>());
}

TEST_CASE("weights that differ by rounding keep the bound, or are refused", "[codec]") {
  const Sparse graph = reweighted(grid_graph(30, 30));
  const Vector<double> f = waves(30);
  const Codec nearly(perturbed<double>(graph, [](double u) { return 1 + 1e-12 * u; }));
  CHECK(largest_error(nearly.decode(Codec(graph).encode(f, {.max_error = 1e-6})), f) <= 1e-6);
  const Bytes tight = Codec(graph).encode(f, {.max_error = 1e-8});
  CHECK(Codec(graph.cast<float>()).decode(tight) == Codec(graph).decode(tight));
  CHECK_ERROR(Codec(perturbed<double>(graph, [](double u) { return 1 + 1e-3 * u; })).decode(tight), "other weights");
}

TEST_CASE("a weight that rounds to another grade is put back", "[codec]") {
  const std::vector<StoredCase> cases = stored_series();
  const StoredCase& known = *std::ranges::find(cases, "doubtful", &StoredCase::name);
  const Bytes bytes = known.encode();
  for (const double factor : {1 - 1e-7, 1 + 1e-7}) {
    const detail::Weights other = detail::weights_of(Sparse(known.graph * factor));
    REQUIRE(detail::check_of_weights(other.graph).hash !=
            detail::check_of_weights(detail::weights_of(known.graph).graph).hash);
    CHECK(Codec(Sparse(known.graph * factor)).decode(bytes) == Codec(known.graph).decode(bytes));
  }
}

TEST_CASE("no stream depends on the order in which a row's entries are stored", "[codec]") {
  const Sparse graph = reweighted(grid_graph(40, 40, Neighbours::eight));
  for (const double bound : {0.0, 1e-3}) {
    CHECK(Codec(with_rows_reversed(graph)).encode(waves(40), {.max_error = bound}) ==
          Codec(graph).encode(waves(40), {.max_error = bound}));
  }
}

TEST_CASE("a stream is the same on any number of threads, and from several callers at once", "[codec]") {
  const Codec codec(grid_graph(110, 110, Neighbours::eight));
  Matrix<double> signals(110 * 110, 3);
  signals << waves(110), waves(110, 0.1), waves(110).array().round();
  signals(17, 0) = not_a_number;
  const auto encode = [&] { return codec.encode(signals, {.max_error = 1e-3}); };
  Bytes beside;
  std::thread other([&] { beside = on_threads(1, encode); });
  const Bytes bytes = on_threads(3, encode);
  other.join();
  CHECK(bytes == beside);
  CHECK(largest_error(on_threads(2, [&] { return codec.decode(bytes); }), signals) <= 1e-3);
}

}  // namespace mcsfb::test::guarantee_test
