// Tables with a column for each vertex and a row for each signal, as loggers write them: often under a header of
// identifiers, and beside a column of times.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/signal_columns.hpp"

namespace mcsfb::detail {

inline constexpr std::size_t no_column = std::numeric_limits<std::size_t>::max();

struct TimeRows {
  std::vector<std::size_t> columns{};  ///< Of each vertex, or `no_column`.
  bool by_vertex = false;              ///< The file said which vertex each column belongs to.
  Index first_row = 0;                 ///< 1 if the identifiers are numbers, which did not pass for a header.
  std::size_t time = no_column;        ///< The column that names the signals.
  std::vector<std::size_t> others{};   ///< Those that are no vertex, with the times.
};

inline bool is_time_heading(std::string_view cell) {
  return is_one_of(keyword(cell), {"time", "t", "date", "datetime", "timestamp", "step", "year", "day", "hour"});
}

inline bool has_time_heading(const Table& table, std::size_t column) {
  return std::ranges::any_of(table.headers(), [&](const Cells& header) { return is_time_heading(header[column]); });
}

/// The layout that `heading` gives, if it names all the vertices or, for names and not numbers, most of them.
inline std::optional<TimeRows> match_heading(const Grid& grid, const Cells& heading, Index first_row,
                                             const std::vector<std::size_t>& used, const VertexLabels& labels) {
  std::vector<VertexKey> keys;
  keys.reserve(used.size());
  for (const std::size_t column : used) keys.push_back({heading[column]});
  std::vector<Index> vertices = match_vertices(keys, labels);
  if (!labels.names.empty() && std::ranges::count(vertices, -1) > 0) {
    std::vector<std::string> plain(keys.size());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (vertices[i] < 0) keys[i].cell = plain[i] = plain_identifier(std::string(keys[i].cell));
    }
    vertices = match_vertices(keys, labels);
  }
  TimeRows layout{.columns = std::vector(labels.count, no_column), .by_vertex = true, .first_row = first_row};
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (vertices[i] >= 0 && layout.columns[vertices[i]] != no_column) return std::nullopt;
    (vertices[i] < 0 ? layout.others.emplace_back() : layout.columns[vertices[i]]) = used[i];
  }
  const Table& table = grid.table();
  const bool is_named = !labels.names.empty();
  for (const std::size_t column : layout.others) {
    if (has_vertex_heading(table, column)) return std::nullopt;
    if (is_named && look_like_vertices(grid.keys(column), labels)) return std::nullopt;
    const bool labels_rows = column == 0 && !is_number(heading[0]);
    if (layout.time == no_column && (labels_rows || is_time_heading(heading[column]))) layout.time = column;
  }
  const Index matched = std::ssize(used) - std::ssize(layout.others);
  const bool is_square = grid.rows() - first_row == labels.count;
  const bool has_times = layout.time != no_column && (is_time_heading(heading[layout.time]) ||
                                                      (first_row == 0 && table.kind(layout.time) == ColumnKind::words));
  bool fits = matched == labels.count;
  if (is_named) {
    // A header that differs from the vertices only in a few names, and not in order, leaves the columns as they are.
    bool in_order = first_row == 0 && !has_times && std::ssize(used) == labels.count;
    for (Index i = 0; i < labels.count && in_order; ++i) in_order = vertices[i] < 0 || vertices[i] == i;
    fits = fits || (!is_square && !in_order && 2 * matched > std::max(labels.count, std::ssize(used)));
  } else {
    // A row of values may count up too, and so may the names of the signals in a square table.
    fits = fits && layout.others.size() <= 1 && (has_times || (first_row == 0 && !is_square));
  }
  return fits ? std::optional(layout) : std::nullopt;
}

/// A first row of different whole numbers, above a second that is not whole.
inline void warn_of_identifier_row(Source& source, const Grid& grid, const std::vector<std::size_t>& columns) {
  constexpr std::size_t fewest_columns = 4;  // Fewer can be whole by chance.
  if (grid.rows() < 2 || columns.size() < fewest_columns) return;
  std::vector<Index> numbers;
  bool all_whole = true;
  for (const std::size_t column : columns) {
    numbers.push_back(parse_count(grid.cell(0, column)));
    all_whole = all_whole && parse_count(grid.cell(1, column)) >= 0;
  }
  if (all_whole || !are_identifiers(numbers)) return;
  source.note("line ", grid.line(0), " was taken for a signal, but may hold identifiers; set header (--header or ",
              "--no-header)");
}

/// Without identifiers, only the number of columns shows the layout.
inline std::optional<TimeRows> match_width(Source& source, const Grid& grid, std::vector<std::size_t> used,
                                           const SignalFileOptions& options, Wanted wanted) {
  const Table& table = grid.table();
  const Index count = options.vertices.count;
  if (grid.rows() == count || std::ssize(used) < count || std::ssize(used) > count + 1) return std::nullopt;
  const bool has_times = std::ssize(used) > count && has_time_heading(table, used[0]);
  if (!has_times && options.vertex_column.value_or(true) && find_vertex_column(source, grid, used, options, wanted)) {
    return std::nullopt;
  }
  TimeRows layout;
  if (std::ssize(used) > count) {
    const bool has_labels =
        table.kind(used[0]) == ColumnKind::words && (grid.rows() > 1 || !looks_like_value(grid.cell(0, 0)));
    if (!has_times && !has_labels) return std::nullopt;
    layout.time = used[0];
    used.erase(used.begin());
  }
  layout.columns = used;
  if (table.headers().empty() && !options.text.header) warn_of_identifier_row(source, grid, used);
  return layout;
}

inline std::optional<TimeRows> find_time_rows(Source& source, const Grid& grid, const SignalFileOptions& options,
                                              Wanted wanted) {
  const Table& table = grid.table();
  const VertexLabels& labels = options.vertices;
  if (labels.count < 2 || 2 * static_cast<Index>(table.width()) <= labels.count) return std::nullopt;
  if (options.vertex_column.value_or(false) || !options.axes.empty()) return std::nullopt;
  const std::vector<std::size_t> used = grid.used_columns(labels.count);
  std::optional<TimeRows> layout;
  for (const Cells& header : table.headers()) {
    if (!layout) layout = match_heading(grid, header, 0, used, labels);
  }
  if (table.headers().empty() && !options.text.header && grid.rows() > 1) {
    Cells first;
    for (std::size_t column = 0; column < table.width(); ++column) first.push_back(grid.cell(0, column));
    layout = match_heading(grid, first, 1, used, labels);
  }
  if (!layout) return match_width(source, grid, used, options, wanted);
  // In a square table with no times, a name can only pick a column.
  const bool picks_name = !options.column.empty() && parse_count(options.column) < 0;
  if (picks_name && layout->time == no_column && grid.rows() == labels.count) return std::nullopt;
  std::erase(layout->others, layout->time);
  if (!layout->others.empty()) {
    source.note(layout->others.size(), " column(s), such as ", table.column_name(layout->others[0]),
                ", belong to no vertex and were ignored");
  }
  return layout;
}

}  // namespace mcsfb::detail
