#include "mcsfb/transform/iterated.hpp"

#include <limits>
#include <numeric>

#include "io/files.hpp"
#include "mcsfb/apps/thresholding.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "support/awkward_graphs.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::iterated_test {

using namespace reference;

static_assert(FilterBank<IteratedMcsfb<>>);

template <class Bank>
double round_trip_nmse(const Bank& bank, const Matrix<typename Bank::Scalar>& signals) {
  const auto coefficients = bank.analyze(signals);
  CHECK(coefficients.size() == signals.rows());
  return nmse(bank.synthesize(coefficients).signal, signals);
}

TEST_CASE("the iterated bank is exact and critical on awkward graphs", "[iterated]") {
  for (const auto& [name, graph] : awkward_graphs()) {
    INFO(name);
    const IteratedMcsfb bank(graph);
    CHECK(round_trip_nmse(bank, noise(graph.rows(), 9)) < 1e-26);
    const Eigen::SparseMatrix<float, Eigen::RowMajor, Index> single = graph.cast<float>();
    CHECK(round_trip_nmse(IteratedMcsfb(single), noise<float>(graph.rows())) < 1e-11);

    std::vector<Index> all(graph.rows());
    std::iota(all.begin(), all.end(), 0);
    std::vector<Index> members;
    for (const auto& set : bank.design().sets) members.insert(members.end(), set.begin(), set.end());
    std::ranges::sort(members);
    CHECK(members == all);

    auto constant = bank.analyze(Vector<double>::Constant(graph.rows(), 3));
    constant.band(0).setZero();
    CHECK(constant.values.norm() < 1e-11);
  }
}

TEST_CASE("the iterated bank reads only the magnitudes off the diagonal", "[iterated]") {
  const Sparse graph = reweighted(grid_graph(12, 13));
  const Matrix<Complex> signals = noise<Complex>(graph.rows(), 3);
  const IteratedMcsfb bank(graph);
  const auto real = bank.analyze(signals.real());
  CHECK(IteratedMcsfb(laplacian(graph)).analyze(signals.real()).values == real.values);
  CHECK(IteratedMcsfb(laplacian(graph)).design() == bank.design());
  const IteratedMcsfb magnetic(with_phases(graph));
  CHECK(relative_error(magnetic.analyze(signals).values.real(), real.values) < 1e-13);
  CHECK(round_trip_nmse(magnetic, signals) < 1e-26);
  for (const double scale : {1e-300, 1e300}) {
    const auto scaled = IteratedMcsfb(Sparse(scale * graph)).analyze(signals.real() / scale);
    CHECK(relative_error(scaled.values * scale, real.values) < 1e-13);
  }
}

TEST_CASE("the iterated bank is well conditioned, and its bands rise through the spectrum", "[iterated]") {
  for (const Sparse& graph : {grid_graph(16, 16), grid_graph(15, 17, Neighbours::eight), sensor_graph(250).adjacency}) {
    const Sparse op = laplacian(graph);
    const IteratedMcsfb bank(op);
    const Matrix<double> identity = Matrix<double>::Identity(op.rows(), op.rows());
    const Matrix<double> atoms = bank.synthesize({bank.analyze(identity.col(0)).design, identity}).signal;
    const Vector<double> squares =
        Eigen::SelfAdjointEigenSolver<Matrix<double>>(atoms.transpose() * atoms, Eigen::EigenvaluesOnly).eigenvalues();
    CHECK(std::sqrt(squares.maxCoeff() / squares.minCoeff()) < 12);
    const Vector<double> rayleigh =
        (op * atoms).cwiseProduct(atoms).colwise().sum().cwiseQuotient(atoms.colwise().squaredNorm());
    double before = -1;
    for (int m = 0; m < bank.design().bands(); ++m) {
      const std::vector<Index>& set = bank.design().sets[m];
      const double mean = rayleigh.segment(bank.design().band_start(m), std::ssize(set)).mean();
      CHECK(mean > before);
      before = mean;
      CHECK(relative_error(bank.atom(m, set.back()), atoms.col(bank.design().band_start(m + 1) - 1)) < 1e-13);
    }
  }
}

