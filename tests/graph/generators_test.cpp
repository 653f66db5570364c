#include "mcsfb/graph/generators.hpp"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "mcsfb/graph/components.hpp"
#include "mcsfb/graph/mesh.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::generators_test {

using Sparse = Eigen::SparseMatrix<double>;
using Dense = Matrix<double>;

/// The graph has weight 1 where `joined(i, j)` holds for distinct vertices, and no other stored entry.
template <class Rule>
bool follows(const Sparse& graph, Index vertices, const Rule& joined) {
  Dense expected(vertices, vertices);
  for (Index i = 0; i < vertices; ++i) {
    for (Index j = 0; j < vertices; ++j) expected(i, j) = i != j && joined(i, j) ? 1 : 0;
  }
  return graph.rows() == vertices && Dense(graph) == expected && graph.nonZeros() == (expected.array() > 0).count();
}

bool is_simple_and_connected(const Sparse& graph) {
  return Sparse(graph - Sparse(graph.transpose())).norm() == 0 && graph.diagonal().isZero(0) &&
         connected_components(graph).sizes.size() == 1;
}

bool cells_touch(Index i, Index j, Index columns, Neighbours neighbours) {
  const Index down = std::abs(i / columns - j / columns);
  const Index across = std::abs(i % columns - j % columns);
  return (neighbours == Neighbours::four ? down + across : std::max(down, across)) == 1;
}

TEST_CASE("generators: paths, rings, stars and complete graphs") {
  const Index n = GENERATE(1, 2, 3, 7);
  CHECK(follows(path_graph(n), n, [](Index i, Index j) { return std::abs(i - j) == 1; }));
  CHECK(follows(ring_graph(n), n, [&](Index i, Index j) { return (i + 1) % n == j || (j + 1) % n == i; }));
  CHECK(follows(star_graph(n), n, [](Index i, Index j) { return i == 0 || j == 0; }));
  CHECK(follows(complete_graph(n), n, [](Index, Index) { return true; }));
}

TEST_CASE("generators: grids") {
  const Index rows = GENERATE(1, 4);
  const Index columns = GENERATE(1, 2, 5);
  const Neighbours neighbours = GENERATE(Neighbours::four, Neighbours::eight);
  CHECK(follows(grid_graph(rows, columns, neighbours), rows * columns,
                [&](Index i, Index j) { return cells_touch(i, j, columns, neighbours); }));
  CHECK(follows(grid_graph_3d(rows, columns, 3), rows * columns * 3, [&](Index i, Index j) {
    return i / 3 == j / 3 ? std::abs(i - j) == 1
                          : i % 3 == j % 3 && cells_touch(i / 3, j / 3, columns, Neighbours::four);
  }));
}

TEST_CASE("generators: a masked grid joins the kept cells that touch") {
  const Neighbours neighbours = GENERATE(Neighbours::four, Neighbours::eight);
  const Dense raster{{1, 0, 2, 3}, {0, 4, 0, 5}, {6, 7, 0, 0}};
  const auto graph = masked_grid_graph(raster.array() > 0, neighbours);
  REQUIRE(graph.vertices == std::vector<Index>{0, 2, 3, 5, 7, 8, 9});
  CHECK(follows(graph.adjacency, 7,
                [&](Index i, Index j) { return cells_touch(graph.vertices[i], graph.vertices[j], 4, neighbours); }));
  CHECK_ERROR(masked_grid_graph(raster.array() > 7), "keeps no cell");
}

TEST_CASE("generators: a mesh has each side once") {
  const Eigen::MatrixXi faces{{0, 1, 2, 3}, {1, 4, 2, 2}};
  const Dense expected{{0, 1, 0, 1, 0, 0}, {1, 0, 1, 0, 1, 0}, {0, 1, 0, 1, 1, 0},
                       {1, 0, 1, 0, 0, 0}, {0, 1, 1, 0, 0, 0}, {0, 0, 0, 0, 0, 0}};
  CHECK(Dense(mesh_graph(6, faces)) == expected);
  CHECK_ERROR(mesh_graph(4, faces), "face 1 has the corner 4");
  CHECK_ERROR(mesh_graph(6, Eigen::MatrixXi{{0, 1}}), "at least 3 corners");
}

TEST_CASE("generators: random graphs are simple, connected and fixed by their seed") {
  const Index n = GENERATE(1, 2, 3, 8, 200);
  const auto check = [&](const auto& make) {
    CHECK(make(1).rows() == n);
    CHECK(is_simple_and_connected(make(1)));
    CHECK(Dense(make(1)) == Dense(make(1)));
    if (n == 200) CHECK(Dense(make(1)) != Dense(make(2)));
  };
  check([&](unsigned seed) { return sensor_graph(n, seed).adjacency; });
  check([&](unsigned seed) { return scale_free_graph(n, 3, seed); });
  check([&](unsigned seed) { return community_graph(n, std::min<Index>(n, 4), seed); });
}

TEST_CASE("generators: a scale-free graph has hubs") {
  const Sparse graph = scale_free_graph(3000, 2);
  CHECK(graph.nonZeros() == Index{2} * (1 + 2 * 2998));
  // Attachment without preference would give a top degree near 2 ln N = 16.
  CHECK((graph * Vector<double>::Ones(3000)).maxCoeff() > 60);
}

TEST_CASE("generators: communities of 250 have about 19 edges a vertex, nearly all inside") {
  const Sparse graph = community_graph(2500, 10);
  CHECK(std::abs(graph.nonZeros() / 2 - 48'000) < 1000);
  double inside = 0;
  for (Index first = 0; first < 2500; first += 250) inside += Sparse(graph.block(first, first, 250, 250)).sum();
  CHECK(inside > 0.95 * graph.sum());
}

TEST_CASE("generators: a sensor network joins each point to its six nearest, and is connected") {
  const auto [graph, points] = sensor_graph(300, 5);
  Index missing = 0;
  for (Index i = 0; i < 300; ++i) {
    const Vector<double> distances = (points.rowwise() - points.row(i)).rowwise().norm();
    for (Index j = 0; j < 300; ++j) {
      missing += j != i && (distances.array() < distances[j]).count() <= 6 && graph.coeff(i, j) <= 0 ? 1 : 0;
    }
  }
  CHECK(missing == 0);
  CHECK(graph.nonZeros() < 300 * Index{8});

  Dense two_clusters = 0.1 * points.topRows(30);
  two_clusters.bottomRows(10).array() += 0.8;
  CHECK(is_simple_and_connected(detail::gaussian_adjacency<double>(30, detail::sensor_links(two_clusters))));
}

TEST_CASE("generators: absurd sizes are refused before anything is allocated") {
  constexpr Index huge = 1'000'000'000'000;
  CHECK_ERROR(path_graph(0), "number of vertices");
  CHECK_ERROR(ring_graph(huge), "number of vertices");
  CHECK_ERROR(sensor_graph(-1), "number of vertices");
  CHECK_ERROR(complete_graph(1'000'000), "edges, but the limit");
  CHECK_ERROR(grid_graph(-2, -2), "side of the grid");
  CHECK_ERROR(grid_graph_3d(1'000'000'000, 1'000'000'000, 1'000'000'000), "number of vertices");
  CHECK_ERROR(scale_free_graph(10, 0), "edges_per_vertex");
  CHECK_ERROR(community_graph(10, 11), "communities");
}

}  // namespace mcsfb::test::generators_test
