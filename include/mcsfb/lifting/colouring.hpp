// Splits the nodes of a level into a coarse set, which becomes the next level, and a few *rungs*, which are predicted
// one after another. A greedy graph colouring gives a maximal independent set as the coarse set, and the other colours
// are merged into rungs. No weight is read. Stored files depend on every rule here.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "mcsfb/core/function_ref.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/graph/ordering.hpp"

namespace mcsfb::detail {

using Colour = std::uint32_t;
/// The rung of each node of a level, where rung 0 is the coarse set.
using RungOfNode = std::vector<std::uint32_t>;

/// Sorts different numbers by a key below 2³², and then by number.
inline void sort_by(std::span<Row> numbers, FunctionRef<std::uint64_t(Row)> key) {
  std::vector<SortKey> keys(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) keys[i] = sort_key(key(numbers[i]), numbers[i]);
  sort_keys(keys.data(), keys.data() + keys.size());
  std::ranges::transform(keys, numbers.begin(), low_of);
}

/// Colours the graph greedily: the hubs first, by falling degree, and then the other nodes in order. Colour 0 is a
/// maximal independent set.
inline std::vector<Colour> greedy_colours(const Pattern& graph) {
  constexpr Colour none = ~Colour{0};
  std::vector<Colour> colours(graph.size(), none);
  std::vector<Node> last_seen_from;  // For each colour, the last node that had it as a neighbour.
  const auto colour = [&](Node node) {
    for (const Node neighbour : graph.neighbours(node)) {
      if (colours[neighbour] != none) last_seen_from[colours[neighbour]] = node;
    }
    const auto free = std::ranges::find_if(last_seen_from, [&](Node seen) { return seen != node; });
    colours[node] = static_cast<Colour>(free - last_seen_from.begin());
    if (free == last_seen_from.end()) last_seen_from.push_back(none);
  };
  // A hub has over three times the mean degree. If its leaves came first, a level would remove little but the hub.
  std::vector<Node> hubs;
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.degree(node) * graph.size() > 3 * graph.columns.size()) hubs.push_back(node);
  }
  sort_by(hubs, [&](Node node) { return graph.size() - graph.degree(node); });
  for (const Node hub : hubs) colour(hub);
  for (Node node = 0; node < graph.size(); ++node) {
    if (colours[node] == none) colour(node);
  }
  return colours;
}

/// Returns the rung of each colour, given how many vertices with an edge have it. Rung 0 is the coarse set. A rung
/// closes once it has a quarter as many vertices as are known, and as are unknown, unless under a tenth of all would be
/// left. Each rung costs passes over the whole level: a mesh gets two to four, and no graph more than nine.
inline std::vector<std::uint32_t> merge_colours(const std::vector<Index>& counts) {
  Index total = 0;
  for (const Index count : counts) total += count;
  std::vector<std::uint32_t> rungs{0};
  Index known = counts[0];
  Index size = 0;
  std::uint32_t rung = 1;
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

/// Colours the graph, and merges the colours into rungs.
inline RungOfNode assign_rungs(const Pattern& graph) {
  RungOfNode rungs = greedy_colours(graph);
  std::vector<Index> counts(*std::ranges::max_element(rungs) + 1);
  for (Node node = 0; node < graph.size(); ++node) counts[rungs[node]] += graph.degree(node) > 0 ? 1 : 0;
  const auto rung_of_colour = merge_colours(counts);
  for (auto& rung : rungs) rung = rung_of_colour[rung];
  return rungs;
}

/// Whether rung 0 has over two thirds of the vertices with an edge.
inline bool shrinks_too_little(const Pattern& graph, const RungOfNode& rungs) {
  Index joined = 0;
  Index coarse = 0;
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.degree(node) == 0) continue;
    ++joined;
    if (rungs[node] == 0) ++coarse;
  }
  return 3 * coarse > 2 * joined;
}

/// Makes the independent set the only rung, and the other vertices the coarse set. Each vertex of the rung then has all
/// its neighbours in the coarse set. Isolated vertices stay coarse.
inline void complement_coarse_set(const Pattern& graph, RungOfNode& rungs) {
  for (Node node = 0; node < graph.size(); ++node) {
    rungs[node] = graph.degree(node) > 0 && rungs[node] == 0 ? 1 : 0;
  }
}

/// As `assign_rungs`, but the coarse set has at most two thirds of the vertices with an edge. So a hierarchy has at
/// most log N / log 1.5 + 1 levels.
inline RungOfNode assign_shrinking_rungs(const Pattern& graph) {
  RungOfNode rungs = assign_rungs(graph);
  if (shrinks_too_little(graph, rungs)) complement_coarse_set(graph, rungs);
  return rungs;
}

}  // namespace mcsfb::detail