TEST_CASE("a bank that stops early has the pyramid's signal in band 0", "[iterated]") {
  const Sparse graph = 3 * grid_graph(9, 9, Neighbours::eight);
  const Vector<double> signal = noise(81);
  const IteratedMcsfb full(graph);
  const IteratedMcsfb two(graph, {.bands = 2});
  const auto coefficients = two.analyze(signal);
  const int level = full.design().bands() - 2;
  CHECK(two.design().band_sizes() == std::vector<Index>{25, 56});
  CHECK(two.design().sets[0] == full.level_vertices(level));
  CHECK(two.design().sets[0][6] == 20);
  CHECK(relative_error(two.level_signal(coefficients, 0), full.level_signal(full.analyze(signal), level)) < 1e-13);
  CHECK(two.level_signal(two.analyze(Vector<double>::Ones(81)), 0).isApproxToConstant(1));
  // The aggregates are 2 × 2 blocks: four edges cross a side, and one a corner.
  CHECK(two.level_graph(0).coeff(6, 7) == 12);
  CHECK(two.level_graph(0).coeff(12, 6) == 3);
  const Sparse mixed = fixture_graph();
  CHECK((IteratedMcsfb(mixed, {.bands = 2}).level_graph(1) - mixed).norm() == 0);

  const Matrix<double> sum = two.synthesize_band(coefficients, 0).signal + two.synthesize_band(coefficients, 1).signal;
  CHECK(nmse(sum, signal) < 1e-26);
  CHECK(IteratedMcsfb(graph, {.bands = 1}).analyze(signal).values == signal);
  CHECK(IteratedMcsfb(graph, {.bands = 50}).design() == full.design());
  CHECK_ERROR(full.synthesize(coefficients), "the design has 2 bands");
}

TEST_CASE("a call leaves nothing in the work space that changes the next", "[iterated]") {
  const Sparse graph = fixture_graph();
  const Vector<double> signal = noise(graph.rows());
  const IteratedMcsfb used(graph);
  const auto other = used.analyze(1e200 * noise(graph.rows(), 1, 2));
  const auto expected = IteratedMcsfb(graph).analyze(signal);
  for (int level = 0; level < used.design().bands(); ++level) {
    static_cast<void>(used.synthesize(other));
    CHECK(used.level_signal(expected, level) == IteratedMcsfb(graph).level_signal(expected, level));
    CHECK(used.analyze(signal).values == expected.values);
  }
}

TEST_CASE("the iterated bank does not depend on the number of threads", "[iterated]") {
  const Sparse graph = shuffled(reweighted(grid_graph(130, 130, Neighbours::eight)));
  const Matrix<double> signals = noise(graph.rows(), 1);
  const auto run = [&] { return IteratedMcsfb(graph).analyze(signals).values; };
  CHECK(on_threads(1, run) == on_threads(3, run));
}

TEST_CASE("the iterated bank names bad input, and can be cancelled", "[iterated]") {
  Sparse graph = grid_graph(6, 6);
  const IteratedMcsfb bank(graph);
  Vector<double> signal = noise(36);
  CHECK_ERROR(bank.analyze(signal.head(35)), "length 35");
  CHECK_ERROR(bank.analyze(Vector<double>::Constant(36, 1e308)), "overflows");
  CHECK_ERROR(bank.atom(0, 1), "vertex 1 is not in the set of band 0");
  CHECK_ERROR(bank.level_graph(9), "the level must be between");
  CHECK_ERROR(IteratedMcsfb(graph, {.bands = 0}), "bands must be between");
  CHECK_ERROR(IteratedMcsfb(Sparse(2, 3)), "not square");

  for (const std::string_view stage :
       {"building the hierarchy", "weighing the vertices", "analyzing", "synthesizing"}) {
    const IteratedOptions options{.progress = [&](const Progress& now) { return now.stage != stage; }};
    CHECK_THROWS_AS(round_trip_nmse(IteratedMcsfb(graph, options), signal), Cancelled);
  }
  signal[7] = std::numeric_limits<double>::quiet_NaN();
  CHECK_ERROR(bank.analyze(signal), "at row 7");
  graph.coeffRef(0, 1) += 1e-15;
  CHECK_NOTHROW(IteratedMcsfb(graph, bank.design()));
  graph.coeffRef(0, 1) = -1;
  CHECK_ERROR(IteratedMcsfb(graph), "not symmetric");
  graph.coeffRef(0, 1) = graph.coeffRef(1, 0) = 1 + 1e-8;
  CHECK_ERROR(IteratedMcsfb(graph, bank.design()), "wrong graph");
  graph.coeffRef(3, 3) = signal[7];
  CHECK_ERROR(IteratedMcsfb(graph), "NaN or infinite entry at (3, 3)");
}

TEST_CASE("a band of temporary coefficients is a copy, and a band out of range is named", "[iterated]") {
  const IteratedMcsfb bank(path_graph(40), {.bands = 5});
  const Vector<double> signal = noise(40);
  const auto kept = bank.analyze(signal);
  const auto copy = bank.analyze(signal).band(4);
  CHECK(copy == kept.band(4));
  CHECK_ERROR(kept.band(5), "the band must be between 0 and 4, but is 5");
}

