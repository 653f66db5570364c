#include "mcsfb/transform/lossless.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "io/files.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "mcsfb/transform/fast.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::lossless_test {

using namespace reference;

static_assert(FilterBank<LosslessMcsfb<>>);

/// White noise, a constant and a delta come back, each within `limit`.
template <class Bank>
void check_lossless(const Bank& bank, double limit = 1e-20) {
  using Scalar = typename Bank::Scalar;
  const Index size = bank.design().vertices;
  Matrix<Scalar> signals = noise<Scalar>(size, 3);
  signals.col(1).setOnes();
  signals.col(2) = Vector<Scalar>::Unit(size, size / 2);
  const auto result = bank.synthesize(bank.analyze(signals));
  CHECK(bank.check().passed);
  CHECK(result.converged);
  CHECK(bank.redundancy() >= 1);
  CHECK(bank.redundancy() <= 1.02);
  for (Index j = 0; j < signals.cols(); ++j) CHECK(nmse(result.signal.col(j), signals.col(j)) <= limit);
}

/// The atoms as the rows of a dense matrix, from an eigendecomposition.
Matrix<double> dense_analysis(const Sparse& op, const Design& design) {
  const Spectrum spectrum(op);
  const auto filters = band_filters(design.band_ends, design.order);
  Matrix<double> rows(design.atoms(), op.rows());
  for (int m = 0; m < design.bands(); ++m) {
    rows.middleRows(design.band_start(m), std::ssize(design.sets[m])) =
        spectrum.of(filters[m])(design.sets[m], Eigen::indexing::all);
  }
  return rows;
}

/// With the rows scaled to unit norm.
double smallest_singular_value(const Matrix<double>& analysis) {
  const Matrix<double> unit_rows = analysis.rowwise().normalized();
  return std::sqrt(Spectrum(Sparse(Matrix<double>(unit_rows.transpose() * unit_rows).sparseView())).values()[0]);
}

TEST_CASE("the round trip is lossless on every family of graphs, with both Laplacians", "[lossless]") {
  const std::vector<std::pair<std::string, Sparse>> graphs{
      {"one vertex", Sparse(1, 1)},
      {"two vertices", path_graph(2)},
      {"three vertices", path_graph(3)},
      {"no edges", Sparse(25, 25)},
      {"path", path_graph(400)},
      {"ring", ring_graph(333)},
      {"grid", grid_graph(20, 25, Neighbours::eight)},
      {"3-D grid", grid_graph_3d(7, 8, 9)},
      {"irregular", sensor_graph(400).adjacency},
      {"scale-free", scale_free_graph(400, 2)},
      {"star", star_graph(200)},
      {"complete", complete_graph(40)},
      {"pieces", side_by_side({grid_graph(9, 9), Sparse(7, 7), star_graph(30), 1e-6 * path_graph(20)})}};
  for (const auto& graph : graphs) {
    CAPTURE(graph.first);
    check_lossless(LosslessMcsfb(laplacian(graph.second)));
    check_lossless(LosslessMcsfb(laplacian(graph.second, LaplacianKind::normalized)));
  }
}

TEST_CASE("the round trip is lossless for random graphs, bands, orders and layouts", "[lossless]") {
  detail::Random random(11);
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    const Index size = 12 + random.below(120);
    const Sparse graph =
        seed % 2 == 0 ? sensor_graph(size, seed).adjacency : reweighted(scale_free_graph(size, 2, seed));
    const LosslessOptions options{.bands = 1 + random.below(8),
                                  .order = 1 + random.below(50),
                                  .layout = static_cast<BandLayout>(random.below(4)),
                                  .adjust_ends = seed % 3 == 0,
                                  .max_surplus = 0,
                                  .seed = seed};
    CAPTURE(seed, size, options.bands, options.order);
    const LosslessMcsfb bank(laplacian(graph), options);
    CHECK(bank.design().atoms() == size);
    check_lossless(bank);
  }
}

TEST_CASE("the round trip is lossless for complex operators, in float, and in any units", "[lossless]") {
  const Sparse op = laplacian(reweighted(grid_graph(15, 16)));
  check_lossless(LosslessMcsfb(with_phases(op)));
  check_lossless(LosslessMcsfb(Eigen::SparseMatrix<Complex>(op.cast<Complex>())));
  for (const double unit : {1e-12, 1e12}) {
    const LosslessMcsfb single(Eigen::SparseMatrix<float>((unit * op).cast<float>()));
    check_lossless(single, 1e-8);
    const Vector<float> signal = (unit * noise(op.rows())).cast<float>();
    CHECK(nmse(single.synthesize(single.analyze(signal)).signal, signal) <= 1e-8);
    check_lossless(LosslessMcsfb(Sparse(unit * op)));
  }
}

