// The graphs of a mesh of cells: between the cells, found by sorting their sides so that equal ones meet, and between
// the nodes, along the edges of the cells.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <span>
#include <tuple>
#include <vector>

#include "mcsfb/graph/mesh.hpp"

namespace mcsfb {

/// The shape of a cell, and the order of its corners, which is that of Exodus, VTK and Gmsh.
enum class CellType {
  line,         ///< 2 ends.
  polygon,      ///< Any number of corners, in order around it.
  tetrahedron,  ///< 4 corners.
  pyramid,      ///< 4 corners around the base, and the apex.
  prism,        ///< 3 corners around the base, and the 3 above them.
  hexahedron    ///< 4 corners around the base, and the 4 above them.
};

/// Cells of one type.
struct CellBlock {
  CellType type = CellType::polygon;  ///< Of all of them.
  Matrix<Index> corners{};  ///< A row for each cell, of nodes counted from 0. In a line or polygon, -1 is no corner.
};

namespace detail {

/// A volume has a base, and above it either an apex or a second ring of corners.
struct Volume {
  int base;
  int corners;

  /// The position of the corner that is joined to corner k of the base.
  [[nodiscard]] int above(int k) const { return corners == base + 1 ? base : base + k; }
};

inline bool is_volume(CellType type) {
  return type != CellType::line && type != CellType::polygon;
}

inline Volume volume_of(CellType type) {
  if (type == CellType::tetrahedron) return {3, 4};
  if (type == CellType::pyramid) return {4, 5};
  return type == CellType::prism ? Volume{3, 6} : Volume{4, 8};
}

/// Calls `visit(i, j)` for each edge of a cell. The order is that of the nodes on the edges of a quadratic element in
/// Exodus: around the base, upwards, and around the top.
template <class Visit>
void for_each_edge(CellType type, std::span<const int> corners, const Visit& visit) {
  const auto ring = [&](std::span<const int> nodes) {
    for (std::size_t k = 0; k < nodes.size(); ++k) visit(nodes[k], nodes[(k + 1) % nodes.size()]);
  };
  if (corners.size() == 2) return visit(corners[0], corners[1]);
  if (!is_volume(type)) return ring(corners);
  const Volume volume = volume_of(type);
  ring(corners.first(volume.base));
  for (int k = 0; k < volume.base; ++k) visit(corners[k], corners[volume.above(k)]);
  if (volume.corners > volume.base + 1) ring(corners.subspan(volume.base));
}

/// Calls `visit(type, corners)` for each cell, with its corners checked and the padding left out.
template <class Visit>
void for_each_cell(const std::vector<CellBlock>& blocks, Index nodes, const Visit& visit) {
  std::vector<int> corners;
  Index cell = 0;
  for (const auto& [type, rows] : blocks) {
    const int needed = is_volume(type) ? volume_of(type).corners : 2;
    require(type == CellType::polygon || rows.rows() == 0 || rows.cols() == needed, "cell ", cell, " has ", rows.cols(),
            " corners, but its type has ", needed);
    for (Index row = 0; row < rows.rows(); ++row, ++cell) {
      corners.clear();
      for (const Index corner : rows.row(row)) {
        if (corner == -1 && !is_volume(type)) continue;
        if (corner < 0 || corner >= nodes) {
          fail("cell ", cell, " has the corner ", corner, ", but the vertices are 0 to ", nodes - 1);
        }
        corners.push_back(static_cast<int>(corner));
      }
      visit(type, std::span<const int>(corners));
    }
  }
}

/// Collects what cells can share: the ends of lines, the sides of polygons and the faces of volumes.
class CellSides {
 public:
  explicit CellSides(Index cells) : cells_(cells) {
    require_in_range("the number of cells", cells, 1, limits::vertices);
  }

  /// Adds the next cell.
  void add(CellType type, std::span<const int> corners) {
    if (type == CellType::line) {
      for (const int end : corners) add_side({end, end, end, end}, 1);
    } else if (type == CellType::polygon) {
      for_each_side(corners, [&](int from, int to) { add_side({from, to, to, to}, 2); });
    } else {
      const Volume volume = volume_of(type);
      const int last = volume.base - 1;
      const auto above = [&](int k) { return corners[volume.above(k)]; };
      add_side({corners[0], corners[1], corners[2], corners[last]}, 3);
      add_side({above(0), above(1), above(2), above(last)}, 3);
      for (int k = 0, before = last; k <= last; before = k++) {
        add_side({corners[before], corners[k], above(k), above(before)}, 3);
      }
    }
    ++cell_;
  }

