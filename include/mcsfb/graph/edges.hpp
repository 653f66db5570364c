// From a list of edges to an adjacency matrix: the step that all builders and generators share.
#pragma once

#include <limits>
#include <vector>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

/// Some vertices of a larger graph or raster, with the edges between them.
template <class Sparse = Eigen::SparseMatrix<double>>
struct Subgraph {
  Sparse adjacency{};             ///< Between these vertices, in their new numbers.
  std::vector<Index> vertices{};  ///< What each vertex was called in the whole, in increasing order.
};

namespace detail {

class Edges {
 public:
  /// With their mirror images they fit the 32-bit indices of `Eigen::SparseMatrix`.
  static constexpr Index most = std::numeric_limits<int>::max() / 2;

  /// `expected` counts edges. It is a `double` so that a product of sizes cannot overflow before it is refused.
  Edges(Index vertices, double expected) : vertices_(vertices) {
    require_vertex_count(vertices);
    require(expected <= most, "the graph would have ", expected, " edges, but the limit is ", most);
    entries_.reserve(2 * static_cast<std::size_t>(expected));
  }

  /// A loop is left out.
  void add(Index i, Index j, double weight = 1) {
    if (i == j) return;
    require(std::ssize(entries_) < 2 * most, "the graph would have more than ", most, " edges");
    entries_.emplace_back(static_cast<int>(i), static_cast<int>(j), weight);
    entries_.emplace_back(static_cast<int>(j), static_cast<int>(i), weight);
  }

  /// An edge that was added several times counts once.
  template <class Scalar>
  [[nodiscard]] Eigen::SparseMatrix<Scalar> adjacency() const {
    return merged([](double first, double) { return first; }).template cast<Scalar>();
  }

  /// An edge that was added several times has the sum of its weights.
  [[nodiscard]] Eigen::SparseMatrix<double> summed() const {
    return merged([](double first, double second) { return first + second; });
  }

 private:
  [[nodiscard]] Eigen::SparseMatrix<double> merged(double (*merge)(double, double)) const {
    Eigen::SparseMatrix<double> matrix(vertices_, vertices_);
    matrix.setFromTriplets(entries_.begin(), entries_.end(), merge);
    return matrix;
  }

  Index vertices_;
  std::vector<Eigen::Triplet<double>> entries_;
};

}  // namespace detail
}  // namespace mcsfb
