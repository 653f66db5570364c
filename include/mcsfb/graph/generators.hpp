// Standard graphs as adjacency matrices with unit weights. Grids and the sensor network come with this header.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/graph/edges.hpp"
#include "mcsfb/graph/grids.hpp"
#include "mcsfb/graph/sensor.hpp"

namespace mcsfb {

/// The path, in which vertex i joins i + 1. Throws `Error` if `vertices` is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> path_graph(Index vertices) {
  detail::Edges edges(vertices, static_cast<double>(vertices));
  for (Index i = 1; i < vertices; ++i) edges.add(i - 1, i);
  return edges.adjacency<Scalar>();
}

/// The cycle, or with fewer than three vertices the path. Throws `Error` if `vertices` is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> ring_graph(Index vertices) {
  detail::Edges edges(vertices, static_cast<double>(vertices));
  for (Index i = 0; i < vertices; ++i) edges.add(i, (i + 1) % vertices);
  return edges.adjacency<Scalar>();
}

/// The star, whose centre is vertex 0. Throws `Error` if `vertices` is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> star_graph(Index vertices) {
  detail::Edges edges(vertices, static_cast<double>(vertices));
  for (Index i = 1; i < vertices; ++i) edges.add(0, i);
  return edges.adjacency<Scalar>();
}

/// The graph with an edge between any two vertices. Throws `Error` if `vertices` is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> complete_graph(Index vertices) {
  const auto size = static_cast<double>(vertices);
  detail::Edges edges(vertices, size * (size - 1) / 2);
  for (Index i = 0; i < vertices; ++i) {
    for (Index j = 0; j < i; ++j) edges.add(i, j);
  }
  return edges.adjacency<Scalar>();
}

/// Barabási-Albert: each vertex joins `edges_per_vertex` earlier ones (or all), drawn in proportion to their degrees.
/// Throws `Error` if a count is out of range.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> scale_free_graph(Index vertices, Index edges_per_vertex, std::uint64_t seed = 0) {
  detail::require_in_range("edges_per_vertex", edges_per_vertex, 1, limits::vertices);
  detail::Edges edges(vertices,
                      static_cast<double>(vertices) * static_cast<double>(std::min(edges_per_vertex, vertices)));
  detail::Random random(seed);
  std::vector<Index> ends;  // Each vertex, as often as its degree.
  std::vector<Index> last_joined_by(vertices, 0);
  for (Index i = 1; i < vertices; ++i) {
    const Index earlier_ends = std::ssize(ends);
    for (Index joined = 0; joined < std::min(i, edges_per_vertex);) {
      const Index j = i <= edges_per_vertex ? joined : ends[random.below(earlier_ends)];
      if (last_joined_by[j] == i) continue;
      last_joined_by[j] = i;
      edges.add(i, j);
      ends.push_back(i);
      ends.push_back(j);
      ++joined;
    }
  }
  return edges.adjacency<Scalar>();
}

/// A connected graph whose communities are equal runs of consecutive vertices. Each vertex joins the next, draws 19
/// partners from its community, and with probability 1/2 draws one from the whole graph.
/// Throws `Error` unless 1 ≤ `communities` ≤ `vertices`.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> community_graph(Index vertices, Index communities, std::uint64_t seed = 0) {
  constexpr int partners = 19;
  detail::Edges edges(vertices, static_cast<double>(vertices) * (partners + 2));
  detail::require_in_range("communities", communities, 1, vertices);
  detail::Random random(seed);
  for (Index community = 0; community < communities; ++community) {
    const Index begin = vertices * community / communities;
    const Index end = vertices * (community + 1) / communities;
    for (Index i = begin; i < end; ++i) {
      if (i + 1 < vertices) edges.add(i, i + 1);
      for (int draw = 0; draw < partners; ++draw) edges.add(i, begin + random.below(end - begin));
      if (random.uniform() < 0.5) edges.add(i, random.below(vertices));
    }
  }
  return edges.adjacency<Scalar>();
}

}  // namespace mcsfb
