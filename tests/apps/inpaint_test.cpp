#include "mcsfb/apps/inpaint.hpp"

#include <cmath>
#include <limits>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::inpaint_test {

using namespace reference;

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// The known values stay, and the energy's gradient is zero at the others.
template <class Scalar>
void check_minimum(const Eigen::SparseMatrix<Scalar>& op, int smoothness) {
  Matrix<Scalar> f = noise<Scalar>(op.rows(), 11);
  detail::Random random(3);
  Index holes = 0;
  for (Scalar& value : f.reshaped()) {
    if (random.uniform() > 0.6) continue;
    value = missing;
    ++holes;
  }
  const auto result = inpaint(op, f, {.smoothness = smoothness, .tolerance = 1e-11});
  CHECK(result.converged);
  CHECK(result.missing == holes);
  Matrix<Scalar> gradient = result.signal;
  const Vector<Scalar> inverse_degrees = op.diagonal().cwiseInverse();
  for (int step = 0; step < smoothness; ++step) {
    const double tension = step > 0 ? InpaintOptions{}.tension : 0;
    gradient = tension * gradient + inverse_degrees.asDiagonal() * Matrix<Scalar>(op * gradient);
  }
  const Matrix<Scalar> misfit = f.array().isNaN().select(gradient, 1e12 * (result.signal - f));
  CHECK(misfit.norm() < 1e-8);
}

TEST_CASE("inpainting minimizes its energy, with other holes in each signal", "[apps]") {
  const Sparse op = laplacian(reweighted(scale_free_graph(150, 2)));
  for (const int smoothness : {1, 2, 3}) check_minimum(op, smoothness);
  check_minimum(with_phases(op), 2);
}

TEST_CASE("a hole in a path is filled by a line, or without tension by a cubic", "[apps]") {
  const Sparse op = laplacian(Sparse(path_graph(30) * GENERATE(1e-12, 1.0, 1e12)));
  for (const int smoothness : {1, 2}) {
    const Vector<double> truth = Vector<double>::LinSpaced(30, -1, 2).array().pow(2 * smoothness - 1);
    Vector<double> f = truth;
    f.segment(5, 20).setConstant(missing);
    CHECK(relative_error(inpaint(op, f, {.smoothness = smoothness, .tension = 0}).signal, truth) < 1e-6);
    CHECK(inpaint(op, truth).signal == truth);
    const auto cut_short = inpaint(op, f, {.smoothness = smoothness, .max_iterations = 2});
    CHECK((!cut_short.converged && cut_short.iterations == 2 && cut_short.residual > 1e-3));
  }
}

TEST_CASE("a group that hangs by a weak edge stays near the known values", "[apps]") {
  Sparse weights = side_by_side({path_graph(3), complete_graph(3)});
  weights.coeffRef(2, 3) = weights.coeffRef(3, 2) = GENERATE(1e-3, 1e-6);
  const auto result = inpaint(laplacian(weights), Vector<double>{{0, 0, 1, missing, missing, missing}});
  CHECK(result.converged);
  // The last known value, plus its slope of 1 over the tension.
  CHECK((result.signal.bottomRows(3).array() - 3).abs().maxCoeff() < 0.02);
}

TEST_CASE("inpainting refuses what it cannot fill", "[apps]") {
  const Sparse op = laplacian(side_by_side({path_graph(3), Sparse(1, 1)}));
  CHECK(inpaint(op, Vector<double>{{2, missing, missing, 5}}).signal.isApprox(Vector<double>{{2, 2, 2, 5}}));
  CHECK_ERROR(inpaint(op, Vector<double>{{1, 2, 3, missing}}), "vertex 3");
  CHECK_ERROR(inpaint(op, Vector<double>::Constant(4, missing)), "every value");
  CHECK_ERROR(inpaint(op, Vector<double>::Constant(4, std::numeric_limits<double>::infinity())), "infinite");
  CHECK_ERROR(inpaint(op, noise(3)), "has length 3");
  CHECK_ERROR(inpaint(op, noise(4), {.smoothness = 0}), "smoothness");
  CHECK_ERROR(inpaint(op, noise(4), {.tension = -1}), "tension");
  CHECK_ERROR(inpaint(path_graph(4), noise(4)), "needs a Laplacian");
}

}  // namespace mcsfb::test::inpaint_test
