// A random sensor network: points in the unit square, joined to their nearest neighbours.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/graph/components.hpp"
#include "mcsfb/graph/gaussian_weights.hpp"

namespace mcsfb {

/// A graph whose vertices have positions.
template <class Scalar = double>
struct EmbeddedGraph {
  Eigen::SparseMatrix<Scalar> adjacency{};  ///< The symmetric weights.
  Matrix<double> coordinates{};             ///< A row for each vertex.
};

namespace detail {

/// Finds neighbours among points spread evenly over the unit square, in constant time each and without nanoflann.
/// A cell holds about four points.
class SquareCells {
 public:
  explicit SquareCells(const Matrix<double>& points)
      : points_(&points), side_(1 + static_cast<Index>(std::sqrt(points.rows() / 4))), members_(side_ * side_) {
    for (int i = 0; i < points.rows(); ++i) members_[cell(i, 0) * side_ + cell(i, 1)].push_back(i);
  }

  /// Links to the `count` points nearest to `from`, which is one of them. There must be that many.
  [[nodiscard]] std::vector<Link> nearest(int from, Index count) const {
    for (Index reach = 1;; reach *= 2) {
      std::vector<Link> links = within_cells(from, reach);
      if (std::ssize(links) < count) continue;
      // A selection sort, since few are wanted. Ties go to the lower index.
      const auto nearer = [](const Link& a, const Link& b) {
        return a.distance != b.distance ? a.distance < b.distance : a.to < b.to;
      };
      const auto end = links.begin() + count;
      for (auto next = links.begin(); next != end; ++next)
        std::iter_swap(next, std::min_element(next, links.end(), nearer));
      links.erase(end, links.end());
      // Any point in a cell that was not searched is farther than this.
      if (links.back().distance <= static_cast<double>(reach) / static_cast<double>(side_)) return links;
    }
  }

 private:
  [[nodiscard]] Index cell(int point, int axis) const {
    return std::min(static_cast<Index>((*points_)(point, axis) * static_cast<double>(side_)), side_ - 1);
  }

  [[nodiscard]] std::vector<Link> within_cells(int from, Index reach) const {
    const auto first = [&](int axis) { return std::max<Index>(cell(from, axis) - reach, 0); };
    const auto last = [&](int axis) { return std::min(cell(from, axis) + reach, side_ - 1); };
    std::vector<Link> links;
    for (Index x = first(0); x <= last(0); ++x) {
      for (Index y = first(1); y <= last(1); ++y) {
        for (const int to : members_[x * side_ + y]) {
          const double dx = (*points_)(from, 0) - (*points_)(to, 0);
          const double dy = (*points_)(from, 1) - (*points_)(to, 1);
          links.push_back({from, to, std::sqrt(dx * dx + dy * dy)});
        }
      }
    }
    return links;
  }

  const Matrix<double>* points_;
  Index side_;
  std::vector<std::vector<int>> members_;
};

/// Each point takes six neighbours. Points outside the largest component take more, until there is no other.
inline std::vector<Link> sensor_links(const Matrix<double>& points) {
  const Index size = points.rows();
  const SquareCells cells(points);
  DisjointSets sets(size);
  std::vector<Link> links;
  const auto link_ranks = [&](int point, Index first, Index last) {
    const std::vector<Link> nearest = cells.nearest(point, std::min(last + 1, size));
    for (Index rank = first; rank < std::ssize(nearest); ++rank) {
      links.push_back(nearest[rank]);
      sets.join(point, nearest[rank].to);
    }
  };
  constexpr Index neighbours = 6;  // Enough to connect nearly all points at once.
  for (int point = 0; point < size; ++point) link_ranks(point, 0, neighbours);
  std::vector<Index> taken(size, neighbours);
  for (Components parts = sets.components(); parts.sizes.size() > 1; parts = sets.components()) {
    const Index largest = parts.largest();
    for (int point = 0; point < size; ++point) {
      if (parts.labels[point] == largest) continue;
      ++taken[point];
      link_ranks(point, taken[point], taken[point]);
    }
  }
  return links;
}

}  // namespace detail

/// Random points in the unit square, joined as by `knn_graph` to six neighbours, and to more where that is needed to
/// connect the graph. Throws `Error` if `vertices` is out of range.
template <class Scalar = double>
EmbeddedGraph<Scalar> sensor_graph(Index vertices, std::uint64_t seed = 0) {
  detail::require_in_range("the number of vertices", vertices, 1, detail::Edges::most / 8);
  detail::Random random(seed);
  Matrix<double> points(vertices, 2);
  for (Index i = 0; i < points.size(); ++i) points(i) = random.uniform();
  return {detail::gaussian_adjacency<Scalar>(vertices, detail::sensor_links(points)), std::move(points)};
}

}  // namespace mcsfb
