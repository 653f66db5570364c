// Graphs from points. This header alone needs nanoflann.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <nanoflann.hpp>
#include <optional>
#include <tuple>
#include <vector>

#include "mcsfb/graph/gaussian_weights.hpp"
#include "mcsfb/graph/sphere.hpp"

namespace mcsfb {

/// Settings of `knn_graph` and `radius_graph`.
struct PointCloudOptions {
  /// σ, in the units of the points. An edge of length d weighs exp(-d²/σ²), so infinity gives equal weights. By default
  /// σ is the mean distance from a point to its neighbours and itself.
  std::optional<double> sigma{};
  /// The points are longitudes and latitudes in degrees. Distances then follow great circles on the Earth, and they, σ
  /// and the radius are in kilometres.
  bool geographic = false;
};

namespace detail {

/// A k-d tree over a copy of the points, scaled by a power of two so that squared distances stay in range.
class PointTree {
 public:
  explicit PointTree(const Signals<double>& points)
      : exponent_(checked_exponent(points)),
        data_{points.transpose().unaryExpr([&](double x) { return std::ldexp(x, -exponent_); })},
        tree_(static_cast<int>(points.cols()), data_) {}

  /// Appends links to `from` itself and to the `count` other points nearest to it, of those within `radius`.
  void link(int from, Index count, double radius, std::vector<Link>& links) const {
    const double scaled = std::ldexp(radius, -exponent_);
    Nearest nearest{.from = from, .count = static_cast<std::size_t>(count), .limit = scaled * scaled};
    if (count > 0) tree_.findNeighbors(nearest, data_.columns.col(from).data(), {});
    links.push_back({from, from, 0});
    for (const auto& [square, to] : nearest.heap) links.push_back({from, to, std::ldexp(std::sqrt(square), exponent_)});
  }

 private:
  // nanoflann fixes the names of the methods of these two.
  struct Data {
    Matrix<double> columns;

    [[nodiscard]] std::size_t kdtree_get_point_count() const { return columns.cols(); }
    [[nodiscard]] double kdtree_get_pt(std::size_t point, std::size_t axis) const {
      return columns(static_cast<Index>(axis), static_cast<Index>(point));
    }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
      return false;
    }
  };

  /// Ties go to the lower index, so that the graph does not depend on how the tree was split.
  struct Nearest {
    using DistanceType = double;
    using IndexType = std::size_t;
    int from = 0;
    std::size_t count = 0;
    double limit = 0;
    std::vector<std::tuple<double, int>> heap{};

    [[nodiscard]] bool full() const { return heap.size() == count; }
    [[nodiscard]] std::size_t size() const { return heap.size(); }
    void sort() const {}

    /// A little too far, since the tree passes over points at exactly this distance and rounds its bounds.
    [[nodiscard]] double worstDist() const {
      constexpr double margin = 1e-12;
      return (full() ? std::get<0>(heap.front()) : limit) * (1 + margin) + std::numeric_limits<double>::min();
    }

    bool addPoint(double square, std::size_t point) {
      if (square > limit || static_cast<int>(point) == from) return true;
      heap.emplace_back(square, static_cast<int>(point));
      std::ranges::push_heap(heap);
      if (heap.size() > count) {
        std::ranges::pop_heap(heap);
        heap.pop_back();
      }
      return true;
    }
  };

  static int checked_exponent(const Signals<double>& points) {
    require_vertex_count(points.rows());
    require_signals(points, points.rows(), "the matrix of points");
    const double largest = points.cwiseAbs().maxCoeff();
    constexpr double largest_coordinate = 1e300;  // Distances between such points do not overflow.
    require(largest < largest_coordinate, "a coordinate of size ", largest, " is too large to measure distances");
    return largest > 0 ? std::ilogb(largest) : 0;
  }

  int exponent_;
  Data data_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Data>, Data> tree_;
};

template <class Scalar>
Eigen::SparseMatrix<Scalar> proximity_graph(const Signals<double>& points, Index count, double radius,
                                            const PointCloudOptions& options) {
  require_valid_sigma(options.sigma);
  const PointTree tree = options.geographic ? PointTree(on_unit_sphere(points)) : PointTree(points);
  const double reach = options.geographic ? chord_of_arc(radius) : radius;
  std::vector<Link> links;
  for (int point = 0; point < points.rows(); ++point) {
    tree.link(point, count, reach, links);
    require(std::ssize(links) <= Edges::most, "the graph would have more than ", Edges::most, " edges");
  }
  if (options.geographic) {
    for (Link& link : links) link.distance = arc_of_chord(link.distance);
  }
  return gaussian_adjacency<Scalar>(points.rows(), links, options.sigma);
}

}  // namespace detail

/// Joins each row of `points` to its `k` nearest others. An edge that only one of its ends chose has half the weight.
/// Throws `Error` unless 1 ≤ `k` < the number of points, the points are finite, and σ is positive.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> knn_graph(const Signals<double>& points, Index k, const PointCloudOptions& options = {}) {
  detail::require(k >= 1 && k < points.rows(), "the number of neighbours must be at least 1 and less than the ",
                  points.rows(), " points, but is ", k);
  detail::require(k < detail::Edges::most / points.rows(), "the graph would have more than ", detail::Edges::most,
                  " edges");
  return detail::proximity_graph<Scalar>(points, k, std::numeric_limits<double>::infinity(), options);
}

/// Joins the rows of `points` that are at most `radius` apart, with the weights of `PointCloudOptions`.
/// Throws `Error` unless the points are finite, and the radius and σ are positive.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> radius_graph(const Signals<double>& points, double radius,
                                         const PointCloudOptions& options = {}) {
  detail::require_positive("the radius", radius);
  return detail::proximity_graph<Scalar>(points, points.rows() - 1, radius, options);
}

}  // namespace mcsfb
