// A vertex order that keeps neighbours close together.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace mcsfb::detail {

using Row = std::uint32_t;

/// The neighbours of each vertex of an undirected graph, in compressed rows.
struct Pattern {
  std::vector<std::size_t> starts{0};
  std::vector<Row> columns{};

  [[nodiscard]] Row size() const { return static_cast<Row>(starts.size() - 1); }
  [[nodiscard]] std::size_t degree(Row row) const { return starts[row + 1] - starts[row]; }
  [[nodiscard]] std::span<const Row> neighbours(Row row) const { return {columns.data() + starts[row], degree(row)}; }
  void end_row() { starts.push_back(columns.size()); }
};

/// Appends the component of `root` to `order`, breadth first and lower degrees first. Returns a vertex of least degree
/// among the farthest from the root.
inline Row visit_component(const Pattern& graph, Row root, std::vector<bool>& seen, std::vector<Row>& order) {
  const auto rank = [&](Row row) { return std::pair(graph.degree(row), row); };
  std::size_t level_begin = order.size();
  order.push_back(root);
  seen[root] = true;
  while (true) {
    const std::size_t level_end = order.size();
    for (std::size_t i = level_begin; i < level_end; ++i) {
      const auto first_child = std::ssize(order);
      for (const Row neighbour : graph.neighbours(order[i])) {
        if (!seen[neighbour]) order.push_back(neighbour);
        seen[neighbour] = true;
      }
      std::ranges::sort(std::span(order).subspan(first_child), {}, rank);
    }
    if (order.size() == level_end) return std::ranges::min(std::span(order).subspan(level_begin), {}, rank);
    level_begin = level_end;
  }
}

/// The Cuthill-McKee order of every component, each from a vertex on its rim.
inline std::vector<Row> cuthill_mckee(const Pattern& graph) {
  std::vector<Row> order;
  order.reserve(graph.size());
  std::vector<bool> seen(graph.size());
  for (Row start = 0; start < graph.size(); ++start) {
    if (seen[start]) continue;
    const std::size_t done = order.size();
    Row root = start;
    for (int search = 0; search < 2; ++search) {
      root = visit_component(graph, root, seen, order);
      for (; order.size() > done; order.pop_back()) seen[order.back()] = false;
    }
    visit_component(graph, root, seen, order);
  }
  return order;
}

/// For a graph that no order makes banded. Its hubs come first, where the cache keeps them, and the other vertices
/// follow breadth first, so that at least a spanning forest's edges are read in order.
inline std::vector<Row> hubs_first(const Pattern& graph) {
  const std::size_t hub_degree = 3 * graph.columns.size() / (2 * std::size_t{graph.size()});
  std::vector<Row> order;
  order.reserve(graph.size());
  std::vector<bool> seen(graph.size());
  for (Row row = 0; row < graph.size(); ++row) {
    seen[row] = graph.degree(row) > hub_degree;
    if (seen[row]) order.push_back(row);
  }
  std::ranges::sort(order, std::greater{}, [&](Row row) { return std::pair(graph.degree(row), row); });
  for (Row row = 0; row < graph.size(); ++row) {
    if (!seen[row]) visit_component(graph, row, seen, order);
  }
  return order;
}

inline std::vector<Row> inverse_permutation(const std::vector<Row>& order) {
  std::vector<Row> position(order.size());
  for (Row i = 0; i < order.size(); ++i) position[order[i]] = i;
  return position;
}

}  // namespace mcsfb::detail
