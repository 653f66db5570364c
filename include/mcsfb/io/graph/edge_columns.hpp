// Which columns of an edge list hold the two ends and the weight.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/io/text/table.hpp"

namespace mcsfb::detail {

using EdgeEnds = std::array<std::size_t, 2>;

/// Two names that differ only as `source` and `target` do, such as `FromNodeId` and `to_node_id`.
inline std::optional<EdgeEnds> find_named_ends(const Cells& header) {
  using Pair = std::pair<std::string_view, std::string_view>;
  static constexpr std::array pairs{
      Pair{"source", "target"},      Pair{"from", "to"},           Pair{"src", "dst"}, Pair{"src", "dest"},
      Pair{"source", "destination"}, Pair{"origin", "destination"}};
  constexpr std::size_t most_columns = 64;  // The search is quadratic.
  std::vector<std::string> words;
  for (std::size_t i = 0; i < std::min(header.size(), most_columns); ++i) words.push_back(keyword(header[i]));
  for (std::size_t column = 0; column < words.size(); ++column) {
    for (const auto& [from, to] : pairs) {
      if (!words[column].starts_with(from)) continue;
      const auto other = std::find(words.begin(), words.end(), std::string(to) + words[column].substr(from.size()));
      if (other != words.end()) return EdgeEnds{column, static_cast<std::size_t>(other - words.begin())};
    }
  }
  return std::nullopt;
}

inline bool is_edge_header(const Cells& cells) {
  return is_pandas_header(cells) || (find_named_ends(cells) && std::none_of(cells.begin(), cells.end(), is_number));
}

/// Also a row that has the names which the caller gave for the ends.
inline HeaderTest edge_header_test(const std::vector<std::string>& end_columns) {
  return [&end_columns](const Cells& cells) {
    const auto is_present = [&](const std::string& name) {
      const std::string word = keyword(name);
      return !is_number(name) &&
             std::ranges::any_of(cells, [&](std::string_view cell) { return keyword(cell) == word; });
    };
    return is_edge_header(cells) || (!end_columns.empty() && is_present(end_columns[0]) && is_present(end_columns[1]));
  };
}

inline bool has_weight_heading(const Table& table, std::size_t column) {
  return table.is_headed(column, {"weight", "weights"});
}

inline bool numbers_edges(const Table& table, std::size_t column) {
  return table.is_headed(column, {"id", "no", "no.", "index", "fid", "objectid", "link", "linkid", "edge", "edgeid",
                                  "arc", "arcid", "segment", "segmentid"});
}

/// By its heading, such as `distance`, `length_m` or `km`.
inline bool holds_lengths(const Table& table, std::size_t column) {
  const auto names_lengths = [&](const Cells& header) {
    const std::string word = header.empty() ? "" : keyword(header[column]);
    return contains(word, "distance") || contains(word, "length") ||
           is_one_of(word, {"dist", "distm", "distkm", "len", "km", "miles", "metres", "meters", "cost", "traveltime"});
  };
  return std::ranges::any_of(table.headers(), names_lengths) || names_lengths(table.commented_header());
}

struct EdgeColumns {
  EdgeEnds ends{};
  bool ends_are_named = false;  ///< By the header or by the caller.
  std::optional<std::size_t> weight{};
  std::vector<std::size_t> blank{};  ///< Empty in the first rows, and so never judged.
};

/// Among the `others`, which are neither empty nor the ends.
inline std::optional<std::size_t> find_weight(Source& source, const Table& table, std::vector<std::size_t> others,
                                              bool distances) {
  constexpr std::string_view remedy = "; set weight_column (--weight-column) to a name, a position or none";
  if (table.headers().empty()) {
    if (others.size() > 1) {
      source.fail("an edge list has 2 or 3 columns, but this has ", others.size() + 2, " and no header", remedy,
                  ", or for a full matrix set format (--graph-format matrix)");
    }
    return others.empty() ? std::nullopt : std::optional(others[0]);
  }
  const auto is_length = [&](std::size_t column) { return holds_lengths(table, column); };
  if (distances && std::ranges::count_if(others, is_length) == 1) return *std::ranges::find_if(others, is_length);
  std::erase_if(others, [&](std::size_t column) {
    const bool ignored =
        table.kind(column) == ColumnKind::words || table.is_headed(column, {"id", "time", "timestamp"});
    if (ignored) source.note("column ", table.column_name(column), " was ignored");
    return ignored;
  });
  if (others.size() > 1) {
    source.fail("the weight may be column ", table.column_name(others[0]), " or ", table.column_name(others[1]),
                remedy);
  }
  if (others.empty()) return std::nullopt;
  if (!distances && !is_length(others[0])) {
    source.note("column ", table.column_name(others[0]), " was taken for the weight");
  }
  return others[0];
}

inline EdgeColumns find_edge_columns(Source& source, const Table& table, const GraphFileOptions& options) {
  const std::string& weight_name = options.weight_column;
  EdgeColumns columns;
  if (!weight_name.empty() && weight_name != "none") columns.weight = table.pick_column(weight_name);
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < table.width(); ++column) {
    if (weight_name.empty() && !options.distances && !columns.weight && has_weight_heading(table, column)) {
      columns.weight = column;
    }
    const bool is_row_index = column == 0 && table.has_row_index();
    if (columns.weight == column || is_row_index) continue;
    (table.kind(column) == ColumnKind::empty ? columns.blank : others).push_back(column);
  }

  std::optional<EdgeEnds> ends;
  if (!options.end_columns.empty()) {
    const EdgeEnds picked{table.pick_column(options.end_columns[0]), table.pick_column(options.end_columns[1])};
    if (picked[0] == picked[1] || columns.weight == picked[0] || columns.weight == picked[1]) {
      source.fail("the two ends and the weight must be different columns");
    }
    // What stands before the ends is the number or the time of an edge.
    std::erase_if(others, [&](std::size_t column) {
      return (column < std::min(picked[0], picked[1]) && !holds_lengths(table, column)) || numbers_edges(table, column);
    });
    for (const std::size_t end : picked) std::erase(columns.blank, end);
    ends = picked;
  }
  for (const Cells& header : table.headers()) ends = ends ? ends : find_named_ends(header);
  if (!ends && table.has_row_index() && table.kind(0) == ColumnKind::words) {
    source.fail("this seems to be a full matrix with named rows, not an edge list; set format (--graph-format matrix)");
  }
  if (!ends && others.size() < 2) {
    source.fail("an edge list needs two columns of vertices, but this file has ", others.size(), "; is it a signal?");
  }
  columns.ends_are_named = ends.has_value();
  columns.ends = ends ? *ends : EdgeEnds{others[0], others[1]};
  for (const std::size_t end : columns.ends) std::erase(others, end);
  if (columns.weight || weight_name == "none") {
    columns.blank.clear();
  } else {
    columns.weight = find_weight(source, table, others, options.distances);
  }
  return columns;
}

}  // namespace mcsfb::detail
