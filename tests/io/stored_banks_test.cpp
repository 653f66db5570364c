// Files and banks together. The version_1 files in data/ stand for those that users keep: never write them anew.
#include <string>

#include "io/files.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/transform/exact.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/lossless.hpp"

namespace mcsfb::test::stored_banks_test {

Eigen::SparseMatrix<double> known_laplacian() {
  return laplacian(read_graph(fixture("version_1.mtx")));
}

Vector<double> known_signal() {
  Vector<double> signal(24);
  for (int i = 0; i < 24; ++i) signal[i] = i * (23 - i) / 16.0 + (i < 9 ? 0 : 3);
  return signal;
}

template <class Bank>
double nmse_of_file(std::string_view name) {
  const auto stored = read_coefficients(fixture(name));
  const Matrix<double> signal = Bank(known_laplacian(), *stored.design).synthesize(stored).signal;
  return (signal - known_signal()).squaredNorm() / known_signal().squaredNorm();
}

TEST_CASE("version 1 files still give the known signal", "[io]") {
  CHECK(nmse_of_file<ExactMcsfb<>>("version_1_exact.mcsfb") < 1e-24);
  CHECK(nmse_of_file<LosslessMcsfb<>>("version_1_lossless.mcsfb") < 1e-20);
  // The errors that these two had when they were written.
  CHECK(std::abs(nmse_of_file<FastMcsfb<>>("version_1_adapted.mcsfb") - 0.0010184009) < 1e-7);
  CHECK(std::abs(nmse_of_file<LosslessMcsfb<>>("version_1_pursuit.mcsfb") - 0.0030257920) < 1e-7);
}

TEST_CASE("a design file or a coefficient file gives the bank that wrote it", "[io]") {
  const auto stored = read_coefficients(fixture("version_1_lossless.mcsfb"));
  const LosslessMcsfb<> bank(known_laplacian(),
                             read_design(fixture(GENERATE("version_1_design.mcsfb", "version_1_lossless.mcsfb"))));
  CHECK((bank.analyze(known_signal()).values - stored.values).norm() < 1e-12 * stored.values.norm());
}

TEST_CASE("a stored design is refused on the wrong graph", "[io]") {
  const Design design = read_design(fixture("version_1_design.mcsfb"));
  auto weights = read_graph(fixture("version_1.mtx"));
  CHECK_ERROR(LosslessMcsfb<>(laplacian(weights, LaplacianKind::normalized), design), "wrong graph");
  CHECK_ERROR(LosslessMcsfb<>(laplacian(graph_file("0 1\n").matrix()), design), "made for 24 vertices");
  weights.coeffRef(0, 1) = weights.coeffRef(1, 0) *= 1 + 1e-15;
  CHECK_NOTHROW(LosslessMcsfb<>(laplacian(weights), design));
  weights.coeffRef(0, 1) = weights.coeffRef(1, 0) *= 1 + 1e-6;
  CHECK_ERROR(LosslessMcsfb<>(laplacian(weights), design), "wrong graph");
}

TEST_CASE("a bipartite graph from a file is transformed, though its top eigenvalue is 2", "[io]") {
  const Vector<double> signal = known_signal().head(6);
  for (int weight = 1; weight < 10; ++weight) {
    const std::string text = "0 3 0.1\n0 4 0.7\n1 4 0.3\n1 5 1.1\n2 5 0.9\n2 3 0." + std::to_string(weight);
    const LosslessMcsfb<> bank(laplacian(graph_file(text).matrix(), LaplacianKind::normalized), {.bands = 2});
    CHECK(bank.design().bounds().upper >= 2);
    CHECK((bank.synthesize(bank.analyze(signal)).signal - signal).norm() < 1e-9 * signal.norm());
  }
}

}  // namespace mcsfb::test::stored_banks_test
