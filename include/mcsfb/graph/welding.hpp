// Welding joins the vertices of a mesh that are at one position, as they are in a mesh from STL or at the seams of a
// texture. The vertices keep their numbers. They are found by sorting the positions, so that equal ones meet.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "mcsfb/graph/components.hpp"
#include "mcsfb/graph/mesh.hpp"

namespace mcsfb::detail {

/// For each vertex, the last one before it at the same position, or else itself.
inline std::vector<int> earlier_twins(const Matrix<double>& positions) {
  std::vector<int> twins(positions.rows());
  std::iota(twins.begin(), twins.end(), 0);
  std::vector<int> order = twins;
  const auto precedes = [&](int i, int j) {
    for (Index axis = 0; axis < positions.cols(); ++axis) {
      if (positions(i, axis) != positions(j, axis)) return positions(i, axis) < positions(j, axis);
    }
    return false;
  };
  std::stable_sort(order.begin(), order.end(), precedes);
  for (std::size_t k = 1; k < order.size(); ++k) {
    if (!precedes(order[k - 1], order[k])) twins[order[k]] = order[k - 1];
  }
  return twins;
}

/// The lower triangle `sides`, with a chain of edges through the vertices at each position. They weigh at least 1.
inline Eigen::SparseMatrix<double> welded_sides(const Eigen::SparseMatrix<double>& sides,
                                                const Matrix<double>& positions) {
  const std::vector<int> twins = earlier_twins(positions);
  return sides.cwiseMax(lower_triangle(positions.rows(), [&](const auto& visit) {
    for (int vertex = 0; vertex < std::ssize(twins); ++vertex) visit(vertex, twins[vertex]);
  }));
}

/// The faces with each corner replaced by the first vertex at its position, so that faces which touch share a side.
inline Polygons welded_faces(const Mesh& mesh) {
  std::vector<int> first = earlier_twins(mesh.positions);
  for (int& twin : first) twin = first[twin];
  Polygons faces;
  std::vector<int> corners;
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    corners.clear();
    for (const int corner : mesh.faces[face]) corners.push_back(first[corner]);
    faces.push_back(corners);
  }
  return faces;
}

/// The number of connected components of a graph, from either triangle of its matrix.
inline Index count_components(const Eigen::SparseMatrix<double>& graph) {
  return std::ssize(connected_components(graph).sizes);
}

}  // namespace mcsfb::detail
