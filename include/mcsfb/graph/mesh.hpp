// Polygon meshes, and their graphs with unit or cotangent weights.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/graph/edges.hpp"

namespace mcsfb {

/// The faces of a mesh. Each lists its corners in order, as vertices counted from 0, and faces may differ in size.
class Polygons {
 public:
  /// No faces.
  Polygons() = default;

  /// From a row for each face. A face with fewer corners than the others repeats its last one.
  /// Throws `Error` for fewer than 3 columns, or for a corner that cannot be a vertex.
  template <class Faces>
  requires std::integral<typename Faces::Scalar>
  explicit Polygons(const Eigen::DenseBase<Faces>& faces) {
    const Matrix<Index> rows = faces.derived().template cast<Index>();
    std::vector<int> corners;
    for (Index face = 0; face < rows.rows(); ++face) {
      corners.clear();
      for (const Index corner : rows.row(face)) {
        detail::require(corner >= 0 && corner < limits::vertices, "face ", face, " has the corner ", corner,
                        ", which is not a vertex");
        corners.push_back(static_cast<int>(corner));
      }
      while (corners.size() > 3 && corners.back() == corners[corners.size() - 2]) corners.pop_back();
      push_back(corners);
    }
  }

  /// Makes room for that many faces, with that many corners in all.
  void reserve(Index faces, Index corners) {
    detail::reserve_large(ends_, faces);
    detail::reserve_large(corners_, corners);
  }

  /// Appends a face. Throws `Error` if it has fewer than 3 corners.
  void push_back(std::span<const int> corners) {
    detail::require(corners.size() >= 3, "a face needs at least 3 corners, but has ", corners.size());
    for (const int corner : corners) corners_.push_back(corner);
    ends_.push_back(corners_.size());
  }

  /// The number of faces.
  [[nodiscard]] Index size() const { return std::ssize(ends_); }
  /// The number of corners of all faces together.
  [[nodiscard]] Index corners() const { return std::ssize(corners_); }

  /// The corners of a face, which is counted from 0.
  [[nodiscard]] std::span<const int> operator[](Index face) const {
    const std::size_t start = face == 0 ? 0 : ends_[face - 1];
    return {corners_.data() + start, ends_[face] - start};
  }

  /// Whether the faces and their corners are the same, in the same order.
  bool operator==(const Polygons&) const = default;

