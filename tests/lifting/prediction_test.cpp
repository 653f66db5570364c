#include "mcsfb/lifting/prediction.hpp"

#include <cmath>

#include "support/awkward_graphs.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::prediction_test {

using namespace reference;

/// A level's weights, by rows.
Matrix<double> dense_weights(const detail::Level& level) {
  const std::vector<detail::Row> row = detail::inverse_permutation(level.node_of_row);
  const detail::Pattern& pattern = level.graph.pattern;
  Matrix<double> weights = Matrix<double>::Zero(level.size(), level.size());
  for (detail::Row i = 0; i < pattern.size(); ++i) {
    for (auto k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
      weights(row[i], row[pattern.columns[k]]) = level.graph.values[k];
    }
  }
  return weights;
}

/// The neighbours' means, times Π (1 - damping · A/θ) over the roots θ of the Chebyshev polynomial.
Matrix<double> dense_prediction(const Matrix<double>& weights, const detail::Rung& rung, int steps) {
  const Index known = rung.first;
  const Index unknown = weights.rows() - known;
  Matrix<double> walk = weights.array().colwise() / weights.rowwise().sum().array().max(1e-300);
  walk.diagonal().array() -= 1;
  const Eigen::ArrayXd degrees = weights.rowwise().sum().tail(unknown);
  const Eigen::ArrayXd rise = (weights.bottomRows(unknown) * weights.rowwise().sum()).array() / degrees.square();
  const Matrix<double> penalty = (3 / rise).square().min(1).matrix().asDiagonal() * walk.bottomRows(unknown) * walk;
  const Matrix<double> links = weights.bottomLeftCorner(unknown, known);
  Matrix<double> x = Matrix<double>::Identity(weights.rows(), known);
  x.bottomRows(unknown) = links.array().colwise() / links.rowwise().sum().array();
  const double bottom = 4 * std::min(0.5, 4.0 / (steps * steps));
  for (int k = 0; k < steps; ++k) {
    const double root = (4 + bottom) / 2 + (4 - bottom) / 2 * std::cos(std::numbers::pi * (k + 0.5) / steps);
    x.bottomRows(unknown) -= (penalty * x / root).eval();
  }
  return x.middleRows(known, rung.last - known);
}

TEST_CASE("the prediction is the dense one, and the update uses its transpose", "[lifting]") {
  const int vectors = GENERATE(1, 3);
  const Sparse graph =
      side_by_side({reweighted(grid_graph(9, 11, Neighbours::eight)), scale_free_graph(60, 2), Sparse(2, 2)});
  const detail::Hierarchy hierarchy(detail::weights_of(shuffled(graph)), {});
  REQUIRE(hierarchy.depth() > 3);
  for (const detail::Level& level : hierarchy.levels()) {
    const Matrix<double> input = noise(level.size(), vectors);
    const Vector<double> masses = noise(level.size(), 1, 2).cwiseAbs();
    detail::Block<double> values(level.size(), vectors);
    for (Index i = 0; i < input.size(); ++i) values.row(i / vectors)[i % vectors] = input(i / vectors, i % vectors);
    detail::Predictor predictor(level, vectors);
    for (const detail::Rung& rung : level.rungs) {
      const Index count = rung.last - rung.first;
      const Matrix<double> dense =
          dense_prediction(dense_weights(level), rung, static_cast<int>(detail::chebyshev_steps(rung).size()));
      Matrix<double> result(count, vectors);
      predictor.predict(rung, values);
      for (Index i = 0; i < result.size(); ++i) result(i) = predictor.x().row(rung.first + i % count)[i / count];
      CHECK(relative_error(result, dense * input.topRows(rung.first)) < 1e-12);

      result.resize(rung.first, vectors);
      predictor.transpose(rung, values, masses.data(), [&](detail::RowRange rows, detail::RowValues numbers) {
        for (Index row = rows.first; row < rows.last; ++row) {
          result.row(row) = Eigen::RowVectorXd::Map(&numbers[(row - rows.first) * values.lanes()], vectors);
        }
      });
      const Matrix<double> weighted = masses.asDiagonal() * input;
      CHECK(relative_error(result, dense.transpose() * weighted.middleRows(rung.first, count)) < 1e-12);
    }
  }
}

TEST_CASE("each coarse set is independent and maximal, and the hierarchy is shallow", "[lifting]") {
  for (const auto& [name, graph] : awkward_graphs()) {
    INFO(name);
    const detail::Hierarchy hierarchy(detail::weights_of(graph), {});
    CHECK(hierarchy.depth() <= std::log2(graph.rows()) + 2);
    CHECK(hierarchy.levels().front().graph.values.empty());
    for (const detail::Level& level : hierarchy.levels()) {
      const Index coarse = level.first_own_row();
      if (coarse == 0) continue;
      const Matrix<double> weights = dense_weights(level);
      CHECK(weights.topLeftCorner(coarse, coarse).maxCoeff() == 0);
      CHECK(weights.bottomLeftCorner(level.size() - coarse, coarse).rowwise().sum().minCoeff() > 0);
      CHECK(level.rungs.size() <= 9);
    }
  }
}

}  // namespace mcsfb::test::prediction_test
