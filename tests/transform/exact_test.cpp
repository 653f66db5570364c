#include "mcsfb/transform/exact.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::exact_test {

using namespace reference;
using Sizes = std::vector<Index>;

static_assert(FilterBank<ExactMcsfb<>>);

template <class Bank>
double round_trip(const Bank& bank, const Signals<typename Bank::Scalar>& signals) {
  return nmse(bank.synthesize(bank.analyze(signals)).signal, signals);
}

TEST_CASE("the exact round trip holds with repeated eigenvalues and extreme weights", "[exact]") {
  const auto layout = GENERATE(BandLayout::spectrum_logarithmic, BandLayout::spectrum_even,
                               BandLayout::support_logarithmic, BandLayout::support_even);
  const Sparse sensor = sensor_graph(90).adjacency;
  const std::vector<Sparse> graphs{ring_graph(128),
                                   ring_graph(75),
                                   star_graph(50),
                                   complete_graph(30),
                                   grid_graph(12, 12),
                                   grid_graph_3d(4, 4, 4),
                                   side_by_side({ring_graph(20), ring_graph(20), Sparse(3, 3), star_graph(9)}),
                                   1e12 * sensor,
                                   1e-12 * sensor,
                                   side_by_side({1e12 * sensor, 1e-12 * sensor}),
                                   path_graph(2),
                                   Sparse(1, 1),
                                   Sparse(6, 6)};
  for (std::size_t graph = 0; graph < graphs.size(); ++graph) {
    CAPTURE(graph, layout);
    const ExactMcsfb bank(laplacian(graphs[graph]), {.layout = layout});
    CHECK(bank.design().eigenvector_digest == 0);  // No repeated eigenvalue is split.
    CHECK(round_trip(bank, noise(graphs[graph].rows(), 2)) < 1e-26);
  }
}

TEST_CASE("the exact round trip holds on the paper's sensor network", "[exact]") {
  SKIP_WITHOUT_SHARED_DATA();
  const ExactMcsfb bank(laplacian(read_graph(shared_file("sensor.mtx"))));
  CHECK(bank.design().band_sizes() == Sizes{31, 31, 63, 125, 250});
  CHECK(std::abs(bank.eigenvalues()[499] - 14.3211356081) < 1e-9);
  CHECK(round_trip(bank, read_signal(shared_file("sensor.signal.txt"))) < 1e-26);
  for (int m = 0; m < 5; ++m) CHECK(bank.condition_number(m) < 100);
}

TEST_CASE("on random graphs and random band partitions, the atoms are the paper's", "[exact]") {
  const std::uint64_t seed = GENERATE(range(0U, 24U));
  detail::Random random(seed);
  const Index size = 12 + random.below(50);
  const Sparse op = laplacian(reweighted(seed % 2 == 0 ? scale_free_graph(size, 2, seed) : grid_graph(3, size / 3)));
  const Index n = op.rows();
  std::vector<int> band_of(n);
  const int bands = 1 + random.below(7);
  for (Index k = 1; k < n; ++k) band_of[k] = random.below(bands);
  const ExactMcsfb bank(op, {.band_of_eigenvalue = band_of});
  const Design& design = bank.design();
  const Spectrum spectrum(op);
  const Matrix<double> atoms = bank.dictionary();
  const Matrix<double> f = noise(n, 2, seed);
  const auto coefficients = bank.analyze(f);
  CHECK(relative_error(coefficients.values, atoms.transpose() * f) < 1e-12);
  CHECK(nmse(bank.synthesize(coefficients).signal, f) < 1e-26);

  std::vector<int> uses(n);
  for (int m = 0; m < design.bands(); ++m) {
    REQUIRE(std::ssize(design.sets[m]) == std::ranges::count(band_of, m));
    Matrix<double> basis = spectrum.vectors();
    for (Index k = 0; k < n; ++k) basis.col(k) *= band_of[k] == m ? 1 : 0;
    const Matrix<double> projector = basis * basis.transpose();
    CHECK((bank.synthesize_band(coefficients, m).signal - projector * f).norm() < 1e-9);
    CHECK((bank.atom(m, 3) - projector.col(3)).norm() < 1e-9);
    Index column = design.band_start(m);
    for (const Index vertex : design.sets[m]) {
      ++uses[vertex];
      CHECK((atoms.col(column) - projector.col(vertex)).norm() < 1e-9);
      CHECK((atoms.leftCols(design.band_start(m)).transpose() * atoms.col(column)).norm() < 1e-13);
      if (m > 0) CHECK(std::abs(atoms.col(column).mean()) < 1e-12);
      ++column;
    }
    if (design.sets[m].empty()) continue;
    const Matrix<double> gram = projector(design.sets[m], design.sets[m]);
    const Vector<double> squares = Spectrum<double>(gram.sparseView()).values();
    CHECK(std::abs(bank.condition_number(m) / std::sqrt(squares.maxCoeff() / squares.minCoeff()) - 1) < 1e-6);
  }
  CHECK(std::ranges::count(uses, 1) == n);
}

