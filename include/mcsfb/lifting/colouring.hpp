// Splits a graph's vertices into a coarse set and rungs, from its pattern alone. Stored files depend on every rule
// here.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "mcsfb/core/function_ref.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/graph/ordering.hpp"

namespace mcsfb::detail {

/// Sorts different numbers by a key below 2³², and then by number.
[[gnu::noinline]] inline void sort_by(std::span<Row> numbers, FunctionRef<std::uint64_t(Row)> key) {
  std::vector<SortKey> keys(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) keys[i] = sort_key(key(numbers[i]), numbers[i]);
  sort_keys(keys.data(), keys.data() + keys.size());
  std::ranges::transform(keys, numbers.begin(), low_of);
}

/// Greedy colours: hubs first, by falling degree, and then the others in order. Colour 0 is a maximal independent set.
inline std::vector<Row> greedy_colours(const Pattern& graph) {
  constexpr Row none = ~Row{0};
  std::vector<Row> colours(graph.size(), none);
  std::vector<Row> last_seen_from;  // For each colour, the last vertex that had it as a neighbour.
  const auto colour = [&](Row vertex) {
    for (const Row neighbour : graph.neighbours(vertex)) {
      if (colours[neighbour] != none) last_seen_from[colours[neighbour]] = vertex;
    }
    const auto free = std::ranges::find_if(last_seen_from, [&](Row seen) { return seen != vertex; });
    colours[vertex] = static_cast<Row>(free - last_seen_from.begin());
    if (free == last_seen_from.end()) last_seen_from.push_back(none);
  };
  // A hub has over three times the mean degree. If its leaves came first, a level would remove little but the hub.
  std::vector<Row> hubs;
  for (Row vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.degree(vertex) * graph.size() > 3 * graph.columns.size()) hubs.push_back(vertex);
  }
  sort_by(hubs, [&](Row vertex) { return graph.size() - graph.degree(vertex); });
  for (const Row hub : hubs) colour(hub);
  for (Row vertex = 0; vertex < graph.size(); ++vertex) {
    if (colours[vertex] == none) colour(vertex);
  }
  return colours;
}

/// The rung of each colour, given how many vertices with an edge have it. Rung 0 is the coarse set. A rung closes once
/// it has a quarter as many vertices as are known, and as are unknown, unless under a tenth of all would be left. Each
/// rung costs passes over the whole level: a mesh gets two to four, and no graph more than nine.
inline std::vector<Row> merge_colours(const std::vector<Index>& counts) {
  Index total = 0;
  for (const Index count : counts) total += count;
  std::vector<Row> rungs{0};
  Index known = counts[0];
  Index size = 0;
  Row rung = 1;
  for (std::size_t colour = 1; colour < counts.size(); ++colour) {
    rungs.push_back(rung);
    size += counts[colour];
    const bool large = 4 * size >= std::max(known, total - known);
    if (large && 10 * (total - known - size) >= total) {
      known += size;
      size = 0;
      ++rung;
    }
  }
  return rungs;
}

/// The rung of each vertex.
[[gnu::noinline]] inline std::vector<Row> assign_rungs(const Pattern& graph) {
  std::vector<Row> rungs = greedy_colours(graph);
  std::vector<Index> counts(*std::ranges::max_element(rungs) + 1);
  for (Row vertex = 0; vertex < graph.size(); ++vertex) counts[rungs[vertex]] += graph.degree(vertex) > 0 ? 1 : 0;
  const std::vector<Row> rung_of_colour = merge_colours(counts);
  for (Row& rung : rungs) rung = rung_of_colour[rung];
  return rungs;
}

/// Whether rung 0 has over two thirds of the vertices with an edge.
inline bool shrinks_too_little(const Pattern& graph, const std::vector<Row>& rungs) {
  Index joined = 0;
  Index coarse = 0;
  for (Row vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.degree(vertex) == 0) continue;
    ++joined;
    if (rungs[vertex] == 0) ++coarse;
  }
  return 3 * coarse > 2 * joined;
}

/// Makes the independent set the only rung, and the other vertices the coarse set. Each vertex of the rung then has all
/// its neighbours in the coarse set. Isolated vertices stay coarse.
inline void complement_coarse_set(const Pattern& graph, std::vector<Row>& rungs) {
  for (Row vertex = 0; vertex < graph.size(); ++vertex) {
    rungs[vertex] = graph.degree(vertex) > 0 && rungs[vertex] == 0 ? 1 : 0;
  }
}

/// As `assign_rungs`, but the coarse set has at most two thirds of the vertices with an edge. So a hierarchy has at
/// most log N / log 1.5 + 1 levels.
inline std::vector<Row> assign_shrinking_rungs(const Pattern& graph) {
  std::vector<Row> rungs = assign_rungs(graph);
  if (shrinks_too_little(graph, rungs)) complement_coarse_set(graph, rungs);
  return rungs;
}

}  // namespace mcsfb::detail
