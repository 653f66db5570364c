// Finds the vertex of each row in a table of `vertex,value` rows.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/csv_names.hpp"
#include "mcsfb/io/text/numbers.hpp"

namespace mcsfb::detail {

struct VertexKey {
  std::string_view cell;
  Index line = 0;
};

inline constexpr std::string_view not_vertices =
    "; if the column holds no vertices, set vertex_column (--no-vertex-column)";

/// The vertex of each key, or -1.
inline std::vector<Index> match_names(const std::vector<VertexKey>& keys, const std::vector<std::string>& names) {
  std::unordered_map<std::string, Index> vertex_of;
  for (Index vertex = 0; vertex < std::ssize(names); ++vertex)
    vertex_of.emplace(normalized_text(names[vertex]), vertex);
  std::vector<Index> vertices;
  vertices.reserve(keys.size());
  for (const VertexKey& key : keys) {
    auto found = vertex_of.find(normalized_text(without_text_mark(key.cell)));
    if (found == vertex_of.end()) found = vertex_of.find(normalized_text(key.cell));
    vertices.push_back(found == vertex_of.end() ? -1 : found->second);
  }
  return vertices;
}

/// The numbers start where the graph's do, unless they include 0, or else `count`.
inline std::vector<Index> match_numbers(const std::vector<VertexKey>& keys, Index count, Index first) {
  std::vector<Index> vertices;
  vertices.reserve(keys.size());
  for (const VertexKey& key : keys) vertices.push_back(parse_count(key.cell));
  const auto includes = [&](Index number) {
    return std::find(vertices.begin(), vertices.end(), number) != vertices.end();
  };
  if (includes(0) != includes(count)) first = includes(0) ? 0 : 1;
  for (Index& vertex : vertices) vertex = vertex >= first && vertex - first < count ? vertex - first : -1;
  return vertices;
}

inline std::vector<Index> match_vertices(const std::vector<VertexKey>& keys, const VertexLabels& labels) {
  if (!labels.names.empty()) return match_names(keys, labels.names);
  return match_numbers(keys, labels.count > 0 ? labels.count : std::ssize(keys), labels.first);
}

template <class Number>
bool all_different(std::vector<Number> numbers) {
  std::sort(numbers.begin(), numbers.end());
  return std::adjacent_find(numbers.begin(), numbers.end()) == numbers.end();
}

/// Whether the results of `parse_count` are whole numbers that all differ.
inline bool are_identifiers(const std::vector<Index>& counts) {
  return std::ranges::count(counts, -1) == 0 && all_different(counts);
}

/// Nine in ten rows name a vertex of their own, which values hardly ever do by chance.
inline bool look_like_vertices(const std::vector<VertexKey>& keys, const VertexLabels& labels) {
  if (keys.size() < 2) return false;
  std::vector<Index> vertices = match_vertices(keys, labels);
  std::erase(vertices, -1);
  std::sort(vertices.begin(), vertices.end());
  const Index distinct = std::unique(vertices.begin(), vertices.end()) - vertices.begin();
  return 10 * distinct >= 9 * std::ssize(keys);
}

/// The row of each vertex, or -1.
inline std::vector<Index> rows_by_vertex(const Source& source, const std::vector<VertexKey>& keys,
                                         const VertexLabels& labels) {
  const std::vector<Index> vertices = match_vertices(keys, labels);
  std::vector<Index> rows(labels.count > 0 ? labels.count : std::ssize(keys), -1);
  for (Index row = 0; row < std::ssize(keys); ++row) {
    const auto& [cell, line] = keys[row];
    if (vertices[row] < 0) {
      source.fail_at(line, excerpt(cell), " is none of the ", rows.size(), " vertices", not_vertices);
    }
    Index& place = rows[vertices[row]];
    if (place >= 0) {
      source.fail_at(line, "vertex ", excerpt(cell), " was given on line ", keys[place].line, not_vertices);
    }
    place = row;
  }
  return rows;
}

}  // namespace mcsfb::detail
