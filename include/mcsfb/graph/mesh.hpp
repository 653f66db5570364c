// The graph of a polygon mesh.
#pragma once

#include <concepts>
#include <utility>

#include "mcsfb/graph/edges.hpp"

namespace mcsfb {

/// Each row of `faces` lists the corners of a polygon in order, counted from 0. Its sides become edges of weight 1. A
/// polygon with fewer corners than the others repeats its last one.
template <class Scalar = double, class Faces>
requires std::integral<typename Faces::Scalar>
auto mesh_graph(Index vertices, const Eigen::DenseBase<Faces>& faces) -> Eigen::SparseMatrix<Scalar> {
  detail::require(faces.rows() == 0 || faces.cols() >= 3, "a face needs at least 3 corners, but these have ",
                  faces.cols());
  detail::Edges edges(vertices, static_cast<double>(faces.size()));
  const Matrix<Index> corners = faces.derived().template cast<Index>();
  for (Index face = 0; face < corners.rows(); ++face) {
    for (const Index corner : corners.row(face)) {
      detail::require(corner >= 0 && corner < vertices, "face ", face, " has the corner ", corner,
                      ", but the vertices are 0 to ", vertices - 1);
    }
    for (Index k = 0; k < corners.cols(); ++k) edges.add(corners(face, k), corners(face, (k + 1) % corners.cols()));
  }
  return edges.adjacency<Scalar>();
}

}  // namespace mcsfb