TEST_CASE("one band for each eigenvalue gives the Fourier transform, up to scale", "[exact]") {
  const Sparse op = laplacian(reweighted(grid_graph(7, 9)));
  const ExactMcsfb bank(op, {.bands = 63, .layout = BandLayout::spectrum_even});
  REQUIRE(bank.design().band_sizes() == Sizes(63, 1));
  const Matrix<double> basis = Spectrum(op).vectors();
  const Vector<double> f = noise(63);
  const auto coefficients = bank.analyze(f);
  for (int k = 0; k < 63; ++k) {
    CHECK(std::abs(coefficients.values(k) / basis(bank.design().sets[k][0], k) - basis.col(k).dot(f)) < 1e-9);
  }
}

TEST_CASE("exact bands follow their layout or their ends, and keep a repeated eigenvalue whole", "[exact]") {
  Sparse op(16, 16);
  for (int k = 0; k < 16; ++k) op.insert(k, k) = k * k;
  const auto sizes = [](const Sparse& matrix, const ExactOptions& options) {
    return ExactMcsfb(matrix, options).design().band_sizes();
  };
  CHECK(sizes(op, {.bands = 4}) == Sizes{2, 2, 4, 8});
  CHECK(sizes(op, {.bands = 4, .layout = BandLayout::spectrum_even}) == Sizes{4, 4, 4, 4});
  CHECK(sizes(op, {.bands = 4, .layout = BandLayout::support_logarithmic}) == Sizes{6, 2, 3, 5});
  CHECK(sizes(op, {.bands = 4, .layout = BandLayout::support_even}) == Sizes{8, 3, 2, 3});
  CHECK(sizes(op, {.bands = 1}) == Sizes{16});
  CHECK(sizes(op, {.inner_ends = {-1, 9, 500}}) == Sizes{0, 3, 13, 0});
  CHECK(ExactMcsfb(op, {.bands = 2}).design().band_ends == std::vector<double>{0, 56.5, 225});
  const Sparse star = laplacian(star_graph(20));
  CHECK(sizes(star, {.bands = 4, .layout = BandLayout::spectrum_even}) == Sizes{1, 0, 18, 1});
  CHECK(sizes(star, {.inner_ends = {1, 20}}) == Sizes{1, 18, 1});
}

TEST_CASE("a design inverts coefficients that were made with another solver's eigenvectors", "[exact]") {
  const Sparse op = laplacian(ring_graph(40));
  const Vector<double> f = noise(40);
  Eigendecomposition<> rotated = detail::decompose<double>(op, {}, detail::eigen_algebra<double>());
  for (Index k = 1; k < 39; k += 2) rotated.vectors.applyOnTheRight(k, k + 1, Eigen::JacobiRotation<double>(0.6, 0.8));
  const auto coefficients = ExactMcsfb(op, rotated).analyze(f);
  CHECK(nmse(ExactMcsfb(op, *coefficients.design).synthesize(coefficients).signal, f) < 1e-26);
  CHECK(nmse(ExactMcsfb(op, {.bands = 2}).synthesize(coefficients).signal, f) < 1e-26);

  SECTION("unless it splits a repeated eigenvalue, which only the same eigenvectors can undo") {
    std::vector<int> band_of(40, 1);
    band_of[0] = band_of[1] = 0;
    const auto split = ExactMcsfb(op, rotated, {.band_of_eigenvalue = band_of}).analyze(f);
    CHECK(nmse(ExactMcsfb(op, rotated, *split.design).synthesize(split).signal, f) < 1e-26);
    CHECK_ERROR(ExactMcsfb(op, *split.design), "split a repeated eigenvalue");
    CHECK_ERROR(ExactMcsfb(op).synthesize(split), "split a repeated eigenvalue");
  }
}

