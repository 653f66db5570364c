// The graphs of cells and of their nodes, against lattices and against a comparison of all pairs.
#include "mcsfb/graph/cells.hpp"

#include <set>
#include <utility>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/graph/generators.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::cells_test {

using Corners = Matrix<Index>;
using Blocks = std::vector<CellBlock>;
using Pairs = std::set<std::pair<Index, Index>>;

Pairs pairs_of(const Eigen::SparseMatrix<double>& graph) {
  Pairs pairs;
  for (Index j = 0; j < graph.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(graph, j); entry; ++entry) {
      if (entry.value() != 1 || graph.coeff(j, entry.row()) != 1) FAIL("the weights are not symmetric and 1");
      if (entry.row() <= j) pairs.emplace(entry.row(), j);
    }
  }
  return pairs;
}

TEST_CASE("cells: the nodes and the cells of a box of hexahedra are lattices") {
  Corners corners(2 * 3 * 4, 8);
  for (Index cell = 0; cell < corners.rows(); ++cell) {
    const Index node = cell / 12 * 20 + cell / 4 % 3 * 5 + cell % 4;
    corners.row(cell) << node, node + 1, node + 6, node + 5, node + 20, node + 21, node + 26, node + 25;
  }
  const Blocks blocks{{CellType::hexahedron, corners.topRows(7)}, {CellType::hexahedron, corners.bottomRows(17)}};
  CHECK(pairs_of(mesh_graph(60, blocks)) == pairs_of(grid_graph_3d(3, 4, 5)));
  CHECK(pairs_of(cell_graph(blocks)) == pairs_of(grid_graph_3d(2, 3, 4)));
}

TEST_CASE("cells: volumes of mixed types meet at whole faces") {
  const Blocks blocks{{CellType::hexahedron, Corners{{0, 1, 2, 3, 4, 5, 6, 7}}},
                      {CellType::pyramid, Corners{{4, 5, 6, 7, 8}}},
                      {CellType::tetrahedron, Corners{{9, 8, 5, 4}, {0, 1, 2, 12}}},
                      {CellType::prism, Corners{{1, 2, 10, 5, 6, 11}}},
                      {CellType::hexahedron, Corners{{5, 6, 11, 11, 13, 14, 15, 15}}}};
  CHECK(pairs_of(cell_graph(blocks)) == Pairs{{0, 1}, {1, 2}, {0, 4}, {4, 5}});
  CHECK(pairs_of(mesh_graph(5, Blocks{{CellType::pyramid, Corners{{0, 1, 2, 3, 4}}}})) ==
        Pairs{{0, 1}, {1, 2}, {2, 3}, {0, 3}, {0, 4}, {1, 4}, {2, 4}, {3, 4}});
  CHECK(pairs_of(mesh_graph(6, Blocks{{CellType::prism, Corners{{0, 1, 2, 3, 4, 5}}}})) ==
        Pairs{{0, 1}, {1, 2}, {0, 2}, {3, 4}, {4, 5}, {3, 5}, {0, 3}, {1, 4}, {2, 5}});
}

TEST_CASE("cells: random simplices are joined if they share all corners but one") {
  detail::Random random(5);
  for (const auto& [type, size] : {std::pair{CellType::line, 2}, {CellType::polygon, 3}, {CellType::tetrahedron, 4}}) {
    Corners corners(30, size);
    Pairs cells;
    Pairs nodes;
    for (Index i = 0; i < corners.rows(); ++i) {
      std::set<Index> own;
      while (std::ssize(own) < size) {
        const auto node = static_cast<Index>(random.uniform() * (size == 2 ? 30 : 11));
        if (own.insert(node).second) corners(i, std::ssize(own) - 1) = node;
      }
      for (const Index a : own) {
        for (auto b = own.upper_bound(a); b != own.end(); ++b) nodes.emplace(a, *b);
      }
      for (Index j = 0; j < i; ++j) {
        int shared = 0;
        for (const Index node : corners.row(j)) shared += own.contains(node) ? 1 : 0;
        if (shared >= size - 1) cells.emplace(j, i);
      }
    }
    CHECK(cells.size() > 10);
    CHECK(pairs_of(cell_graph(Blocks{{type, corners}})) == cells);
    CHECK(pairs_of(mesh_graph(30, Blocks{{type, corners}})) == nodes);
  }
}

TEST_CASE("cells: polygons are padded with -1 or with their last corner") {
  const Eigen::MatrixXi padded{{0, 1, 2, 3}, {1, 4, 2, -1}, {2, 5, 6, -1}, {-1, -1, -1, -1}, {4, 1, 7, -1}};
  CHECK(pairs_of(cell_graph(padded)) == Pairs{{0, 1}, {1, 4}});
  const Eigen::MatrixXi repeated{{0, 1, 2, 3}, {1, 4, 2, 2}, {5, 6, 2, 2}};
  CHECK(pairs_of(cell_graph(repeated)) == Pairs{{0, 1}});
  CHECK(pairs_of(cell_graph(Polygons(repeated))) == Pairs{{0, 1}});
  CHECK(pairs_of(mesh_graph(7, Blocks{{CellType::polygon, padded.topRows(4).cast<Index>()}})) ==
        pairs_of(mesh_graph(7, repeated)));
}

TEST_CASE("cells: very many cells at one side form a ring") {
  const auto book = [](int pages) {
    Eigen::MatrixXi faces(pages, 3);
    for (int page = 0; page < pages; ++page) faces.row(page) << 0, 1, page + 2;
    return pairs_of(cell_graph(faces));
  };
  CHECK(book(8) == pairs_of(complete_graph(8)));
  CHECK(book(9) == pairs_of(ring_graph(9)));
  CHECK((book(50'000) == pairs_of(ring_graph(50'000))));
}

TEST_CASE("cells: bad corners are refused") {
  const auto refused = [](CellType type, const Corners& corners, const char* message) {
    CHECK_THROWS_WITH(mesh_graph(9, Blocks{{type, corners}}), message);
  };
  refused(CellType::polygon, Corners{{0, 1, 2}, {0, 1, 9}}, "cell 1 has the corner 9, but the vertices are 0 to 8");
  refused(CellType::polygon, Corners{{0, 1, -2}}, "cell 0 has the corner -2, but the vertices are 0 to 8");
  refused(CellType::tetrahedron, Corners{{0, 1, 2, -1}}, "cell 0 has the corner -1, but the vertices are 0 to 8");
  refused(CellType::prism, Corners{{0, 1, 2, 3}}, "cell 0 has 4 corners, but its type has 6");
  CHECK_THROWS_AS(cell_graph(Corners{{0, 1, Index{1} << 32}}), Error);
  CHECK_THROWS_AS(cell_graph(Polygons()), Error);
}

}  // namespace mcsfb::test::cells_test
