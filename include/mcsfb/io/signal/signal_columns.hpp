// Which columns of a table of signals or coordinates hold vertices, and which values.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/axis_columns.hpp"
#include "mcsfb/io/signal/grid.hpp"

namespace mcsfb::detail {

enum class Wanted { one_signal, signals, coordinates };

/// The names or positions that the caller picked, if any.
inline std::vector<std::string> asked_columns(const SignalFileOptions& options, Wanted wanted) {
  if (wanted == Wanted::coordinates && !options.axes.empty()) return options.axes;
  return options.column.empty() ? std::vector<std::string>() : std::vector{options.column};
}

struct SignalColumns {
  std::optional<std::size_t> vertex{};
  std::vector<std::size_t> values{};
};

/// A first column of numbers that no header explains.
inline bool holds_vertex_numbers(const Grid& grid, std::size_t column, const VertexLabels& labels) {
  const Cells& comment = grid.table().commented_header();
  const bool is_ours =
      grid.table().is_headed(column, {"signal1"}) || (!comment.empty() && comment[column] == "signal_1");
  return !is_ours && !grid.table().is_headed(column, {"x"}) && look_like_vertices(grid.keys(column), labels);
}

inline bool is_vertex_heading(std::string_view cell) {
  return is_one_of(keyword(cell), {"vertex", "node", "vertexid", "nodeid"});
}

/// Such as `station_id` or `StationID`, but not `humid` or `HUMID`.
inline bool is_identifier_heading(std::string_view name) {
  if (name.size() < 3 || lower_case(name.substr(name.size() - 2)) != "id") return false;
  const char before = name[name.size() - 3];
  return before == '_' || before == ' ' || before == '-' || (before >= 'a' && name[name.size() - 2] == 'I');
}

inline std::optional<std::size_t> find_vertex_column(const Source& source, const Grid& grid,
                                                     const std::vector<std::size_t>& candidates,
                                                     const SignalFileOptions& options, Wanted wanted) {
  const Table& table = grid.table();
  const VertexLabels& labels = options.vertices;
  for (const std::size_t column : candidates) {
    if (table.is_headed(column, is_vertex_heading)) return column;
  }
  for (const std::size_t column : candidates) {
    if (labels.names.empty() || table.kind(column) != ColumnKind::words) continue;
    if (look_like_vertices(grid.keys(column), labels)) return column;
  }
  for (const std::size_t column : candidates) {
    if (table.is_headed(column, {"id"}) || (column == 0 && table.is_headed(0, {"index"}))) return column;
  }
  const std::size_t first = candidates.front();
  if (options.vertex_column || table.is_headed(first, is_identifier_heading)) return first;
  if (table.kind(first) == ColumnKind::words) {
    const bool labels_a_signal = grid.rows() != labels.count && std::ssize(candidates) - 1 == labels.count;
    return labels_a_signal ? std::nullopt : std::optional(first);
  }
  if (wanted == Wanted::coordinates && !options.axes.empty()) {
    const bool identifies =
        labels.count > 0 ? look_like_vertices(grid.keys(first), labels) : are_identifiers(grid.keys(first));
    return first == 0 && identifies ? std::optional(first) : std::nullopt;
  }
  const bool found = wanted == Wanted::coordinates ? first_identifies_points(source, grid, candidates, labels)
                                                   : holds_vertex_numbers(grid, first, labels);
  return found ? std::optional(first) : std::nullopt;
}

/// Columns of words beside the values. In a single row, a word past its label is a broken value, and so is `3 mm`.
inline void drop_remarks(Source& source, const Grid& grid, std::vector<std::size_t>& columns) {
  const auto has_words = [&](std::size_t column) { return grid.table().kind(column) == ColumnKind::words; };
  if (std::all_of(columns.begin(), columns.end(), has_words)) return;
  std::erase_if(columns, [&](std::size_t column) {
    const Cells words = words_of(grid.cell(0, column));
    const bool has_unit = !words.empty() && (is_number(words[0]) || words[0].ends_with('%'));
    const bool is_remark =
        has_words(column) && !has_unit && (grid.rows() > 1 || (column == 0 && !looks_like_value(grid.cell(0, 0))));
    if (is_remark) source.note("column ", grid.table().column_name(column), " holds words and was ignored");
    return is_remark;
  });
}

inline SignalColumns find_signal_columns(Source& source, const Grid& grid, const SignalFileOptions& options,
                                         Wanted wanted) {
  const Table& table = grid.table();
  SignalColumns columns;
  std::vector<std::size_t> rest = grid.used_columns(options.vertices.count);
  for (const std::string& name : asked_columns(options, wanted)) {
    columns.values.push_back(table.pick_column(name));
    std::erase(rest, columns.values.back());
  }
  if (options.vertex_column.value_or(true) && !rest.empty() && rest.size() + columns.values.size() > 1) {
    columns.vertex = find_vertex_column(source, grid, rest, options, wanted);
  }
  if (!columns.values.empty()) return columns;

  if (columns.vertex) std::erase(rest, *columns.vertex);
  if (table.has_row_index() && rest.size() > 1) std::erase(rest, 0);
  drop_remarks(source, grid, rest);
  if (rest.size() == 1 && table.is_headed(rest[0], {"vertex", "node"})) {
    source.fail("the file has vertices, but no values");
  }
  if (wanted == Wanted::coordinates) keep_axes(source, table, rest, options.geographic);
  columns.values = rest;
  return columns;
}

}  // namespace mcsfb::detail