 private:
  std::vector<int> corners_;
  std::vector<std::size_t> ends_;
};

/// A surface made of polygons, or a point cloud if it has no faces.
struct Mesh {
  Matrix<double> positions{};  ///< A row for each vertex, with x, y and perhaps z.
  Polygons faces{};            ///< Their corners are rows of `positions`.
};

/// What the side of a face weighs in the graph of a mesh.
enum class MeshWeights {
  unit,      ///< 1.
  cotangent  ///< max(0.02, (cot α + cot β) / 2), where α and β are the angles opposite the side in its two faces.
};

namespace detail {

/// A side opposite obtuse angles would weigh zero or less, and a graph's weights must be positive.
inline constexpr double least_cotangent_weight = 0.02;
/// What one face can add to a side or take from it: the value at an angle of 0.57°. A face of no area would add
/// infinity, and one huge weight stretches the spectrum that every polynomial filter has to cover.
inline constexpr double largest_half_cotangent = 50;

inline void require_corners(Index vertices, const Polygons& faces) {
  for (Index face = 0; face < faces.size(); ++face) {
    for (const int corner : faces[face]) {
      require(corner >= 0 && corner < vertices, "face ", face, " has the corner ", corner,
              ", but the vertices are 0 to ", vertices - 1);
    }
  }
}

inline void require_valid(const Mesh& mesh) {
  require_vertex_count(mesh.positions.rows());
  require_in_range("the number of axes of a mesh", mesh.positions.cols(), 2, 3);
  require(all_finite(mesh.positions.data(), mesh.positions.size()), "a position in the mesh is NaN or infinite");
  require_corners(mesh.positions.rows(), mesh.faces);
}

/// The lower triangle of the adjacency matrix with unit weights. `for_each_edge(visit)` calls `visit(i, j)` for each
/// edge, and may give loops and repeats. It is called twice, since the edges are sorted by counting, in 4 bytes each.
template <class ForEachEdge>
Eigen::SparseMatrix<double> lower_triangle(Index vertices, const ForEachEdge& for_each_edge) {
  std::vector<int> next(vertices + 1);
  Index sides = 0;
  for_each_edge([&](int i, int j) {
    if (++sides > Edges::most) fail("the mesh has more than ", Edges::most, " sides, which is the limit");
    if (i != j) ++next[std::min(i, j) + 1];
  });
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<int> rows;
  reserve_large(rows, next.back());
  rows.resize(next.back());
  for_each_edge([&](int i, int j) {
    if (i != j) rows[next[std::min(i, j)]++] = std::max(i, j);
  });

  Eigen::SparseMatrix<double> lower(vertices, vertices);
  int count = 0;
  for (int column = 0, start = 0; column < vertices; start = next[column++]) {
    std::sort(rows.begin() + start, rows.begin() + next[column]);
    for (int k = start, last = -1; k < next[column]; ++k) {
      if (rows[k] != last) rows[count++] = last = rows[k];
    }
    lower.outerIndexPtr()[column + 1] = count;
  }
  lower.resizeNonZeros(count);
  std::copy_n(rows.begin(), count, lower.innerIndexPtr());
  std::fill_n(lower.valuePtr(), count, 1.0);
  return lower;
}

/// Calls `visit(from, to)` for each side of a polygon.
template <class Visit>
void for_each_side(std::span<const int> corners, const Visit& visit) {
  for (std::size_t k = 0; k < corners.size(); ++k) visit(corners[k == 0 ? corners.size() - 1 : k - 1], corners[k]);
}

inline Eigen::SparseMatrix<double> mesh_sides(Index vertices, const Polygons& faces) {
  return lower_triangle(vertices, [&](const auto& visit) {
    for (Index face = 0; face < faces.size(); ++face) for_each_side(faces[face], visit);
  });
}

using Point = std::array<double, 3>;

/// cot(α) / 2 for the side from `a` to `b` of a face whose corners run `before`, `a`, `b`, `after`. In a triangle those
/// two are one corner. Otherwise cot α = Σ u·v / Σ |u × v| over both, which is the cotangent of either if the corners
/// lie on a circle, as a rectangle's do, and stays finite if one of them is in line with the side.
inline double half_cotangent(const Point& before, const Point& a, const Point& b, const Point& after) {
  double dot = 0;
  double cross = 0;
  for (const Point& corner : {before, after}) {
    const Point u{a[0] - corner[0], a[1] - corner[1], a[2] - corner[2]};
    const Point v{b[0] - corner[0], b[1] - corner[1], b[2] - corner[2]};
    const Point normal{u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
    dot += u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    cross += std::sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
  }
  if (dot == 0) return 0;
  return std::abs(dot) < 2 * largest_half_cotangent * cross ? dot / (2 * cross)
                                                            : std::copysign(largest_half_cotangent, dot);
}

/// The lower triangle of the adjacency matrix.
inline Eigen::SparseMatrix<double> mesh_sides(const Mesh& mesh, MeshWeights weights) {
  require_valid(mesh);
  Eigen::SparseMatrix<double> lower = mesh_sides(mesh.positions.rows(), mesh.faces);
  if (weights == MeshWeights::unit) return lower;

  // Scaled by a power of two, so that no product of lengths overflows.
  double largest = 0;
  for (Index i = 0; i < mesh.positions.size(); ++i) largest = std::max(largest, std::abs(mesh.positions(i)));
  const int exponent = largest > 0 ? std::ilogb(largest) : 0;
  std::vector<Point> points(mesh.positions.rows());
  for (Index axis = 0; axis < mesh.positions.cols(); ++axis) {
    for (Index i = 0; i < mesh.positions.rows(); ++i) points[i][axis] = std::ldexp(mesh.positions(i, axis), -exponent);
  }

  const std::span values(lower.valuePtr(), lower.nonZeros());
  std::fill(values.begin(), values.end(), 0.0);
  std::vector<int> corners;
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    corners.assign(mesh.faces[face].begin(), mesh.faces[face].end());
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    if (corners.front() == corners.back()) corners.pop_back();
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const auto at = [&](std::size_t step) { return corners[(k + step) % corners.size()]; };
      lower.coeffRef(std::max(at(1), at(2)), std::min(at(1), at(2))) +=
          half_cotangent(points[at(0)], points[at(1)], points[at(2)], points[at(3)]);
    }
  }
  for (double& value : values) value = std::max(value, least_cotangent_weight);
  return lower;
}

template <class Scalar>
Eigen::SparseMatrix<Scalar> with_upper_triangle(const Eigen::SparseMatrix<double>& lower) {
  const Eigen::SparseMatrix<Scalar>& half = lower.template cast<Scalar>();
  return half + Eigen::SparseMatrix<Scalar>(half.transpose());
}

}  // namespace detail

/// The adjacency matrix of a mesh: the sides of its faces are the edges, whichever the `weights`. Cotangent weights
/// make the graph's Laplacian the stiffness matrix of linear finite elements, but for two limits: a weight is at least
/// 0.02, and one face changes it by at most 50, so that faces of no area do no harm.
/// Throws `Error` for a corner that is not a vertex, or a position that is not finite.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> mesh_graph(const Mesh& mesh, MeshWeights weights = MeshWeights::unit) {
  return detail::with_upper_triangle<Scalar>(detail::mesh_sides(mesh, weights));
}

/// The adjacency matrix of a mesh, with unit weights. Each row of `faces` lists the corners of a polygon in order,
/// counted from 0. A polygon with fewer corners than the others repeats its last one.
/// Throws `Error` for a corner that is not a vertex.
template <class Scalar = double, class Faces>
requires std::integral<typename Faces::Scalar>
auto mesh_graph(Index vertices, const Eigen::DenseBase<Faces>& faces) -> Eigen::SparseMatrix<Scalar> {
  detail::require_vertex_count(vertices);
  const Polygons polygons(faces);
  detail::require_corners(vertices, polygons);
  return detail::with_upper_triangle<Scalar>(detail::mesh_sides(vertices, polygons));
}

}  // namespace mcsfb
