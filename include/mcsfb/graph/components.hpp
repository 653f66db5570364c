// Connected components, and the largest of them.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "mcsfb/graph/edges.hpp"

namespace mcsfb {

/// The connected components of a graph, numbered in the order of their lowest vertices.
struct Components {
  std::vector<Index> labels{};  ///< The component of each vertex.
  std::vector<Index> sizes{};   ///< The number of vertices in each component.

  /// The number of the largest component, or of the first if several are equally large.
  [[nodiscard]] Index largest() const { return std::ranges::max_element(sizes) - sizes.begin(); }
};

namespace detail {

/// Union-find, where each set is represented by its lowest member.
class DisjointSets {
 public:
  explicit DisjointSets(Index size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

  void join(Index i, Index j) {
    const Index first = root(i);
    const Index second = root(j);
    parents_[std::max(first, second)] = std::min(first, second);
  }

  Components components() {
    Components result{.labels = std::vector<Index>(parents_.size())};
    for (Index i = 0; i < std::ssize(parents_); ++i) {
      const Index lowest = root(i);
      result.labels[i] = lowest == i ? std::ssize(result.sizes) : result.labels[lowest];
      if (lowest == i) result.sizes.push_back(0);
      ++result.sizes[result.labels[i]];
    }
    return result;
  }

 private:
  Index root(Index i) {
    while (parents_[i] != i) {
      parents_[i] = parents_[parents_[i]];
      i = parents_[i];
    }
    return i;
  }

  std::vector<Index> parents_;
};

}  // namespace detail

/// The components of an adjacency matrix or a Laplacian. A nonzero entry joins its row and its column, whatever its
/// mirror image. Throws `Error` if the matrix is empty or not square.
template <class Sparse>
Components connected_components(const Eigen::SparseMatrixBase<Sparse>& graph) {
  detail::require_square(graph);
  detail::require_vertex_count(graph.rows());
  const auto& matrix = graph.derived().eval();
  detail::DisjointSets sets(matrix.rows());
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    for (typename std::remove_cvref_t<decltype(matrix)>::InnerIterator entry(matrix, outer); entry; ++entry) {
      if (entry.value() != typename Sparse::Scalar(0)) sets.join(entry.row(), entry.col());
    }
  }
  return sets.components();
}

/// The subgraph on the largest component. A signal `f` on the whole graph is `f(result.vertices)` on the component.
/// Throws as `connected_components` does.
template <class Sparse>
Subgraph<typename Sparse::PlainObject> largest_component(const Eigen::SparseMatrixBase<Sparse>& graph) {
  using Plain = typename Sparse::PlainObject;
  const Plain& matrix = graph.derived();
  const Components components = connected_components(matrix);
  const Index largest = components.largest();
  Subgraph<Plain> result;
  std::vector<Index> places(components.labels.size());
  for (Index i = 0; i < matrix.rows(); ++i) {
    places[i] = std::ssize(result.vertices);
    if (components.labels[i] == largest) result.vertices.push_back(i);
  }
  result.adjacency.resize(components.sizes[largest], components.sizes[largest]);
  for (const Index outer : result.vertices) {
    result.adjacency.startVec(places[outer]);
    for (typename Plain::InnerIterator entry(matrix, outer); entry; ++entry) {
      if (entry.value() == typename Plain::Scalar(0)) continue;
      result.adjacency.insertBackByOuterInner(places[outer], places[entry.index()]) = entry.value();
    }
  }
  result.adjacency.finalize();
  return result;
}

}  // namespace mcsfb
