#include "mcsfb/graph/components.hpp"

#include <vector>

#include "mcsfb/core/random.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::components_test {

using Sparse = Eigen::SparseMatrix<double>;
using Dense = Matrix<double>;

TEST_CASE("components: a stored zero joins nothing") {
  Eigen::SparseMatrix<int, Eigen::RowMajor> graph(5, 5);
  graph.insert(1, 4) = 7;
  graph.insert(4, 1) = 7;
  graph.insert(1, 2) = 0;
  const Components parts = connected_components(graph);
  CHECK(parts.labels == std::vector<Index>{0, 1, 2, 3, 1});
  CHECK(parts.sizes == std::vector<Index>{1, 2, 1, 1});
  const auto largest = largest_component(graph);
  CHECK(largest.vertices == std::vector<Index>{1, 4});
  CHECK(Eigen::MatrixXi(largest.adjacency) == Eigen::MatrixXi{{0, 7}, {7, 0}});
  CHECK(largest_component(Sparse(3, 3)).vertices == std::vector<Index>{0});
  CHECK_ERROR(connected_components(Sparse(2, 3)), "not square");
  CHECK_ERROR(largest_component(Sparse(0, 0)), "number of vertices");
}

TEST_CASE("components: labels agree with the transitive closure of random graphs") {
  constexpr Index n = 24;
  detail::Random random(GENERATE(1U, 2U, 3U, 4U, 5U));
  Dense half = Dense::Zero(n, n);
  for (int edge = 0; edge < 16; ++edge) half(random.below(n * n)) = random.uniform();
  const Dense weights = half + half.transpose();
  Dense reach = weights + Dense::Identity(n, n);
  for (int doubling = 0; doubling < 5; ++doubling) reach = (reach * reach).cwiseSign().eval();

  const Components parts = connected_components(weights.sparseView());
  Dense together(n, n);
  for (Index i = 0; i < n * n; ++i) together(i) = parts.labels[i / n] == parts.labels[i % n] ? 1 : 0;
  CHECK(together == reach);
  const auto largest = largest_component(weights.sparseView());
  CHECK(static_cast<double>(largest.vertices.size()) == reach.rowwise().sum().maxCoeff());
  CHECK(Dense(largest.adjacency) == weights(largest.vertices, largest.vertices));
}

}  // namespace mcsfb::test::components_test
