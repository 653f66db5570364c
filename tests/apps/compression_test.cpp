#include "mcsfb/apps/compression.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "mcsfb/apps/operations.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "mcsfb/transform/lossless.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::compression_test {

using namespace reference;

constexpr Index side = 16;
constexpr Index size = side * side;

/// A slope with a raised square.
Vector<double> picture() {
  Vector<double> values(size);
  for (Index row = 0; row < side; ++row) {
    for (Index column = 0; column < side; ++column) {
      values[row * side + column] = std::sin(0.2 * static_cast<double>(row)) + (row > 8 && column > 5 ? 1 : 0);
    }
  }
  return values;
}

TEST_CASE("compression keeps its budget, and synthesis gives the projection with the error reported", "[compression]") {
  const Sparse op = laplacian(grid_graph(side, side));
  const Vector<double> signal = picture();
  const auto compressed = compress(op, signal, {.fraction = 0.2});
  CHECK(compressed.reached);
  CHECK(compressed.coefficients.size() == 51);
  const LosslessMcsfb bank(op, *compressed.coefficients.design);
  const auto result = bank.synthesize(compressed.coefficients);
  CHECK(result.converged);
  CHECK(std::abs(nmse(result.signal, signal) / compressed.nmse - 1) < 1e-9);
  CHECK(relative_error(LosslessMcsfb(op).synthesize(compressed.coefficients).signal, result.signal) < 1e-12);
  for (int m = 0; m < bank.design().bands(); ++m) {
    for (const Index vertex : bank.design().sets[m]) {
      CHECK(std::abs(bank.atom(m, vertex).normalized().dot(signal - result.signal)) < 1e-6);
    }
  }
  Vector<double> fourier = (Spectrum(op).vectors().transpose() * signal).cwiseAbs2();
  std::sort(fourier.begin(), fourier.end());
  CHECK(compressed.nmse < fourier.head(size - 51).sum() / fourier.sum());
}

TEST_CASE("compression stops near a target error, in any units, or says that the budget ran out", "[compression]") {
  const Sparse op = laplacian(grid_graph(side, side));
  for (const double target : {1e-2, 1e-4}) {
    const auto plain = compress(op, picture(), {.nmse = target});
    CHECK(plain.reached);
    CHECK(plain.nmse <= target);
    CHECK(plain.nmse > target / 2);
    for (const double unit : {1e-12, 1e12}) {
      const Index count = compress(Sparse(unit * op), picture() / unit, {.nmse = target}).coefficients.size();
      CHECK(std::abs(count - plain.coefficients.size()) <= 2 + count / 10);
    }
  }
  const auto starved = compress(op, picture(), {.count = 10, .nmse = 1e-6});
  CHECK_FALSE(starved.reached);
  CHECK(starved.coefficients.size() == 10);
}

TEST_CASE("compression works in float and on complex operators", "[compression]") {
  const Sparse op = laplacian(grid_graph(side, side));
  const double expected = compress(op, picture(), {.count = 60}).nmse;
  const auto single = compress(Eigen::SparseMatrix<float>(op.cast<float>()), picture().cast<float>(), {.count = 60});
  const auto rotated =
      compress(Eigen::SparseMatrix<Complex>(op.cast<Complex>()), Complex(0.6, 0.8) * picture(), {.count = 60});
  CHECK(single.reached);
  CHECK(rotated.reached);
  CHECK(single.nmse < 2 * expected);
  CHECK(rotated.nmse < 2 * expected);
}

TEST_CASE("a Laplacian with the other sign compresses as well", "[compression]") {
  const Sparse op = laplacian(grid_graph(side, side));
  const Sparse negated = -op;
  const auto compressed = compress(negated, picture(), {.count = 40});
  const auto result = LosslessMcsfb(negated, *compressed.coefficients.design).synthesize(compressed.coefficients);
  CHECK(nmse(result.signal, picture()) < 1.2 * compress(op, picture(), {.count = 40}).nmse);
}

TEST_CASE("a signal on many small components synthesizes at any budget", "[compression]") {
  std::vector<Sparse> islands{grid_graph(20, 20)};
  for (Index k = 0; k < 40; ++k)
    islands.push_back(k % 2 == 1 ? grid_graph(2 + k % 5, 2 + k % 3) : path_graph(2 + k % 17));
  const Sparse op = laplacian(side_by_side(islands));
  const Vector<double> signal = heat_diffusion(op, noise(op.rows()), 5) + 0.02 * noise(op.rows(), 1, 2);
  double last = 1;
  bool pruned = false;
  const auto watch = [&](const Progress& progress) {
    pruned = pruned || progress.stage == "removing dependent atoms";
    return true;
  };
  for (const double fraction : {0.1, 0.2, 1.0}) {
    const auto compressed = compress(op, signal, {.fraction = fraction, .bands = 8, .progress = watch});
    const auto result = LosslessMcsfb(op, *compressed.coefficients.design).synthesize(compressed.coefficients);
    CAPTURE(fraction, result.iterations);
    CHECK((compressed.reached && result.converged));
    CHECK(nmse(result.signal, signal) < last);
    last = nmse(result.signal, signal);
  }
  CHECK(pruned);
}

TEST_CASE("a constant needs only its mean, and bad requests are named", "[compression]") {
  for (const Index n : {1, 2, 30}) {
    for (const double level : {0.0, 2.5}) {
      const Sparse op = laplacian(path_graph(n));
      const auto compressed = compress(op, Vector<double>::Constant(n, level), {.fraction = 1});
      CHECK(compressed.coefficients.size() == 1);
      CHECK(compressed.nmse == 0);
      CHECK(LosslessMcsfb(op, *compressed.coefficients.design)
                .synthesize(compressed.coefficients)
                .signal.isConstant(level));
    }
  }
  const Sparse op = laplacian(path_graph(9));
  CHECK_ERROR(compress(op, noise(9), {}), "needs a count");
  CHECK_ERROR(compress(op, noise(9), {.count = 2, .fraction = 0.5}), "not both");
  CHECK_ERROR(compress(op, noise(9), {.count = 10}), "count");
  CHECK_ERROR(compress(op, noise(9), {.fraction = 1.5}), "fraction");
  CHECK_ERROR(compress(op, noise(9, 2), {.count = 3}), "one signal");
  CHECK_ERROR(compress(op, noise(8), {.count = 3}), "length 8");
}

TEST_CASE("a tenth of the bunny's coefficients beat the paper's transform with all of them", "[compression][shared]") {
  SKIP_WITHOUT_SHARED_DATA();
  const Sparse op = laplacian(read_graph(shared_file("bunny.mtx")));
  const Vector<double> signal = read_signal(shared_file("bunny.signal.txt"));
  CHECK(compress(op, signal, {.fraction = 0.1}).nmse <= 3e-3);
  CHECK(compress(op, signal, {.fraction = 0.2}).nmse <= 5e-4);
}

}  // namespace mcsfb::test::compression_test
