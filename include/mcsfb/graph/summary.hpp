// The counts by which a user can tell that a graph is the one they meant.
#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "mcsfb/graph/components.hpp"

namespace mcsfb {

/// What `summarize_graph` finds.
struct GraphSummary {
  Index vertices = 0;           ///< The number of rows.
  Index edges = 0;              ///< Pairs of different vertices with a nonzero entry.
  Index components = 0;         ///< Connected components, of which each isolated vertex is one.
  Index isolated_vertices = 0;  ///< Vertices with no edge.
  double min_weight = 0;        ///< The smallest magnitude of an edge's entry, or 0 if there are no edges.
  double max_weight = 0;        ///< The largest magnitude of an edge's entry.
};

/// Describes a Hermitian adjacency matrix or operator. The diagonal is ignored. Throws `Error` if it is not square.
template <class Sparse>
GraphSummary summarize_graph(const Eigen::SparseMatrixBase<Sparse>& graph) {
  const auto& matrix = graph.derived().eval();
  const auto sizes = connected_components(matrix).sizes;
  GraphSummary summary{.vertices = matrix.rows(),
                       .components = std::ssize(sizes),
                       .isolated_vertices = std::count(sizes.begin(), sizes.end(), 1)};
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    for (typename std::remove_cvref_t<decltype(matrix)>::InnerIterator entry(matrix, outer); entry; ++entry) {
      const auto weight = static_cast<double>(std::abs(entry.value()));
      if (entry.row() <= entry.col() || weight == 0) continue;
      summary.min_weight = summary.edges++ == 0 ? weight : std::min(summary.min_weight, weight);
      summary.max_weight = std::max(summary.max_weight, weight);
    }
  }
  return summary;
}

}  // namespace mcsfb
