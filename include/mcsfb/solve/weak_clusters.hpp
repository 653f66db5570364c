// Groups of unknown vertices that hang by weak edges, and a hierarchical basis in which a solver can see them.
//
// A wrong constant on such a group leaves a residual only as large as its weak edges, which a stopping rule misses and
// rounding may hide. So each group gets an unknown of its own: a shift of all its vertices. Its equation is assembled
// from the edges that leave the group, with no cancellation, and is as well scaled as that of a vertex.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <utility>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/graph/components.hpp"

namespace mcsfb::detail {

/// A Hermitian matrix read as a graph.
struct GroundedGraph {
  RowMajorSparse<double> weights{};  ///< The moduli of the entries off the diagonal.
  Vector<double> degrees{};          ///< The diagonal.
  Vector<double> ground{};           ///< By how much the diagonal exceeds the row's weights, if the matrix is dominant.
  bool dominant = true;              ///< No row's weights exceed its diagonal entry.
  bool is_laplacian = true;          ///< The matrix is D - W + diag(ground), with real weights that are not negative.
};

/// `epsilon` is that of the precision in which the diagonal was summed. A Laplacian's degrees are summed again, since
/// their rounding can outweigh a weak edge.
template <class Scalar>
GroundedGraph grounded_graph(const RowMajorSparse<Scalar>& matrix, double epsilon) {
  GroundedGraph graph{matrix.cwiseAbs(), matrix.diagonal().real()};
  graph.weights.prune([](Index row, Index column, double /*weight*/) { return row != column; });
  const Vector<double> sums = graph.weights * Vector<double>::Ones(matrix.cols());
  graph.ground = graph.degrees - sums;
  for (Index i = 0; i < matrix.rows(); ++i) {
    double terms = 0;
    for (typename RowMajorSparse<Scalar>::InnerIterator entry(matrix, i); entry; ++entry, ++terms) {
      if (entry.col() != i && (std::real(entry.value()) > 0 || std::imag(entry.value()) != 0))
        graph.is_laplacian = false;
    }
    if (std::abs(graph.ground[i]) <= 2 * std::sqrt(terms) * epsilon * sums[i]) graph.ground[i] = 0;
  }
  graph.dominant = graph.ground.minCoeff() >= 0;
  graph.is_laplacian = graph.is_laplacian && graph.dominant;
  if (!graph.dominant) graph.ground.setZero();
  if (graph.is_laplacian) graph.degrees = sums + graph.ground;
  return graph;
}

/// A group is a cluster if its cut is below this share of its members' cuts. Any other group's error is at most about
/// the residual divided by this.
inline constexpr double weak_conductance = 1e-3;

/// A forest whose first N nodes are the vertices. The others are clusters, each after its members.
struct ClusterForest {
  static constexpr Index none = std::numeric_limits<Index>::max();

  struct TreeNode {
    double cut = 0;     ///< The weight of the edges that leave it.
    double volume = 0;  ///< The degrees of its vertices, summed.
    Index vertex = 0;   ///< One of its vertices.
    Index parent = none;
    bool pinned = false;  ///< It is its parent's heaviest member, and moves only with it. That keeps the basis a basis.

    /// The Rayleigh quotient of its constant in D⁻¹L.
    [[nodiscard]] double conductance() const { return cut / volume; }
  };
  std::vector<TreeNode> nodes{};

