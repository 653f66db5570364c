#include "mcsfb/apps/sparse_coding.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::sparse_coding_test {

using namespace reference;

TEST_CASE("pursuit recovers a sparse combination, whatever the atoms' norms", "[apps]") {
  Matrix<Complex> dictionary = noise<Complex>(60, 100);
  dictionary.col(7) *= 1e-9;
  dictionary.col(8) *= 1e9;
  dictionary.col(9).setZero();
  const Vector<Complex> f = 3e9 * dictionary.col(7) + Complex(0, 1) * dictionary.col(50);
  const auto code = sparse_code(dictionary, f, {});
  REQUIRE(code.atoms == std::vector<Index>{7, 50});
  CHECK(std::abs(code.weights[0] / 3e9 - 1.0) < 1e-13);
  CHECK(std::abs(code.weights[1] - Complex(0, 1)) < 1e-13);
  CHECK(nmse(code.signal, f) < 1e-28);
}

TEST_CASE("each step of pursuit takes the best atom, and leaves a least-squares fit", "[apps]") {
  const Matrix<double> dictionary = noise(30, 45, 1).colwise().normalized();
  const Vector<double> f = noise(30, 1, 2);
  Vector<double> residual = f;
  for (Index count = 1; count < 30; ++count) {
    const auto code = sparse_code(dictionary, f, {.count = count});
    REQUIRE(std::ssize(code.atoms) == count);
    Index best = 0;
    (dictionary.transpose() * residual).cwiseAbs().maxCoeff(&best);
    CHECK(code.atoms.back() == best);
    const Matrix<double> chosen = dictionary(Eigen::indexing::all, code.atoms);
    residual = f - chosen * code.weights;
    CHECK((chosen.transpose() * residual).norm() < 1e-12);
    CHECK((f - residual - code.signal).norm() < 1e-12);
    CHECK(std::abs(code.nmse[count] - nmse(code.signal, f)) < 1e-13);
  }
  const auto enough = sparse_code(dictionary, f, {.nmse = 0.1});
  CHECK(enough.nmse.back() <= 0.1);
  CHECK(enough.nmse[enough.atoms.size() - 1] > 0.1);
}

TEST_CASE("pursuit stops when no atom can help, and refuses bad input", "[apps]") {
  const Matrix<double> dictionary = noise(10, 3, 1) * noise(3, 8, 2);
  const auto code = sparse_code(dictionary, noise(10, 1, 3), {});
  CHECK(code.atoms.size() == 3);
  CHECK(code.nmse.back() > 0.1);
  CHECK(sparse_code(dictionary, Vector<double>::Zero(10), {}).nmse == std::vector<double>{0});
  CHECK_ERROR(sparse_code(dictionary, noise(9), {}), "has length 9");
  CHECK_ERROR(sparse_code(dictionary, noise(10, 2), {}), "one signal");
  CHECK_ERROR(sparse_code(dictionary, noise(10), {.count = 9}), "count must be");
  CHECK_ERROR(sparse_code(dictionary, noise(10), {.nmse = -1}), "nmse must be");
}

}  // namespace mcsfb::test::sparse_coding_test