TEST_CASE("a file of the iterated bank holds no hierarchy", "[iterated]") {
  const IteratedMcsfb bank(fixture_graph(), {.bands = 4});
  const auto coefficients = bank.analyze(fixture_signal());
  const Scratch scratch;
  write_coefficients(scratch / "c", coefficients);
  write_design(scratch / "d", bank.design());
  CHECK(bytes_of(scratch / "c").size() < 8 * 771 + 128);
  CHECK(bytes_of(scratch / "c")[8] == 3);
  const auto stored = read_coefficients(scratch / "c");
  CHECK(*stored.design == bank.design());
  CHECK(stored.band(2) == coefficients.band(2));
  const IteratedMcsfb again(fixture_graph(), read_design(scratch / "d"));
  CHECK(again.design().sets == bank.design().sets);
  CHECK(nmse(again.synthesize(stored).signal, fixture_signal()) < 1e-26);
  write_design(scratch / "d", read_design(fixture("version_1_design.mcsfb")));
  CHECK(bytes_of(scratch / "d") == bytes_of(fixture("version_1_design.mcsfb")));
  CHECK_ERROR(IteratedMcsfb(fixture_graph(), read_design(scratch / "d")), "this design is for LosslessMcsfb");
}

/// Both the bank of the file's design and a new bank give the signal, and the file is written again as it was.
template <class Graph>
void check_stored_file(std::string_view name, const Graph& graph) {
  INFO(name);
  const Vector<double> signal = fixture_signal().head(graph.rows());
  const auto stored = read_coefficients(fixture(name));
  CHECK(nmse(IteratedMcsfb(graph, *stored.design).synthesize(stored).signal, signal) < 1e-26);
  CHECK(nmse(IteratedMcsfb(graph).synthesize(stored).signal, signal) < 1e-26);
  const Scratch scratch;
  write_coefficients(scratch / "c", stored);
  CHECK(bytes_of(scratch / "c") == bytes_of(fixture(name)));
}

TEST_CASE("files of versions 2 and 3 still give the known signal, each by its own rule", "[iterated]") {
  check_stored_file("version_2_iterated.mcsfb", fixture_graph());
  check_stored_file("version_2_unsorted.mcsfb", with_rows_reversed(fixture_graph()));
  check_stored_file("version_2_hubs.mcsfb", joined_hubs(24));
  check_stored_file("version_3_hubs.mcsfb", joined_hubs(24));
  const auto stored = read_coefficients(fixture("version_2_hubs.mcsfb"));
  CHECK_ERROR(IteratedMcsfb(joined_hubs(24)).level_signal(stored, 1), "the rule of another format version");
}

TEST_CASE("the order in which a row's entries are stored does not matter", "[iterated]") {
  auto graphs = awkward_graphs();
  graphs.emplace_back("fixture", fixture_graph());
  Sparse rounded = fixture_graph();
  rounded.coeffRef(768, 769) += 1e-15;
  graphs.emplace_back("symmetric only up to rounding", rounded);
  for (const auto& [name, graph] : graphs) {
    INFO(name);
    const Vector<double> signal = noise(graph.rows());
    const auto expected = IteratedMcsfb(graph).analyze(signal);
    const auto found = IteratedMcsfb(with_rows_reversed(graph)).analyze(signal);
    CHECK((*found.design == *expected.design && found.values == expected.values));
  }
}

TEST_CASE("the iterated bank is shallow and exact on hubs that are all joined", "[iterated]") {
  for (const Sparse& graph : {joined_hubs(60), weights_far_apart(joined_hubs(60)),
                              side_by_side({joined_hubs(60), Sparse(7, 7), star_graph(40), path_graph(30)})}) {
    const IteratedMcsfb bank(graph);
    CHECK(bank.design().bands() <= std::log2(graph.rows()));
    CHECK(round_trip_nmse(bank, noise(graph.rows(), 3)) < 1e-26);
    auto constant = bank.analyze(Vector<double>::Constant(graph.rows(), 3));
    constant.band(0).setZero();
    CHECK(constant.values.norm() < 1e-11);
  }
}

TEST_CASE("the iterated bank is exact and sparse on real graphs", "[iterated]") {
  SKIP_WITHOUT_SHARED_DATA();
  // With the largest tenth, the NMSE of the method's first form, which had other constants.
  const std::vector<std::pair<std::string, double>> cases{
      {"bunny", 3.7e-3}, {"minnesota", 2.1e-3}, {"cortex", 1.25e-2}, {"seabed", 1.41e-2}};
  for (const auto& [name, reference_nmse] : cases) {
    INFO(name);
    const IteratedMcsfb bank(read_graph(shared_file(name + ".mtx")));
    const Vector<double> signal = read_signal(shared_file(name + ".signal.txt"));
    CHECK(round_trip_nmse(bank, signal) < 1e-26);
    CHECK(nmse(bank.synthesize(keep_largest(bank.analyze(signal), signal.size() / 10)).signal, signal) <
          reference_nmse);
  }
}

}  // namespace mcsfb::test::iterated_test
