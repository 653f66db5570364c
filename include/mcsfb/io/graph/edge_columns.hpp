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
  std::vector<std::string> words;
  for (std::size_t i = 0; i < std::min<std::size_t>(header.size(), 64); ++i) words.push_back(keyword(header[i]));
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

struct EdgeColumns {
  EdgeEnds ends{};
  std::optional<std::size_t> weight{};
  std::vector<std::size_t> blank{};  ///< Empty in the first rows, and so never judged.
};

/// Among the `others`, which are neither empty nor the ends.
inline std::optional<std::size_t> find_weight(Source& source, const Table& table, std::vector<std::size_t> others) {
  constexpr std::string_view remedy = "; set weight_column (--weight-column) to a name, a position or none";
  if (table.headers().empty()) {
    if (others.size() > 1) {
      source.fail("an edge list has 2 or 3 columns, but this has ", others.size() + 2, " and no header", remedy,
                  ", or save a full matrix as Matrix Market");
    }
    return others.empty() ? std::nullopt : std::optional(others[0]);
  }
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
  source.note("column ", table.column_name(others[0]), " was taken for the weight");
  return others[0];
}

inline EdgeColumns find_edge_columns(Source& source, const Table& table, const std::string& weight_name) {
  EdgeColumns columns;
  if (!weight_name.empty() && weight_name != "none") columns.weight = table.pick_column(weight_name);
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < table.width(); ++column) {
    if (weight_name.empty() && !columns.weight && table.is_headed(column, {"weight", "weights"})) {
      columns.weight = column;
    }
    const bool is_row_index = column == 0 && table.has_row_index();
    if (columns.weight == column || is_row_index) continue;
    (table.kind(column) == ColumnKind::empty ? columns.blank : others).push_back(column);
  }

  std::optional<EdgeEnds> ends;
  for (const Cells& header : table.headers()) ends = ends ? ends : find_named_ends(header);
  if (!ends && table.has_row_index() && table.kind(0) == ColumnKind::words) {
    source.fail("this seems to be a full matrix with named rows, not an edge list; save it as Matrix Market");
  }
  if (!ends && others.size() < 2) {
    source.fail("an edge list needs two columns of vertices, but this file has ", others.size(), "; is it a signal?");
  }
  columns.ends = ends ? *ends : EdgeEnds{others[0], others[1]};
  for (const std::size_t end : columns.ends) std::erase(others, end);
  if (columns.weight || weight_name == "none") {
    columns.blank.clear();
  } else {
    columns.weight = find_weight(source, table, others);
  }
  return columns;
}

}  // namespace mcsfb::detail
