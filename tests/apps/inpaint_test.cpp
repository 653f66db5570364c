#include "mcsfb/apps/inpaint.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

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
  weights.coeffRef(2, 3) = weights.coeffRef(3, 2) = GENERATE(1e-3, 1e-6, 1e-12, 1e-30, 1e-250);
  const auto result = inpaint(laplacian(weights), Vector<double>{{0, 0, 1, missing, missing, missing}});
  CHECK(result.converged);
  // The last known value, plus its slope of 1 over the tension.
  CHECK((result.signal.bottomRows(3).array() - 3).abs().maxCoeff() < 0.02);
}

/// The harmonic extension by Gaussian elimination without subtractions (Grassmann, Taksar and Heyman), which is
/// accurate for any weights: an unknown vertex is replaced by edges between its neighbours.
Vector<double> harmonic_extension(Matrix<double> weights, Vector<double> f) {
  std::vector<Index> unknown;
  for (Index k = 0; k < f.size(); ++k) {
    if (!std::isnan(f[k])) continue;
    unknown.push_back(k);
    f[k] = weights(k, k) = 0;
    weights.row(k) /= weights.row(k).sum();
    for (Index i = 0; i < f.size(); ++i) {
      if (std::isnan(f[i])) weights.row(i) += std::exchange(weights(i, k), 0) * weights.row(k);
    }
  }
  std::ranges::reverse(unknown);
  for (const Index k : unknown) f[k] = weights.row(k).dot(f);
  return f;
}

/// Random weights whose logarithms are spread over `decades`, so that groups hang within groups at every scale.
Sparse far_apart(const Sparse& graph, double decades) {
  return perturbed<double>(graph, [&](double u) { return std::pow(10, -decades * u); });
}

Matrix<double> mostly_missing(Index rows, Index columns, std::uint64_t seed) {
  return (noise(rows, columns, seed).array() > 1.2).select(noise(rows, columns, seed + 50), missing);
}

TEST_CASE("a pair that hangs by weak edges gets the weighted mean of what it hangs on", "[apps]") {
  const double weak = GENERATE(1e-5, 1e-10, 1e-20, 1e-300);
  Sparse weights = side_by_side({path_graph(4), path_graph(2)});
  weights.coeffRef(4, 0) = weights.coeffRef(0, 4) = weak;
  weights.coeffRef(5, 3) = weights.coeffRef(3, 5) = 9 * weak;
  const Vector<double> f{{0, missing, missing, 1, missing, missing}};
  const Vector<double> expected{{0, 1.0 / 3, 2.0 / 3, 1, 0.9, 0.9}};
  for (const double sign : {1, -1}) {
    const auto result = inpaint(Sparse(sign * laplacian(weights)), f, {.smoothness = 1});
    CHECK(result.converged);
    CHECK((result.signal - expected).cwiseAbs().maxCoeff() < 1e-8 + weak);
  }
  const auto single =
      inpaint(laplacian(weights.cast<float>()), f.cast<float>(), {.smoothness = 1, .unreachable = Unreachable::keep});
  CHECK((weak < 1e-38 ? single.unreachable == 2 : std::abs(single.signal(5) - 0.9F) < 1e-4F));
}

TEST_CASE("inpainting is right at every vertex for weights far apart", "[apps]") {
  for (const double decades : {4, 12, 40, 250}) {
    for (const Sparse& graph : {grid_graph(9, 10), scale_free_graph(90, 2), ring_graph(90)}) {
      CAPTURE(decades, graph.nonZeros());
      const Sparse weights = far_apart(graph, decades);
      const Matrix<double> f = mostly_missing(90, 3, static_cast<std::uint64_t>(decades));
      const auto result = inpaint(laplacian(weights), f, {.smoothness = 1});
      CHECK(result.converged);
      for (Index j = 0; j < f.cols(); ++j) {
        CHECK((result.signal.col(j) - harmonic_extension(weights, f.col(j))).cwiseAbs().maxCoeff() < 1e-5);
      }
    }
  }
}

TEST_CASE("with slopes too, weak groups get the values of a dense solve in extended precision", "[apps]") {
  using Long = Matrix<long double>;
  const Sparse weights = far_apart(grid_graph(7, 8), 11);
  const Matrix<double> f = mostly_missing(56, 1, 2);
  const Long w = Matrix<double>(weights).cast<long double>();
  const Long walk = Long::Identity(56, 56) - (w.array().colwise() / w.rowwise().sum().array()).matrix();
  Long system = walk;
  for (const int smoothness : {2, 3}) {
    system = system.lazyProduct(walk + 0.5L * Long::Identity(56, 56)).eval();
    Long rows = system;
    for (Index i = 0; i < 56; ++i) {
      if (!std::isnan(f(i))) rows.row(i) = Long::Identity(56, 56).row(i);
    }
    const Long expected = rows.partialPivLu().solve(Long(f.array().isNaN().select(0, f).cast<long double>()));
    const auto result = inpaint(laplacian(weights), f, {.smoothness = smoothness});
    CHECK(result.converged);
    CHECK((result.signal - expected.cast<double>()).cwiseAbs().maxCoeff() < 1e-5);
  }
}

TEST_CASE("with the normalized Laplacian, a weak group is right or reported", "[apps]") {
  for (const double decades : {2, 8, 40}) {
    const Sparse weights = far_apart(grid_graph(9, 10), decades);
    const Vector<double> roots = Vector<double>(weights * Vector<double>::Ones(90)).cwiseSqrt();
    const Vector<double> f = mostly_missing(90, 1, 4);
    const Vector<double> expected = roots.cwiseProduct(harmonic_extension(weights, f));
    const auto result =
        inpaint(laplacian(weights, LaplacianKind::normalized), roots.cwiseProduct(f), {.smoothness = 1});
    CAPTURE(decades);
    if (decades != 8) CHECK(result.converged == (decades < 8));
    if (result.converged) CHECK((result.signal - expected).cwiseAbs().maxCoeff() < 1e-5);
  }
}

TEST_CASE("a component with no known value can be left as it is", "[apps]") {
  const Sparse op = laplacian(side_by_side({path_graph(3), Sparse(1, 1), path_graph(2)}));
  Matrix<double> f = Matrix<double>::Constant(6, 3, missing);
  f(0, 0) = f(4, 1) = 1;
  f(2, 0) = 3;
  CHECK_ERROR(inpaint(op, f), "--unreachable keep");
  const auto result = inpaint(op, f, {.unreachable = Unreachable::keep});
  CHECK((result.converged && result.missing == 2 && result.unreachable == 13 && result.notes.size() == 1));
  CHECK(result.signal.array().isNaN().count() == 13);
  CHECK(std::abs(result.signal(1, 0) - 2) + std::abs(result.signal(5, 1) - 1) < 1e-12);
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
