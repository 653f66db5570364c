// Lattices with unit weights, whole or masked. Cells are numbered row after row, the last axis running fastest.
#pragma once

#include <initializer_list>
#include <vector>

#include "mcsfb/graph/edges.hpp"

namespace mcsfb {

/// Which cells of a raster are joined.
enum class Neighbours {
  four,  ///< Those that share a side.
  eight  ///< Those that share a side or a corner.
};

namespace detail {

inline Index cell_count(std::initializer_list<Index> sides) {
  Index cells = 1;
  for (const Index side : sides) {
    require_in_range("a side of the grid", side, 1, limits::vertices);
    cells *= side;
    require_vertex_count(cells);
  }
  return cells;
}

/// `vertex_at(cell)` is the vertex of a cell, or -1 if the cell is left out.
template <class VertexAt>
Edges grid_edges(Index rows, Index columns, Index vertices, Neighbours neighbours, const VertexAt& vertex_at) {
  const bool diagonals = neighbours == Neighbours::eight;
  Edges edges(vertices, static_cast<double>(vertices) * (diagonals ? 4 : 2));
  for (Index cell = 0; cell < rows * columns; ++cell) {
    if (vertex_at(cell) < 0) continue;
    const auto join = [&](Index down, Index right) {
      const Index column = cell % columns + right;
      if (cell / columns + down == rows || column < 0 || column == columns) return;
      const Index other = vertex_at(cell + down * columns + right);
      if (other >= 0) edges.add(vertex_at(cell), other);
    };
    join(0, 1);
    join(1, 0);
    if (!diagonals) continue;
    join(1, -1);
    join(1, 1);
  }
  return edges;
}

}  // namespace detail

/// The lattice in which cell (r, c) is vertex r `columns` + c. Throws `Error` if a size is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> grid_graph(Index rows, Index columns, Neighbours neighbours = Neighbours::four) {
  const auto itself = [](Index cell) { return cell; };
  return detail::grid_edges(rows, columns, detail::cell_count({rows, columns}), neighbours, itself)
      .template adjacency<Scalar>();
}

/// The lattice on the cells where `mask` is true. The result's `vertices` give each one's cell, as
/// `row * mask.cols() + column`. Throws `Error` if there is no such cell.
template <class Scalar = double, class Mask>
requires std::same_as<typename Mask::Scalar, bool>
auto masked_grid_graph(const Eigen::DenseBase<Mask>& mask, Neighbours neighbours = Neighbours::four)
    -> Subgraph<Eigen::SparseMatrix<Scalar>> {
  const auto& kept = mask.derived().eval();
  std::vector<Index> vertex_of_cell(detail::cell_count({mask.rows(), mask.cols()}), -1);
  std::vector<Index> cells;
  for (Index cell = 0; cell < mask.size(); ++cell) {
    if (!kept(cell / mask.cols(), cell % mask.cols())) continue;
    vertex_of_cell[cell] = std::ssize(cells);
    cells.push_back(cell);
  }
  detail::require(!cells.empty(), "the mask keeps no cell");
  const detail::Edges edges = detail::grid_edges(mask.rows(), mask.cols(), std::ssize(cells), neighbours,
                                                 [&](Index cell) { return vertex_of_cell[cell]; });
  return {edges.adjacency<Scalar>(), std::move(cells)};
}

/// The cubic lattice, with six neighbours, in which cell (x, y, z) is vertex (x ny + y) nz + z.
/// Throws `Error` if a size is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> grid_graph_3d(Index nx, Index ny, Index nz) {
  const Index cells = detail::cell_count({nx, ny, nz});
  detail::Edges edges(cells, 3 * static_cast<double>(cells));
  for (Index cell = 0; cell < cells; ++cell) {
    if (cell % nz + 1 < nz) edges.add(cell, cell + 1);
    if (cell / nz % ny + 1 < ny) edges.add(cell, cell + nz);
    if (cell + ny * nz < cells) edges.add(cell, cell + ny * nz);
  }
  return edges.adjacency<Scalar>();
}

}  // namespace mcsfb
