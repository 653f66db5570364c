// Cotangent weights against closed forms and finite elements, and the summary of a graph.
#include "mcsfb/graph/mesh.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/graph/summary.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::mesh_test {

using Dense = Matrix<double>;

Dense cotangent_weights(const Dense& positions, const Eigen::MatrixXi& faces) {
  return mesh_graph(Mesh{positions, Polygons(faces)}, MeshWeights::cotangent);
}

TEST_CASE("mesh: cotangent weights are the stiffness matrix of linear elements, floored") {
  constexpr int side = 6;
  detail::Random random(3);
  Mesh mesh{.positions = Dense(side * side, 3)};
  for (int i = 0; i < side * side; ++i) {
    const int row = i / side;
    mesh.positions.row(i) << i % side + 0.6 * random.uniform(), row + 0.6 * random.uniform(), random.uniform();
    if (i % side == 0 || row == 0) continue;
    mesh.faces.push_back(std::vector{i, i - 1, i - side});
    mesh.faces.push_back(std::vector{i - 1, i - side - 1, i - side});
  }
  // K_ij = e_i · e_j / (4 area), where e_i is the side opposite corner i.
  Dense stiffness = Dense::Zero(mesh.positions.rows(), mesh.positions.rows());
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    const auto corners = mesh.faces[face];
    Dense sides(3, 3);
    for (int k = 0; k < 3; ++k) {
      sides.row(k) = mesh.positions.row(corners[(k + 2) % 3]) - mesh.positions.row(corners[(k + 1) % 3]);
    }
    const auto dot = [&](int i, int j) { return sides.row(i).dot(sides.row(j)); };
    const double area = std::sqrt(dot(0, 0) * dot(1, 1) - dot(0, 1) * dot(0, 1)) / 2;
    for (int k = 0; k < 9; ++k) stiffness(corners[k / 3], corners[k % 3]) += dot(k / 3, k % 3) / (4 * area);
  }
  const Dense unit = mesh_graph(mesh);
  const Dense expected = unit.array() * (-stiffness).array().max(0.02);
  REQUIRE((expected.array() == 0.02).any());
  for (const double scale : {1.0, 1e-200, 1e200}) {
    const Dense found = mesh_graph(Mesh{scale * mesh.positions, mesh.faces}, MeshWeights::cotangent);
    CHECK((found - expected).norm() < 1e-12);
  }
}

TEST_CASE("mesh: rectangles get the five-point stencil, and a padded triangle its own weights") {
  const Dense positions{{0, 0}, {4, 0}, {4, 1}, {0, 1}, {8, 0}, {8, 1}};
  const Dense weights = cotangent_weights(positions, Eigen::MatrixXi{{0, 1, 2, 3}, {1, 4, 5, 2}});
  CHECK(weights(1, 2) == 4);
  CHECK(weights(0, 3) == 2);
  CHECK(weights(0, 1) == 0.125);
  CHECK(weights(0, 2) == 0);
  const Dense triangle = cotangent_weights(positions, Eigen::MatrixXi{{0, 1, 2}});
  CHECK(triangle(1, 2) == 2);
  CHECK(cotangent_weights(positions, Eigen::MatrixXi{{0, 1, 2, 2}}) == triangle);
  CHECK(cotangent_weights(positions, Eigen::MatrixXi{{0, 0, 1, 2, 0}}) == triangle);
}

TEST_CASE("mesh: degenerate faces keep every side, at a bounded weight") {
  const Dense positions{{0, 0}, {1, 0}, {2, 0}, {2, 0}, {1, 1e-300}, {0, 0}};
  const Dense in_line = cotangent_weights(positions, Eigen::MatrixXi{{0, 1, 2}});
  CHECK(in_line(0, 1) == 50);
  CHECK(in_line(0, 2) == 0.02);

  detail::Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    Eigen::MatrixXi face(1, 3 + random.below(3));
    for (int& corner : face.reshaped()) corner = static_cast<int>(random.below(6));
    const Dense unit = mesh_graph(6, face);
    const Dense weights = cotangent_weights(positions, face);
    INFO(face);
    CHECK((weights.array() >= 0.02 * unit.array() && weights.array() <= 200 * unit.array()).all());
  }
}

TEST_CASE("mesh: a broken mesh is refused") {
  const Eigen::MatrixXi triangle{{0, 1, 2}};
  CHECK_ERROR(cotangent_weights(Dense::Zero(2, 3), triangle), "face 0 has the corner 2");
  CHECK_ERROR(cotangent_weights(Dense::Zero(3, 4), triangle), "axes of a mesh");
  CHECK_ERROR(cotangent_weights(Dense::Constant(3, 3, std::numeric_limits<double>::quiet_NaN()), triangle), "NaN");
  CHECK_ERROR(Polygons(Eigen::MatrixXi{{0, -1, 2}}), "the corner -1");
}

TEST_CASE("summary: a graph and its Laplacian have the same") {
  const Dense weights{{7, 2, 0, 0, 0}, {2, 0, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 0, 0, 0, 1e-9}, {0, 0, 0, 1e-9, 0}};
  for (const double sign : {1.0, -1.0}) {
    const GraphSummary summary = summarize_graph(Eigen::SparseMatrix<double>(Dense(sign * weights).sparseView(0, 0)));
    CHECK(std::vector{summary.vertices, summary.edges, summary.components, summary.isolated_vertices} ==
          std::vector<Index>{5, 2, 3, 1});
    CHECK(summary.min_weight == 1e-9);
    CHECK(summary.max_weight == 2);
  }
}

}  // namespace mcsfb::test::mesh_test