TEST_CASE("eigenvectors that rounding has left not quite orthonormal still give an exact round trip", "[exact]") {
  const Sparse op = laplacian(path_graph(400));
  Eigendecomposition<> eigen = eigendecompose(op);
  eigen.vectors *= 1 + 1e-13;
  CHECK(round_trip(ExactMcsfb(op, eigen), noise(400)) < 1e-27);
}

TEST_CASE("the exact transform takes complex and single-precision operators, and any units", "[exact]") {
  const Sparse op = laplacian(reweighted(grid_graph(9, 11)));
  const ExactMcsfb magnetic(with_phases(op), {.bands = 3});
  const Matrix<Complex> f = noise<Complex>(99);
  CHECK(round_trip(magnetic, f) < 1e-26);
  CHECK(relative_error(magnetic.analyze(f).values, magnetic.dictionary().adjoint().lazyProduct(f)) < 1e-13);

  const Eigen::SparseMatrix<float, Eigen::RowMajor, Index> single = op.cast<float>();
  CHECK(round_trip(ExactMcsfb(single, eigendecompose(single)), noise<float>(99)) < 1e-11);

  const ExactMcsfb bank(op);
  for (const double unit : {1e-300, 1e300}) {
    const auto result = bank.synthesize(bank.analyze(unit * noise(99)));
    CHECK(nmse(result.signal / unit, noise(99)) < 1e-26);
    CHECK((result.converged && result.residual > 0 && result.residual < 1e-13));
  }
}

TEST_CASE("the exact transform refuses bad input", "[exact]") {
  const Sparse op = laplacian(path_graph(9));
  CHECK_ERROR(ExactMcsfb(laplacian(path_graph(10'001))), "3.21 GB");
  CHECK_ERROR(ExactMcsfb(op, {.max_vertices = 8}), "LosslessMcsfb");
  CHECK_ERROR(ExactMcsfb(op, {.bands = 0}), "bands must be between");
  CHECK_ERROR(ExactMcsfb(op, {.inner_ends = {2, 1}}), "must increase");
  CHECK_ERROR(ExactMcsfb(op, {.band_of_eigenvalue = {0, 1}}), "has 2 entries");
  CHECK_ERROR(ExactMcsfb(op, {.inner_ends = {1}, .band_of_eigenvalue = {0}}), "not both");
  CHECK_ERROR(ExactMcsfb(op, {.progress = [](const Progress&) { return false; }}), "cancelled");

  Eigendecomposition<> eigen = eigendecompose(op);
  CHECK_ERROR(ExactMcsfb(laplacian(ring_graph(9)), eigen), "not that of this matrix");
  CHECK_ERROR(ExactMcsfb(laplacian(ring_graph(8)), eigen), "has length 9");
  eigen.vectors.col(2) *= 1.001;
  CHECK_ERROR(ExactMcsfb(op, eigen), "not orthonormal");

  const ExactMcsfb bank(op, {.bands = 9, .layout = BandLayout::spectrum_even});
  CHECK_ERROR(bank.analyze(noise(8)), "has length 8");
  CHECK_ERROR(bank.atom(0, 9), "the vertex");
  CHECK_ERROR(bank.condition_number(9), "the band");
  CHECK_ERROR(bank.synthesize({}), "no design");
  CHECK_ERROR(ExactMcsfb(laplacian(ring_graph(9))).synthesize(bank.analyze(noise(9))), "wrong graph");
  Design design = bank.design();
  design.sets[1] = {4};  // The second eigenvector is zero in the middle of the path.
  CHECK_ERROR(ExactMcsfb(op, design), "not a uniqueness set");
  design.method = Method::lossless;
  CHECK_ERROR(ExactMcsfb(op, design), "not for ExactMcsfb");
}

TEST_CASE("a design opens beyond the default limit on the vertices", "[exact]") {
  const Index size = ExactOptions{}.max_vertices + 1;
  const Sparse op = laplacian(path_graph(size));
  const Design design{.method = Method::exact,
                      .vertices = size,
                      .fingerprint = detail::fingerprint_of(op),
                      .band_ends = {0, 4},
                      .sets = {detail::indices(0, size)},
                      .band_of_eigenvalue = std::vector<int>(size)};
  CHECK_ERROR(ExactMcsfb(op), "max_vertices");
  CHECK_ERROR(ExactMcsfb(op, design, [](const Progress& /*progress*/) { return false; }), "cancelled while finding");
}

}  // namespace mcsfb::test::exact_test
