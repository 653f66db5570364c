#include "mcsfb/solve/least_squares.hpp"

#include <Eigen/LU>
#include <cmath>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/solve/joint_synthesis.hpp"
#include "support/catch.hpp"
#include "support/dense_atoms.hpp"

namespace mcsfb::test::least_squares_test {

using namespace reference;
using detail::Transpose;

/// C⁺ b, for a C of full rank.
Matrix<double> pseudoinverse_times(const Matrix<double>& c, const Matrix<double>& b) {
  const Matrix<double> transposed = c.transpose();
  if (c.rows() < c.cols()) return transposed * Matrix<double>(Matrix<double>(c * transposed).partialPivLu().solve(b));
  return Matrix<double>(transposed * c).partialPivLu().solve(Matrix<double>(transposed * b));
}

TEST_CASE("CGLS gives the pseudoinverse of tall and flat systems, and stays there", "[least squares]") {
  DenseAtoms dense(laplacian(reweighted(grid_graph(6, 7))));
  dense.choose_at_random(GENERATE(0.15, 0.7));
  const detail::ChosenAtoms chosen = dense.dictionary.chosen_atoms();
  for (const Transpose transpose : {Transpose::no, Transpose::yes}) {
    const Matrix<double> c = transpose == Transpose::no ? dense.matrix() : Matrix<double>(dense.matrix().transpose());
    for (const int vectors : {1, 5}) {
      const Matrix<double> b = noise(c.rows(), vectors);
      auto atoms = chosen.scaled<double>(vectors);
      detail::LeastSquares<double> solver(atoms, transpose, block_of<double>(b));
      detail::Block<double> x(c.cols(), vectors);
      for (int iteration = 0; iteration < 300; ++iteration) solver.step(&x);
      const Matrix<double> expected = pseudoinverse_times(c, b);
      CHECK(solver.exhausted(0));
      CHECK(relative_error(matrix_of(x), expected) < 1e-9);
      CHECK((matrix_of(solver.residual()) - (b - c * expected)).norm() < 1e-9);
    }
  }
}

TEST_CASE("a stopped vector keeps its solution, and a zero one stays zero", "[least squares]") {
  DenseAtoms dense(laplacian(ring_graph(30)));
  dense.choose_at_random(0.7);
  const detail::ChosenAtoms chosen = dense.dictionary.chosen_atoms();
  Matrix<double> b = noise(chosen.atoms.size(), 3);
  b.col(2).setZero();
  auto atoms = chosen.scaled<double>(3);
  detail::LeastSquares<double> solver(atoms, Transpose::no, block_of<double>(b));
  detail::Block<double> x(30, 3);
  solver.step(&x);
  const Matrix<double> before = matrix_of(x);
  solver.stop(0);
  solver.step(&x);
  CHECK(matrix_of(x).col(0) == before.col(0));
  CHECK(matrix_of(x).col(1) != before.col(1));
  CHECK(matrix_of(x).col(2).isZero(0));
}

TEST_CASE("mixed precision reaches the same solution and smallest singular value", "[least squares]") {
  DenseAtoms dense(laplacian(reweighted(grid_graph(9, 9))));
  dense.choose_at_random(0.55);
  const detail::ChosenAtoms chosen = dense.dictionary.chosen_atoms();
  const Matrix<double> b = dense.matrix();
  const double sigma = dense.singular_values()[0];
  const Matrix<double> samples = b * noise(81) + GENERATE(0.0, 1e-5, 1.0) * noise(b.rows(), 1, 2);
  for (const bool mixed : {false, true}) {
    auto atoms = chosen.scaled<double>(1);
    detail::Block<double> x(81, 1);
    detail::LanczosMatrix lanczos;
    const auto observe = [&](detail::CgStep step, double /*done*/) { lanczos.add_step(step); };
    CHECK(
        detail::solve_jointly(atoms, block_of<double>(samples), x, {1e-10, 1000, sigma, mixed}, observe)[0].converged);
    CHECK(relative_error(matrix_of(x), pseudoinverse_times(b, samples)) < 1e-10);
    CHECK(std::abs(lanczos.smallest_singular_value() / sigma - 1) < 1e-2);
  }
}

}  // namespace mcsfb::test::least_squares_test
