#include <cmath>
#include <limits>
#include <stdexcept>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/fingerprint.hpp"
#include "mcsfb/core/random.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/graph/generators.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::core_test {

using namespace reference;

TEST_CASE("random numbers have the stated moments, and forks are independent", "[core]") {
  constexpr int count = 100'000;
  const detail::Random root(7);
  Matrix<double> draws(count, 4);
  for (int i = 0; i < count; ++i) {
    detail::Random random = root.fork(i);
    draws(i, 0) = random.normal();
    draws(i, 1) = random.nearly_normal();
    draws(i, 2) = (random.uniform() - 0.5) * std::sqrt(12.0);
    draws(i, 3) = root.fork(i + 1).normal();
  }
  for (Index a = 0; a < 4; ++a) {
    CHECK(std::abs(draws.col(a).mean()) < 0.015);
    for (Index b = 0; b <= a; ++b) CHECK(std::abs(draws.col(a).dot(draws.col(b)) / count - (a == b ? 1 : 0)) < 0.02);
  }
}

TEST_CASE("an exception inside a parallel region reaches the caller", "[core]") {
  const auto work = [] {
    detail::parallel_for(100, 1'000'000, [](Index i) {
      if (i == 99) throw std::domain_error("last");
    });
  };
  CHECK_THROWS_AS(on_threads(3, work), std::domain_error);
}

TEST_CASE("asymmetry is accepted at rounding level and named beyond it", "[core]") {
  Sparse matrix = reweighted(ring_graph(6));
  matrix.coeffRef(1, 2) *= 1 + 4 * std::numeric_limits<double>::epsilon();
  const auto symmetric = detail::hermitian_part<double>(matrix);
  CHECK(symmetric.coeff(1, 2) == symmetric.coeff(2, 1));
  matrix.coeffRef(0, 3) = 2e-20;  // Its mirror image is not stored.
  const Matrix<double> dense = matrix;
  CHECK(Matrix<double>(detail::hermitian_part<double>(matrix)) == (dense + dense.transpose()) / 2);
  matrix.coeffRef(1, 2) *= 1 + 1e-9;
  CHECK_ERROR(detail::hermitian_part<double>(matrix), "not symmetric: entry (1, 2)");
}

TEST_CASE("a fingerprint ignores rounding and sees a small change, a renumbering and a conjugate", "[core]") {
  const Sparse matrix = reweighted(grid_graph(30, 30));
  const Fingerprint original = detail::fingerprint_of(matrix);
  CHECK(original.matches(detail::fingerprint_of(perturbed<double>(matrix, [](double u) { return 1 + 1e-15 * u; }))));
  Sparse changed = matrix;
  changed.coeffRef(0, 1) = changed.coeffRef(1, 0) *= 1 + 1e-7;
  CHECK_FALSE(original.matches(detail::fingerprint_of(changed)));
  CHECK_FALSE(original.matches(detail::fingerprint_of(shuffled(matrix))));
  const Eigen::SparseMatrix<Complex> magnetic = with_phases(matrix);
  const Eigen::SparseMatrix<Complex> conjugate = magnetic.conjugate();
  CHECK_FALSE(detail::fingerprint_of(magnetic).matches(detail::fingerprint_of(conjugate)));
}

}  // namespace mcsfb::test::core_test
