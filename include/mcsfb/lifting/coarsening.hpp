// Makes the graph of each level. The finest is the caller's graph, renumbered breadth first so that neighbours are
// close in memory. Each coarser one comes from aggregation, as in algebraic multigrid. Stored files depend on every
// rule here, which is why the kernel's own orders, which may change, are not used.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/kernel/real_matrix.hpp"
#include "mcsfb/lifting/colouring.hpp"

namespace mcsfb::detail {

/// Returns Σ log₂ of the distance between the numbers of an edge's ends, in whole bits.
inline Index log_bandwidth(const Pattern& graph) {
  Index bits = 0;
  for (Node i = 0; i < graph.size(); ++i) {
    for (const Node j : graph.neighbours(i)) bits += static_cast<Index>(std::bit_width(i > j ? i - j : j - i));
  }
  return bits;
}

/// Renumbers the graph breadth first, if that halves the typical distance between neighbours. Returns the vertex of
/// each node.
inline std::vector<Vertex> renumber_locally(RealMatrix& graph) {
  constexpr Node unseen = ~Node{0};
  constexpr Node look_ahead = 8;
  const Pattern& pattern = graph.pattern;
  std::vector<Vertex> order;
  order.reserve(pattern.size());
  std::vector<Node> position(pattern.size(), unseen);
  const auto number = [&](Vertex vertex) {
    if (position[vertex] == unseen) {
      position[vertex] = static_cast<Node>(order.size());
      order.push_back(vertex);
      __builtin_prefetch(&pattern.starts[vertex]);
    }
    return position[vertex];
  };
  RealMatrix local;
  reserve_large(local.pattern.starts, pattern.starts.size());
  reserve_large(local.pattern.columns, pattern.columns.size());
  for (Node i = 0, start = 0; i < pattern.size(); ++i) {
    while (order.size() == i) number(start++);
    if (i + look_ahead < order.size()) __builtin_prefetch(pattern.neighbours(order[i + look_ahead]).data());
    for (const Vertex neighbour : pattern.neighbours(order[i])) local.pattern.columns.push_back(number(neighbour));
    local.pattern.end_row();
  }
  if (log_bandwidth(local.pattern) + std::ssize(pattern.columns) >= log_bandwidth(pattern)) {
    std::iota(order.begin(), order.end(), Vertex{0});
    return order;
  }
  local.values.resize(graph.values.size());
  parallel_for(pattern.size(), 16, [&](Index i) {
    std::copy_n(graph.values.data() + pattern.starts[order[i]], pattern.degree(order[i]),
                local.values.data() + local.pattern.starts[i]);
  });
  graph = std::move(local);
  return order;
}

/// Returns the graph on the nodes of rung 0, in their order. Every other node joins its lowest neighbour among them,
/// and the weights between two aggregates add up.
inline RealMatrix aggregate(const RealMatrix& graph, const RungOfNode& rungs) {
  const Pattern& pattern = graph.pattern;
  constexpr Node none = ~Node{0};
  std::vector<Node> group(pattern.size(), none);
  Node groups = 0;
  for (Node node = 0; node < pattern.size(); ++node) {
    if (rungs[node] != 0) continue;
    group[node] = groups;
    for (const Node neighbour : pattern.neighbours(node)) {
      if (rungs[neighbour] != 0) group[neighbour] = std::min(group[neighbour], groups);
    }
    ++groups;
  }
  RealMatrix coarse;
  reserve_large(coarse.pattern.starts, groups + 1);
  reserve_large(coarse.pattern.columns, pattern.columns.size() / 3);
  reserve_large(coarse.values, pattern.columns.size() / 3);
  std::vector<std::size_t> entry_end(groups);  // One past the latest entry in each column.
  for (Node node = 0; node < pattern.size(); ++node) {
    if (rungs[node] != 0) continue;
    const auto add_member = [&](Node member) {
      for (auto k = pattern.starts[member]; k < pattern.starts[member + 1]; ++k) {
        const Node other = group[pattern.columns[k]];
        if (other == group[node]) continue;
        if (entry_end[other] <= coarse.pattern.starts.back()) {
          coarse.pattern.columns.push_back(other);
          coarse.values.push_back(0);
          entry_end[other] = coarse.values.size();
        }
        coarse.values[entry_end[other] - 1] += graph.values[k];
      }
    };
    add_member(node);
    for (const Node neighbour : pattern.neighbours(node)) {
      if (group[neighbour] == group[node]) add_member(neighbour);
    }
    coarse.pattern.end_row();
  }
  return coarse;
}

}  // namespace mcsfb::detail
