#include "mcsfb/transform/fast.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::fast_test {

using namespace reference;

static_assert(FilterBank<FastMcsfb<>>);

struct Field {
  Sparse op;
  Vector<double> signal;
};

/// A smooth signal with one jump.
Field field(Index size = 300) {
  const auto graph = sensor_graph(size);
  const auto x = graph.coordinates.col(0).array();
  return {laplacian(graph.adjacency), (3 * graph.coordinates.col(1).array()).sin() + (x > 0.5).cast<double>()};
}

FastOptions adapted(FastOptions options = {}) {
  options.adapt_weights = options.adapt_counts = true;
  return options;
}

double round_trip_nmse(const Sparse& op, const Vector<double>& signal, const FastOptions& options) {
  const FastMcsfb bank(op, options);
  const auto coefficients = bank.analyze(signal);
  CHECK(coefficients.size() == options.samples.value_or(op.rows()));
  return nmse(bank.synthesize(coefficients).signal, signal);
}

TEST_CASE("fast coefficients are the inner products with the atoms", "[fast]") {
  const auto op = with_phases(field(80).op);
  const Matrix<Complex> signals = noise<Complex>(80, 4).array() + Complex(2, -1);
  const Spectrum spectrum(op);
  for (const FastOptions& options : {FastOptions{.damping = false}, FastOptions{.remove_mean = false}, adapted()}) {
    const FastMcsfb bank(op, options);
    const auto coefficients = bank.analyze(signals);
    const Design& design = *coefficients.design;
    CHECK(coefficients.size() == 80);
    Matrix<Complex> centred = signals;
    if (options.remove_mean) centred.rowwise() -= signals.colwise().mean();
    const auto filters = band_filters(design.band_ends, options.order, options.damping);
    for (int m = 0; m < design.bands(); ++m) {
      const Matrix<Complex> atoms = spectrum.of(filters[m]);
      const Matrix<Complex> expected = Matrix<Complex>(atoms * centred)(design.sets[m], Eigen::indexing::all);
      CHECK((coefficients.band(m) - expected).norm() < 1e-11);
      CHECK((bank.atom(m, 5) - atoms.col(5)).norm() < 1e-12);
    }
  }
}

TEST_CASE("bands sum to the reconstruction, and many signals give what each gives alone", "[fast]") {
  const Field data = field();
  const FastMcsfb bank(data.op, {.interpolation = {.tolerance = 1e-15, .max_iterations = 3000}});
  const Matrix<double> signals = noise(300, 3);
  const auto coefficients = bank.analyze(signals);
  const auto whole = bank.synthesize(coefficients);
  CHECK(whole.converged);
  CHECK(whole.bands.size() == 5);
  Matrix<double> sum = Matrix<double>::Zero(300, 3);
  for (int m = 0; m < 5; ++m) sum += bank.synthesize_band(coefficients, m).signal;
  CHECK(relative_error(sum, whole.signal) < 1e-7);
  CHECK(relative_error(bank.synthesize(bank.analyze(signals.col(2))).signal, whole.signal.col(2)) < 1e-7);
  CHECK(FastMcsfb(data.op, bank.design()).synthesize(coefficients).signal == whole.signal);
}

TEST_CASE("more samples lower the error, and every vertex in every band removes it", "[fast]") {
  const Field data = field();
  const double critical = round_trip_nmse(data.op, data.signal, {});
  CHECK(round_trip_nmse(data.op, data.signal, {.samples = 150}) > critical);
  CHECK(round_trip_nmse(data.op, data.signal, {.samples = 600}) < critical / 2);
  CHECK(round_trip_nmse(data.op, data.signal, {.samples = 1501, .uniform_sampling = true}) < 1e-6);
}

TEST_CASE("the fast transform does not depend on units, precision or storage", "[fast]") {
  const Field data = field();
  for (const FastOptions& options : {FastOptions{}, adapted()}) {
    const double expected = round_trip_nmse(data.op, data.signal, options);
    CHECK(expected < 0.1);
    for (const double unit : {1e12, 1e-12}) {
      CHECK(std::abs(round_trip_nmse(unit * data.op, data.signal, options) / expected - 1) < 0.01);
      CHECK(std::abs(round_trip_nmse(data.op, unit * data.signal, options) / expected - 1) < 0.01);
      const Vector<float> signal = (unit * data.signal).cast<float>();
      const FastMcsfb single(Eigen::SparseMatrix<float>((unit * data.op).cast<float>()), options);
      CHECK(std::abs(nmse(single.synthesize(single.analyze(signal)).signal, signal) / expected - 1) < 0.1);
    }
  }
  const FastMcsfb free(MatrixFree<>{data.op});
  const FastMcsfb stored(data.op, free.design());
  CHECK(relative_error(free.synthesize(free.analyze(data.signal)).signal,
                       stored.synthesize(stored.analyze(data.signal)).signal) < 1e-4);
}