  [[nodiscard]] Index size() const { return std::ssize(nodes); }
};

/// Makes a cluster of each group that is weakly tied to the rest, with the nodes that have no parent yet as members.
inline void add_weak_groups(const GroundedGraph& graph, const Components& groups, ClusterForest& forest) {
  struct Group {
    ClusterForest::TreeNode node{};
    double member_cuts = 0;
    Index heaviest = ClusterForest::none;
    Index cluster = ClusterForest::none;
  };
  std::vector<Group> found(groups.sizes.size());
  for (Index i = 0; i < graph.weights.rows(); ++i) {
    const Index label = groups.labels[i];
    if (groups.sizes[label] == 1) continue;
    found[label].node.cut += graph.ground[i];
    for (RowMajorSparse<double>::InnerIterator entry(graph.weights, i); entry; ++entry) {
      if (groups.labels[entry.col()] != label) found[label].node.cut += entry.value();
    }
  }
  std::vector<Index> members;
  for (Index k = 0; k < forest.size(); ++k) {
    const ClusterForest::TreeNode& member = forest.nodes[k];
    const Index label = groups.labels[member.vertex];
    if (member.parent != ClusterForest::none || groups.sizes[label] == 1) continue;
    Group& group = found[label];
    members.push_back(k);
    group.member_cuts += member.cut;
    group.node.volume += member.volume;
    group.node.vertex = member.vertex;
    if (group.heaviest == ClusterForest::none || member.cut > forest.nodes[group.heaviest].cut) group.heaviest = k;
  }
  for (Group& group : found) {
    if (group.node.cut >= weak_conductance * group.member_cuts) continue;
    group.cluster = forest.size();
    forest.nodes[group.heaviest].pinned = true;
    forest.nodes.push_back(group.node);
  }
  for (const Index k : members) forest.nodes[k].parent = found[groups.labels[forest.nodes[k].vertex]].cluster;
}

/// Single-linkage clustering of the unknown vertices: edges join them from the heaviest down, in classes that span a
/// factor of 16. Each unknown vertex has a path to a known one.
inline ClusterForest weak_clusters(const GroundedGraph& graph, const Eigen::ArrayX<bool>& unknown) {
  constexpr int exponents_per_class = 4;
  constexpr int least_exponent = -1076;  // Below that of any double.
  ClusterForest forest;
  std::map<int, std::vector<std::pair<Index, Index>>, std::greater<>> classes;
  for (Index i = 0; i < unknown.size(); ++i) {
    forest.nodes.push_back({graph.degrees[i], graph.degrees[i], i});
    for (RowMajorSparse<double>::InnerIterator entry(graph.weights, i); unknown[i] && entry; ++entry) {
      if (entry.col() > i || !unknown[entry.col()]) continue;
      classes[(std::ilogb(entry.value()) - least_exponent) / exponents_per_class].emplace_back(i, entry.col());
    }
  }
  DisjointSets groups(unknown.size());
  for (const auto& weight_class : classes) {
    for (const auto& [i, j] : weight_class.second) groups.join(i, j);
    add_weak_groups(graph, groups.components(), forest);
  }
  return forest;
}

/// Pᵀ L P, where column k of P is 1 on the vertices of node k. An edge adds w d dᵀ, where d is 1 on the nodes that hold
/// only its first end, and -1 on those that hold only its second. The terms of each entry then have one sign.
inline RowMajorSparse<double> hierarchical_laplacian(const GroundedGraph& graph, const ClusterForest& forest) {
  std::vector<Eigen::Triplet<double, Index>> entries;
  std::vector<std::pair<Index, double>> difference;
  const auto add_edge = [&](Index first, Index second, double weight) {
    for (difference.clear(); first != second;) {
      Index& lower = first < second ? first : second;
      difference.emplace_back(lower, first < second ? 1 : -1);
      lower = forest.nodes[lower].parent;
    }
    for (const auto& [row, row_sign] : difference) {
      for (const auto& [column, sign] : difference) entries.emplace_back(row, column, row_sign * sign * weight);
    }
  };
  for (Index i = 0; i < graph.weights.rows(); ++i) {
    if (graph.ground[i] > 0) add_edge(i, ClusterForest::none, graph.ground[i]);
    for (RowMajorSparse<double>::InnerIterator entry(graph.weights, i); entry && entry.col() < i; ++entry) {
      add_edge(i, entry.col(), entry.value());
    }
  }
  RowMajorSparse<double> matrix(forest.size(), forest.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace mcsfb::detail
