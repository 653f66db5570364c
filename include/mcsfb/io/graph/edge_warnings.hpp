// Signs that an edge list means something else than it was read as. Each is a note that names the option to set.
#pragma once

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "mcsfb/io/graph/edge_columns.hpp"
#include "mcsfb/io/graph/entries.hpp"

namespace mcsfb::detail {

/// KONECT's files start with `% bip` if their two columns number two sets of vertices.
inline void warn_of_bipartite_mark(Source& source) {
  std::string_view text = trim(source.bytes);
  const Cells words = words_of(take_line(text).substr(0, signature_line_bytes));
  if (words.size() < 2 || words[0] != "%" || words[1] != "bip") return;
  source.warn("the file is marked '% bip', but its two sides were read as the same vertices; to keep them apart, set ",
              "bipartite (--bipartite)");
}

inline void warn_of_lengths(Source& source, const Table& table, std::size_t column) {
  if (!holds_lengths(table, column)) return;
  source.warn("column ", table.column_name(column), " was taken for the weight, so that the farthest pairs are tied ",
              "the most; if it holds lengths, set distances (--distances)");
}

/// Seconds, or their thousandths and so on, from 1970 to a date between 1985 and 2100.
inline void warn_of_time_stamps(Source& source, const Table& table, std::size_t column, const Values& weights) {
  constexpr double earliest = 4.7e8;
  constexpr double latest = 4.1e9;
  if (has_weight_heading(table, column)) return;
  for (const double unit : {1.0, 1e3, 1e6, 1e9}) {
    const auto is_stamp = [&](double weight) { return weight >= earliest * unit && weight <= latest * unit; };
    if (!std::ranges::all_of(weights.reals(), is_stamp)) continue;
    return source.warn("the weights in column ", table.column_name(column), " look like time stamps; to ignore them, ",
                       "set weight_column (--weight-column none)");
  }
}

/// Whether the second ends and the weights could be the two ends of a graph: they are never equal, and most weights
/// occur as second ends. A path or a ring with small whole weights could pass too, but shows in its ends.
inline bool weights_look_like_ends(const Entries& entries) {
  constexpr std::size_t fewest_rows = 5;  // Fewer can agree by chance.
  std::set<double> ends;
  std::set<double> weights;
  std::size_t steps = 0;
  for (std::size_t i = 0; i < entries.places.size(); ++i) {
    const Entries::Place& place = entries.places[i];
    if (place.row - entries.places[0].row != static_cast<int>(i) || entries.values[i].real() == place.column) {
      return false;
    }
    if (place.column == place.row + 1) ++steps;
    ends.insert(place.column);
    weights.insert(entries.values[i].real());
  }
  const Index shared = std::ranges::count_if(weights, [&](double weight) { return ends.contains(weight); });
  return entries.places.size() >= fewest_rows && 2 * steps < entries.places.size() &&
         2 * shared > std::max(std::ssize(ends), std::ssize(weights));
}

/// A first column that numbers the edges, before the two that hold their ends.
inline void warn_of_edge_numbers(Source& source, const Table& table, const EdgeColumns& columns,
                                 const Entries& entries) {
  const std::size_t second = columns.ends[1];
  const std::size_t third = second + 1;
  if (columns.ends_are_named || third >= table.width() || table.kind(third) != table.kind(second)) return;
  if (has_weight_heading(table, third) || holds_lengths(table, third)) return;
  for (std::size_t i = 0; i < entries.places.size(); ++i) {
    if (i > 0 && entries.places[i].row <= entries.places[i - 1].row) return;
    if (columns.weight == third && entries.values[i] != std::floor(entries.values[i].real())) return;
  }
  if (!numbers_edges(table, columns.ends[0]) && !(columns.weight == third && weights_look_like_ends(entries))) return;
  const auto name = [&](std::size_t column) { return table.column_label(column); };
  source.warn("column ", table.column_name(columns.ends[0]), " was taken for an end, but seems to number the edges; ",
              "if so, set end_columns (--end-columns ", name(second), ",", name(third), ")");
}

/// Identifiers that were taken for numbers leave most vertices unused. Returns whether they do.
inline bool warn_of_sparse_numbers(Source& source, const Entries& entries) {
  constexpr Index fewest_unused = 10;  // A small example may skip a few numbers.
  std::vector<bool> used(entries.vertices.count);
  for (const Entries::Place& place : entries.places) used[place.row] = used[place.column] = true;
  const Index unused = std::count(used.begin(), used.end(), false);
  if (unused < fewest_unused || 2 * unused <= entries.vertices.count) return false;
  source.note(unused, " of the ", entries.vertices.count, " vertex numbers, counted from ", entries.vertices.first,
              ", are unused and became isolated vertices; if the numbers are identifiers, set numbering ",
              "(--numbering names)");
  return true;
}

/// Notes the first two names that differ only in letter case and punctuation.
inline void warn_of_similar_names(Source& source, const std::vector<std::string>& names) {
  std::unordered_map<std::string, std::string_view> by_keyword;
  for (const std::string& name : names) {
    std::string word = keyword(name);
    if (word.ends_with('.')) word.pop_back();
    const auto [other, is_new] = by_keyword.try_emplace(word, name);
    if (!is_new) return source.note(excerpt(other->second), " and ", excerpt(name), " were read as two vertices");
  }
}

}  // namespace mcsfb::detail