  /// The lower triangle of the adjacency matrix of the cells.
  [[nodiscard]] Eigen::SparseMatrix<double> neighbours() {
    std::ranges::sort(sides_, {}, [](const Side& side) { return std::tie(side.corners, side.cell); });
    sides_.erase(std::unique(sides_.begin(), sides_.end()), sides_.end());
    return lower_triangle(cells_, [&](const auto& visit) {
      for (std::size_t first = 0, end = 0; first < sides_.size(); first = end) {
        while (end < sides_.size() && sides_[end].corners == sides_[first].corners) ++end;
        const bool is_ring = end - first > largest_clique;
        if (is_ring) visit(sides_[first].cell, sides_[end - 1].cell);
        for (std::size_t i = first + 1; i < end; ++i) {
          for (std::size_t j = is_ring ? i - 1 : first; j < i; ++j) visit(sides_[i].cell, sides_[j].cell);
        }
      }
    });
  }

 private:
  /// More cells than this at one side form a ring, since joining all pairs would take quadratic time and memory.
  static constexpr std::size_t largest_clique = 8;

  struct Side {
    std::array<int, 4> corners;  ///< Distinct and rising, padded with -1.
    int cell;

    bool operator==(const Side&) const = default;
  };

  /// A side that has collapsed to fewer than `least` distinct corners joins nothing.
  void add_side(std::array<int, 4> corners, int least) {
    std::ranges::sort(corners);
    const auto end = std::unique(corners.begin(), corners.end());
    std::fill(end, corners.end(), -1);
    if (end - corners.begin() >= least) sides_.push_back({corners, cell_});
  }

  Index cells_;
  int cell_ = 0;
  std::vector<Side> sides_;
};

/// The lower triangle of the adjacency matrix of polygons.
inline Eigen::SparseMatrix<double> face_neighbours(const Polygons& faces) {
  CellSides sides(faces.size());
  for (Index face = 0; face < faces.size(); ++face) sides.add(CellType::polygon, faces[face]);
  return sides.neighbours();
}

}  // namespace detail

/// The adjacency matrix of the cells, numbered block after block, with unit weights. It joins lines that share an end,
/// polygons that share a side, and volumes that share a face. More than 8 cells at one side form a ring, in the order
/// of their numbers. Throws `Error` if there is no cell, or for corners that do not fit their type or cannot be nodes.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> cell_graph(const std::vector<CellBlock>& blocks) {
  Index cells = 0;
  for (const CellBlock& block : blocks) cells += block.corners.rows();
  detail::CellSides sides(cells);
  detail::for_each_cell(blocks, limits::vertices,
                        [&](CellType type, std::span<const int> corners) { sides.add(type, corners); });
  return detail::with_upper_triangle<Scalar>(sides.neighbours());
}

/// The same for polygons. Each row of `faces` lists the corners of one in order, counted from 0. A polygon with fewer
/// corners than the others is padded with -1, or repeats its last one.
template <class Scalar = double, class Faces>
requires std::integral<typename Faces::Scalar>
auto cell_graph(const Eigen::DenseBase<Faces>& faces) -> Eigen::SparseMatrix<Scalar> {
  std::vector<CellBlock> blocks(1);
  blocks[0].corners = faces.derived().template cast<Index>();
  return cell_graph<Scalar>(blocks);
}

/// The same for the faces of a `Mesh`.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> cell_graph(const Polygons& faces) {
  detail::require_corners(limits::vertices, faces);
  return detail::with_upper_triangle<Scalar>(detail::face_neighbours(faces));
}

/// The adjacency matrix of the nodes of cells, which are joined along the edges of the cells, with unit weights.
/// Throws `Error` for corners that do not fit their type, or that are not among the `vertices`.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> mesh_graph(Index vertices, const std::vector<CellBlock>& blocks) {
  detail::require_vertex_count(vertices);
  return detail::with_upper_triangle<Scalar>(detail::lower_triangle(vertices, [&](const auto& visit) {
    detail::for_each_cell(blocks, vertices, [&](CellType type, std::span<const int> corners) {
      detail::for_each_edge(type, corners, visit);
    });
  }));
}

}  // namespace mcsfb