TEST_CASE("the check's figures agree with the dense matrix of atoms", "[lossless]") {
  const Sparse op = laplacian(grid_graph(12, 12, Neighbours::eight));
  const LosslessMcsfb bank(op);
  const Matrix<double> analysis = dense_analysis(op, bank.design());
  const Vector<double> signal = noise(144);
  CHECK(relative_error(bank.analyze(signal).values, analysis * signal) < 1e-12);
  const double sigma = smallest_singular_value(analysis);
  CHECK(bank.check().smallest_singular_value <= sigma);
  CHECK(bank.check().smallest_singular_value > sigma / 2);
  CHECK(std::abs(bank.synthesize(bank.analyze(signal)).iterations - bank.check().iterations) <
        bank.check().iterations / 5);

  const Vector<double> values = Spectrum(op).values();
  const auto filters = band_filters(bank.design().band_ends, bank.design().order);
  for (int m = 0; m < 5; ++m) {
    const Vector<double> response = values.unaryExpr([&](double lambda) { return evaluate(filters[m], lambda); });
    CHECK(std::abs(bank.band_resolution()[m] - response.squaredNorm() / response.sum()) < 0.05);
  }
  CHECK(LosslessMcsfb(laplacian(scale_free_graph(500, 2))).band_resolution()[1] < 0.2);
}

TEST_CASE("a converged synthesis is within its tolerance, and one cut short says so", "[lossless]") {
  const LosslessMcsfb bank(laplacian(grid_graph(20, 20, Neighbours::eight)));
  const Vector<double> signal = noise(400);
  const auto coefficients = bank.analyze(signal);
  for (const double tolerance : {1e-2, 1e-5, 1e-8}) {
    const auto result = bank.synthesize(coefficients, {.tolerance = tolerance});
    CHECK(result.converged);
    CHECK(relative_error(result.signal, signal) <= tolerance);
    CHECK(relative_error(result.signal, signal) > tolerance / 1000);
  }
  CHECK_FALSE(bank.synthesize(coefficients, {.max_iterations = 10}).converged);
  CHECK_FALSE(bank.synthesize(coefficients, {.tolerance = 1e-25}).converged);
  CHECK_ERROR(bank.synthesize(coefficients, {.tolerance = 0}), "tolerance");
  const auto nothing = bank.synthesize(bank.analyze(Vector<double>::Zero(400)));
  CHECK(nothing.converged);
  CHECK(nothing.signal.isZero(0));

  Matrix<double> sum = Matrix<double>::Zero(400, 1);
  for (int m = 0; m < 5; ++m) sum += bank.synthesize_band(coefficients, m).signal;
  CHECK(nmse(sum, signal) < 1e-19);
}

TEST_CASE("a lossy bank never passes for a lossless one", "[lossless]") {
  const Sparse op = laplacian(ring_graph(100));
  CHECK_ERROR(LosslessMcsfb(op, {.max_iterations = 3}), "no lossless design was found");
  const LosslessMcsfb lossy(op, {.max_surplus = 0.05, .max_iterations = 3, .allow_lossy = true});
  CHECK_FALSE(lossy.check().passed);
  CHECK(lossy.design().atoms() == 105);
  CHECK_FALSE(lossy.synthesize(lossy.analyze(noise(100))).converged);

  // With one atom too few, the residual still vanishes, and only the error shows the loss.
  const detail::Operator kernel = detail::prepare(op, std::nullopt);
  detail::Dictionary dictionary(kernel, detail::polynomials_of(kernel, lossy.design()), 0);
  detail::BasisSearch(dictionary, 0, {}).grow();
  CHECK(detail::check_design<double>(dictionary.chosen_atoms(), detail::Random(1), 3000, {}).passed);
  Index node = 0;
  while (!dictionary.chosen(node, 4)) ++node;
  dictionary.chosen(node, 4) = false;
  const DesignCheck check = detail::check_design<double>(dictionary.chosen_atoms(), detail::Random(1), 3000, {});
  CHECK_FALSE(check.passed);
  CHECK(check.iterations < 3000);
}

TEST_CASE("a check vouches only for the atoms that it was made on, in memory and in a file", "[lossless]") {
  const Sparse op = laplacian(grid_graph(10, 10));
  const LosslessMcsfb original(op);
  const Scratch scratch;
  const auto stored = [&](const Design& design) {
    write_design(scratch / "design", design);
    return read_design(scratch / "design");
  };
  int iterations = 0;
  const auto count = [&](const Progress& /*progress*/) { return ++iterations > 0; };
  CHECK(LosslessMcsfb(op, stored(original.design()), count).design() == original.design());
  CHECK(iterations < original.check().iterations);

  std::vector<Design> edits(3, original.design());
  edits[0].sets[4].pop_back();
  for (auto& set : edits[1].sets) std::iota(set.begin(), set.end(), 0);  // Still N atoms, but all in one corner.
  edits[2].order = 1;
  for (const Design& edit : edits) {
    const LosslessMcsfb bank(op, stored(edit));
    auto coefficients = bank.analyze(noise(100));
    CHECK_FALSE(bank.check().passed);
    CHECK_FALSE(bank.synthesize(coefficients).converged);
    coefficients.design = std::make_shared<const Design>(edit);
    CHECK_FALSE(original.synthesize(coefficients).converged);
  }

  // A sound design that claims too much gets a new check.
  Design claimed = original.design();
  claimed.check.smallest_singular_value = 1;
  const LosslessMcsfb corrected(op, claimed);
  CHECK(std::abs(corrected.check().smallest_singular_value / original.check().smallest_singular_value - 1) < 0.05);
  check_lossless(corrected);
}

