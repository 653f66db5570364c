// Finds the vertex that each key names. The keys are the cells of a column of vertices, or of a header.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/csv_names.hpp"
#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

/// The vertex of each key, or -1.
inline std::vector<Index> match_names(const Cells& keys, const std::vector<std::string>& names) {
  std::unordered_map<std::string, Index> vertex_of;
  for (Index vertex = 0; vertex < std::ssize(names); ++vertex)
    vertex_of.emplace(normalized_text(names[vertex]), vertex);
  std::vector<Index> vertices;
  vertices.reserve(keys.size());
  for (const std::string_view key : keys) {
    auto found = vertex_of.find(normalized_text(without_text_mark(key)));
    if (found == vertex_of.end()) found = vertex_of.find(normalized_text(key));
    vertices.push_back(found == vertex_of.end() ? -1 : found->second);
  }
  return vertices;
}

inline std::vector<Index> parse_counts(const Cells& keys) {
  std::vector<Index> counts(keys.size());
  std::ranges::transform(keys, counts.begin(), parse_count);
  return counts;
}

/// The numbers start where the graph's do, unless they include 0, or else `count`.
inline std::vector<Index> match_numbers(const Cells& keys, Index count, Index first) {
  std::vector<Index> vertices = parse_counts(keys);
  const auto includes = [&](Index number) { return std::ranges::count(vertices, number) > 0; };
  if (includes(0) != includes(count)) first = includes(0) ? 0 : 1;
  for (Index& vertex : vertices) vertex = vertex >= first && vertex - first < count ? vertex - first : -1;
  return vertices;
}

inline std::vector<Index> match_vertices(const Cells& keys, const VertexLabels& labels) {
  if (!labels.names.empty()) return match_names(keys, labels.names);
  return match_numbers(keys, labels.count > 0 ? labels.count : std::ssize(keys), labels.first);
}

template <class Number>
Index count_distinct(std::vector<Number> numbers) {
  std::sort(numbers.begin(), numbers.end());
  return std::unique(numbers.begin(), numbers.end()) - numbers.begin();
}

/// Whether the keys are whole numbers that all differ.
inline bool are_identifiers(const Cells& keys) {
  const std::vector<Index> counts = parse_counts(keys);
  return std::ranges::count(counts, -1) == 0 && count_distinct(counts) == std::ssize(counts);
}

/// Nine in ten rows name a vertex of their own, which values hardly ever do by chance.
inline bool look_like_vertices(const Cells& keys, const VertexLabels& labels) {
  if (keys.size() < 2) return false;
  std::vector<Index> vertices = match_vertices(keys, labels);
  std::erase(vertices, -1);
  return 10 * count_distinct(vertices) >= 9 * std::ssize(keys);
}

}  // namespace mcsfb::detail