TEST_CASE("a seed gives the same fast sets on any number of threads", "[fast]") {
  const Field data = field(20'000);
  const auto sets = [&](int threads, std::uint64_t seed) {
    return on_threads(threads,
                      [&] { return FastMcsfb(data.op, adapted({.seed = seed})).analyze(data.signal).design->sets; });
  };
  const VertexSets alone = sets(1, 5);
  CHECK((sets(3, 5) == alone));
  CHECK((sets(1, 6) != alone));
}

TEST_CASE("degenerate graphs and signals get sound fast transforms", "[fast]") {
  const std::vector<Sparse> graphs{Sparse(1, 1),
                                   path_graph(2),
                                   path_graph(3),
                                   Sparse(20, 20),
                                   complete_graph(20),
                                   star_graph(30),
                                   side_by_side({ring_graph(12), Sparse(3, 3), path_graph(9)})};
  for (const Sparse& graph : graphs) {
    const Index n = graph.rows();
    for (FastOptions options : {FastOptions{}, adapted({.bands = 8})}) {
      CAPTURE(n, options.bands);
      const FastMcsfb bank(laplacian(graph), options);
      for (const double level : {0.0, 0.1}) {
        const Vector<double> constant = Vector<double>::Constant(n, level);
        const auto result = bank.synthesize(bank.analyze(constant));
        CHECK(result.converged);
        CHECK(result.signal == constant);
      }
      const Vector<double> signal = noise(n);
      CHECK(round_trip_nmse(laplacian(graph), signal, options) < 1);
      options.samples = n * options.bands + 1;
      options.interpolation.kappa = 1e6;
      CHECK(round_trip_nmse(laplacian(graph), signal, options) < 1e-9);
    }
  }
}

TEST_CASE("the fast transform names a bad option, signal or design", "[fast]") {
  const Sparse op = laplacian(ring_graph(30));
  CHECK_ERROR(FastMcsfb(op, {.bands = 0}), "bands");
  CHECK_ERROR(FastMcsfb(op, {.order = 1'000'000}), "order");
  CHECK_ERROR(FastMcsfb(op, {.bounds = SpectrumBounds{0, 3}}), "too narrow");
  CHECK_ERROR(FastMcsfb(op, {.probes = 0}), "probes");
  CHECK_ERROR(FastMcsfb(op, {.samples = 152}), "samples");
  CHECK_ERROR(FastMcsfb(op, {.interpolation = {.kappa = -1}}), "kappa");
  const FastMcsfb bank(op);
  CHECK_ERROR(bank.analyze(noise(31)), "length 31");
  CHECK_ERROR(bank.atom(5, 0), "band");
  CHECK_ERROR(bank.atom(0, 30), "vertex");
  CHECK_ERROR(bank.synthesize({}), "no design");
  auto coefficients = bank.analyze(noise(30));
  CHECK_ERROR(FastMcsfb(laplacian(path_graph(30))).synthesize(coefficients), "wrong graph");
  CHECK_ERROR(FastMcsfb(laplacian(ring_graph(31)), bank.design()), "wrong graph");
  coefficients.values(3) = std::numeric_limits<double>::quiet_NaN();
  CHECK_ERROR(bank.synthesize(coefficients), "NaN");
}

TEST_CASE("the fast transform is as accurate as the authors' code", "[fast][shared]") {
  SKIP_WITHOUT_SHARED_DATA();
  constexpr std::array authors{0.19, 0.084, 0.14, 0.078};  // A, A adapted, B, B adapted
  const Sparse op = laplacian(read_graph(shared_file("sensor.mtx")));
  const Vector<double> signal = read_signal(shared_file("sensor.signal.txt"));
  for (int variant = 0; variant < 4; ++variant) {
    FastOptions options = variant < 2 ? FastOptions::scenario_a() : FastOptions::scenario_b();
    options.adapt_weights = options.adapt_counts = variant % 2 == 1;
    double mean = 0;
    for (options.seed = 0; options.seed < 10; ++options.seed) mean += round_trip_nmse(op, signal, options) / 10;
    CAPTURE(variant);
    CHECK(mean <= 1.3 * authors[variant]);
  }
}

}  // namespace mcsfb::test::fast_test