TEST_CASE("after one atom is moved, the check's singular value is still a lower bound", "[lossless]") {
  const Sparse op = laplacian(grid_graph(9, 9));
  const Design original = LosslessMcsfb(op).design();
  int corrected = 0;
  for (Index k = 0; k < 12; ++k) {
    Design edit = original;
    std::vector<Index>& set = edit.sets[4];
    Index vertex = 5 * k;
    while (std::ranges::binary_search(set, vertex)) ++vertex;
    set[(7 * k) % std::ssize(set)] = vertex;
    std::ranges::sort(set);
    const LosslessMcsfb bank(op, edit);
    if (!bank.check().passed) continue;
    corrected += bank.check() == original.check ? 0 : 1;
    CHECK(bank.check().smallest_singular_value <= smallest_singular_value(dense_analysis(op, edit)));
    const auto result = bank.synthesize(bank.analyze(noise(81)));
    if (result.converged) CHECK(nmse(result.signal, noise(81)) < 1e-20);
  }
  CHECK(corrected >= 3);
}

TEST_CASE("a bank warns of bands that its order cannot resolve, and not of empty ones", "[lossless]") {
  const Sparse op = laplacian(grid_graph(12, 12));
  CHECK(LosslessMcsfb(op).notes().empty());
  CHECK(LosslessMcsfb(laplacian(complete_graph(20)), {.layout = BandLayout::support_even}).notes().empty());
  const std::vector<double> ends{3, 3.2};
  const auto notes = LosslessMcsfb(op, {.inner_ends = ends}).notes();
  REQUIRE(notes.size() == 1);
  CHECK(notes[0].starts_with("order 12 is too low to resolve band 1 "));
  CHECK(notes[0].find("about 96 (--order)") != std::string::npos);
  CHECK(FastMcsfb(op, {.order = 12, .inner_ends = ends}).notes() == notes);
  CHECK(FastMcsfb(op, {.order = 96, .inner_ends = ends}).notes().empty());
}

TEST_CASE("with a surplus, edited coefficients converge to their least-squares fit", "[lossless]") {
  const Sparse op = laplacian(ring_graph(100));
  Design design = LosslessMcsfb(op).design();
  design.sets[0].resize(100);
  std::iota(design.sets[0].begin(), design.sets[0].end(), 0);
  const LosslessMcsfb bank(op, design);
  auto coefficients = bank.analyze(noise(100));
  const Matrix<double> edit = noise(design.atoms(), 1, 5);
  coefficients.values += edit;
  const auto fit = bank.synthesize(coefficients);
  CHECK(fit.converged);
  CHECK(fit.residual > 0.1);
  CHECK(nmse(bank.synthesize(bank.analyze(fit.signal)).signal, fit.signal) < 1e-20);
}

TEST_CASE("a design is reused on its own operator only, and bad options are named", "[lossless]") {
  const Sparse op = laplacian(sensor_graph(150).adjacency);
  const LosslessMcsfb first(op, {.seed = 3});
  const LosslessMcsfb second(op, first.design());
  const auto coefficients = first.analyze(noise(150));
  CHECK(second.synthesize(coefficients).signal == first.synthesize(coefficients).signal);
  CHECK(nmse(LosslessMcsfb(op, {.bands = 3, .bounds = SpectrumBounds{-1, 40}}).synthesize(coefficients).signal,
             noise(150)) < 1e-20);
  CHECK_ERROR(LosslessMcsfb(Sparse(1.0001 * op), first.design()), "wrong graph");
  Design foreign = first.design();
  foreign.method = Method::random;
  CHECK_ERROR(LosslessMcsfb(op, foreign), "FastMcsfb");
  CHECK_ERROR(LosslessMcsfb(op, {.bands = -1}), "bands");
  CHECK_ERROR(LosslessMcsfb(op, {.max_surplus = -0.1}), "max_surplus");
  CHECK_ERROR(first.analyze(noise(151)), "length 151");
}

TEST_CASE("a seed gives the same lossless design on any number of threads", "[lossless]") {
  const Sparse op = laplacian(sensor_graph(1500).adjacency);
  const auto design = [&] { return LosslessMcsfb(op, {.order = 6}).design(); };
  CHECK((on_threads(1, design) == on_threads(2, design)));
}

TEST_CASE("real graphs get exactly N atoms and their signals back", "[lossless][shared]") {
  SKIP_WITHOUT_SHARED_DATA();
  const std::string name = GENERATE("sensor", "bunny", "minnesota");
  const LosslessMcsfb bank(laplacian(read_graph(shared_file(name + ".mtx"))));
  const Vector<double> signal = read_signal(shared_file(name + ".signal.txt"));
  CHECK(bank.redundancy() == 1);
  CHECK(nmse(bank.synthesize(bank.analyze(signal)).signal, signal) <= 1e-20);
}

}  // namespace mcsfb::test::lossless_test
