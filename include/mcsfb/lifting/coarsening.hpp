// The graphs of the hierarchy: the finest in a local order, and each next one by aggregation. Stored files depend on
// every rule here, which is why the kernel's own orders, which may change, are not used.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// Σ log₂ of the distance between the numbers of an edge's ends, in whole bits.
[[gnu::noinline]] inline Index log_bandwidth(const Pattern& graph) {
  Index bits = 0;
  for (Row i = 0; i < graph.size(); ++i) {
    for (const Row j : graph.neighbours(i)) bits += static_cast<Index>(std::bit_width(i > j ? i - j : j - i));
  }
  return bits;
}

/// Renumbers the graph breadth first, if that halves the typical distance between neighbours. Returns
/// each vertex's former number.
[[gnu::noinline]] inline std::vector<Row> renumber_locally(RealMatrix& graph) {
  constexpr Row unseen = ~Row{0};
  constexpr Row look_ahead = 8;
  const Pattern& pattern = graph.pattern;
  std::vector<Row> order;
  order.reserve(pattern.size());
  std::vector<Row> position(pattern.size(), unseen);
  const auto number = [&](Row vertex) {
    if (position[vertex] == unseen) {
      position[vertex] = static_cast<Row>(order.size());
      order.push_back(vertex);
      __builtin_prefetch(&pattern.starts[vertex]);
    }
    return position[vertex];
  };
  RealMatrix local;
  reserve_large(local.pattern.starts, pattern.starts.size());
  reserve_large(local.pattern.columns, pattern.columns.size());
  for (Row i = 0, start = 0; i < pattern.size(); ++i) {
    while (order.size() == i) number(start++);
    if (i + look_ahead < order.size()) __builtin_prefetch(pattern.neighbours(order[i + look_ahead]).data());
    for (const Row neighbour : pattern.neighbours(order[i])) local.pattern.columns.push_back(number(neighbour));
    local.pattern.end_row();
  }
  if (log_bandwidth(local.pattern) + std::ssize(pattern.columns) >= log_bandwidth(pattern)) {
    std::iota(order.begin(), order.end(), Row{0});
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

/// The graph on the vertices of rung 0, in their order. Every other vertex joins its lowest neighbour among them, and
/// the weights between two aggregates add up.
[[gnu::noinline]] inline RealMatrix aggregate(const RealMatrix& graph, const std::vector<Row>& rungs) {
  const Pattern& pattern = graph.pattern;
  constexpr Row none = ~Row{0};
  std::vector<Row> group(pattern.size(), none);
  Row groups = 0;
  for (Row vertex = 0; vertex < pattern.size(); ++vertex) {
    if (rungs[vertex] != 0) continue;
    group[vertex] = groups;
    for (const Row neighbour : pattern.neighbours(vertex)) {
      if (rungs[neighbour] != 0) group[neighbour] = std::min(group[neighbour], groups);
    }
    ++groups;
  }
  RealMatrix coarse;
  reserve_large(coarse.pattern.starts, groups + 1);
  reserve_large(coarse.pattern.columns, pattern.columns.size() / 3);
  reserve_large(coarse.values, pattern.columns.size() / 3);
  std::vector<std::size_t> entry_end(groups);  // One past the latest entry in each column.
  for (Row vertex = 0; vertex < pattern.size(); ++vertex) {
    if (rungs[vertex] != 0) continue;
    const auto add_member = [&](Row member) {
      for (auto k = pattern.starts[member]; k < pattern.starts[member + 1]; ++k) {
        const Row other = group[pattern.columns[k]];
        if (other == group[vertex]) continue;
        if (entry_end[other] <= coarse.pattern.starts.back()) {
          coarse.pattern.columns.push_back(other);
          coarse.values.push_back(0);
          entry_end[other] = coarse.values.size();
        }
        coarse.values[entry_end[other] - 1] += graph.values[k];
      }
    };
    add_member(vertex);
    for (const Row neighbour : pattern.neighbours(vertex)) {
      if (group[neighbour] == group[vertex]) add_member(neighbour);
    }
    coarse.pattern.end_row();
  }
  return coarse;
}

}  // namespace mcsfb::detail
