// Tables with a row for each time and a column for each vertex, as loggers write them. The four rules are those of
// docs/files.md: 1, which columns hold times; 2, which way round the table is; 3, columns by name; 4, columns in order.
#pragma once

#include <algorithm>
#include <iterator>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/signal_columns.hpp"

namespace mcsfb::detail {

inline constexpr std::size_t no_column = std::numeric_limits<std::size_t>::max();

struct TimeRows {
  Cells heading{};                     ///< A cell for each column, which is empty if the table has no header.
  Index first_row = 0;                 ///< 1 if the heading is made of numbers, and so did not pass for a header.
  Index named = 0;                     ///< How many vertices have placed their columns by name.
  std::vector<std::size_t> columns{};  ///< Of each vertex, or `no_column`.
  std::vector<std::size_t> times{};    ///< The columns that name the signals.
  std::vector<std::size_t> others{};   ///< Those that are neither.
};

/// Rule 1. A unit may follow, as in `Time (s)`. Short words may also name vertices, so the caller can rule them out.
inline bool is_time_heading(std::string_view cell, bool allow_short) {
  const std::string_view name = cell.substr(0, cell.find_first_of("([/"));
  const std::string first_word = lower_case({name.begin(), std::ranges::find_if_not(name, is_letter)});
  if (is_one_of(first_word, {"time", "date", "datetime", "timestamp", "timestep"}))
    return std::ranges::none_of(name, is_digit);
  return allow_short && is_one_of(keyword(name), {"t", "step", "year", "month", "day", "hour", "minute", "second"});
}

/// Sorts the `used` columns by their headings. A heading that repeats a vertex places none.
inline TimeRows read_heading(const Cells& heading, const std::vector<std::size_t>& used, const VertexLabels& labels) {
  std::vector<std::string> plain(used.size());
  Cells keys(used.size());
  for (std::size_t i = 0; i < used.size(); ++i) keys[i] = heading[used[i]];
  const std::vector<Index> as_written = match_vertices(keys, labels);
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (as_written[i] < 0) keys[i] = plain[i] = plain_identifier(std::string(keys[i]));
  }
  const std::vector<Index> vertices = match_vertices(keys, labels);
  TimeRows layout{.heading = heading, .columns = std::vector(labels.count, no_column)};
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (vertices[i] >= 0) layout.columns[vertices[i]] = used[i];
  }
  layout.named = labels.count - std::ranges::count(layout.columns, no_column);
  if (layout.named + std::ranges::count(vertices, -1) < std::ssize(used)) layout.named = 0;
  bool is_leading = true;
  for (std::size_t i = 0; i < used.size(); ++i) {
    const bool is_time = vertices[i] < 0 && is_time_heading(heading[used[i]], is_leading || layout.named > 0);
    if (vertices[i] < 0) (is_time ? layout.times : layout.others).push_back(used[i]);
    is_leading = is_leading && (is_time || heading[used[i]].empty());
  }
  return layout;
}

/// Rule 3. Numbers must name every vertex and little else, since values may count up too.
inline bool names_vertices(const TimeRows& layout, const VertexLabels& labels) {
  if (labels.names.empty()) return layout.named == labels.count && layout.others.size() <= 1;
  return layout.named == labels.count || (2 * layout.named > labels.count && layout.named > std::ssize(layout.others));
}

/// The header that names the most vertices. Without a header, a first row that names vertices or times serves.
inline TimeRows find_heading(const Grid& grid, const std::vector<std::size_t>& used, const SignalFileOptions& options) {
  const std::vector<Cells>& headers = grid.table().headers();
  const VertexLabels& labels = options.vertices;
  TimeRows best = read_heading(headers.empty() ? Cells(grid.table().width()) : headers[0], used, labels);
  for (std::size_t row = 1; row < headers.size(); ++row) {
    TimeRows other = read_heading(headers[row], used, labels);
    if (other.named > best.named) best = std::move(other);
  }
  if (!headers.empty() || options.text.header || grid.rows() < 2) return best;
  TimeRows first = read_heading(grid.row(0), used, labels);
  first.first_row = 1;
  if (names_vertices(first, labels)) return labels.names.empty() && first.times.empty() ? best : first;
  const bool stands_above_times = !first.times.empty() && looks_like_value(grid.cell(1, first.times[0]));
  return stands_above_times && std::ranges::none_of(first.heading, is_vertex_heading) ? first : best;
}

/// Rule 2. A table with as many rows as vertices has a row for each, unless its header shows otherwise. Numbers there
/// may count signals, and a name that the caller picks from a table without times can only be that of a column.
inline bool may_have_time_rows(const Grid& grid, const TimeRows& layout, const SignalFileOptions& options) {
  const VertexLabels& labels = options.vertices;
  if (options.vertex_axis) return options.vertex_axis == 1;
  if (grid.rows() != labels.count || layout.first_row > 0 || !layout.times.empty()) return true;
  if (layout.named < labels.count) return false;
  if (labels.names.empty()) return grid.table().kind(0) == ColumnKind::words;
  return !layout.others.empty() || options.column.empty() || parse_count(options.column) >= 0;
}

/// Rule 4 comes before rule 3 in a table of nothing but values, if every name that it has stands in its own place.
inline bool is_only_renamed(const Grid& grid, const TimeRows& layout, const std::vector<std::size_t>& used) {
  if (layout.others.empty() || !layout.times.empty() || layout.first_row > 0) return false;
  const auto is_in_place = [](std::size_t found, std::size_t place) { return found == place || found == no_column; };
  return grid.table().kind(0) != ColumnKind::words && std::ranges::equal(layout.columns, used, is_in_place);
}

/// Rule 3. Nothing, if a column names the vertices too.
inline std::optional<TimeRows> place_by_name(const Grid& grid, TimeRows layout, const VertexLabels& labels) {
  for (const std::size_t column : layout.others) {
    if (grid.table().is_headed(column, is_vertex_heading)) return std::nullopt;
    const bool may_hold_names = column == 0 || grid.table().kind(column) == ColumnKind::words;
    if (may_hold_names && !labels.names.empty() && look_like_vertices(grid.keys(column), labels)) return std::nullopt;
  }
  const bool labels_rows = layout.times.empty() ? !is_number(layout.heading[0]) : layout.heading[0].empty();
  if (labels_rows && std::erase(layout.others, 0) > 0 && layout.times.empty()) layout.times = {0};
  return layout;
}

/// For columns that were taken in order, under a row that seems to have meant another.
inline void warn_of_unused_names(Source& source, const Grid& grid, const TimeRows& layout,
                                 const SignalFileOptions& options) {
  constexpr std::size_t fewest_columns = 4;  // Fewer can be whole numbers by chance.
  const bool has_header = layout.first_row > 0 || !grid.table().headers().empty();
  Cells names;
  for (const std::size_t column : layout.columns)
    names.push_back(has_header ? layout.heading[column] : grid.cell(0, column));
  if (!has_header) {
    if (options.text.header || grid.rows() < 2 || names.size() < fewest_columns || !are_identifiers(names)) return;
    const auto is_whole = [&](std::size_t column) { return parse_count(grid.cell(1, column)) >= 0; };
    if (std::ranges::all_of(layout.columns, is_whole)) return;
    return source.note("line ", grid.line(0), " was taken for a signal, but may hold identifiers; set header ",
                       "(--header or --no-header)");
  }
  if (options.vertices.names.empty() && !are_identifiers(names)) return;
  for (Index vertex = 0; vertex < options.vertices.count; ++vertex) {
    if (names[vertex] == options.vertices.label(vertex)) continue;
    return source.note("the header does not match the vertices, so the columns were taken in order, and vertex ",
                       excerpt(options.vertices.label(vertex)), " got the values of ", excerpt(names[vertex]),
                       "; to place them by name, spell the names as the graph does");
  }
}

/// pandas leaves its index without a name.
inline bool has_index(const Table& table) {
  return !table.headers().empty() && table.headers()[0][0].empty();
}

/// Rule 4. Beside the times and the index of pandas, surplus columns of words are labels or remarks.
inline TimeRows place_in_order(const Grid& grid, const TimeRows& found, const std::vector<std::size_t>& used,
                               Index count) {
  TimeRows layout{.heading = found.heading, .first_row = found.first_row, .times = found.times};
  std::ranges::set_difference(used, found.times, std::back_inserter(layout.columns));
  if (has_index(grid.table()) && std::erase(layout.columns, 0) > 0 && layout.times.empty()) layout.times = {0};
  Index surplus = std::ssize(layout.columns) - count;
  std::erase_if(layout.columns, [&](std::size_t column) {
    const bool has_words =
        grid.table().kind(column) == ColumnKind::words && (grid.rows() > 1 || !looks_like_value(grid.cell(0, column)));
    if (!has_words || (layout.times.empty() && column != used[0]) || surplus-- <= 0) return false;
    (layout.times.empty() ? layout.times : layout.others).push_back(column);
    return true;
  });
  return layout;
}

/// Rule 2. Times may count up as vertices do, and so does the index of pandas beside a column for each vertex.
inline bool has_vertex_column(Source& source, const Grid& grid, const TimeRows& layout,
                              const std::vector<std::size_t>& used, const SignalFileOptions& options, Wanted wanted) {
  const Table& table = grid.table();
  const auto column =
      options.vertex_column.value_or(true) ? find_vertex_column(source, grid, used, options, wanted) : std::nullopt;
  if (!column || is_time_heading(layout.heading[*column], true)) return false;
  const bool counts_rows = parse_count(grid.cell(grid.rows() - 1, *column)) == grid.rows() - 1;
  if (*column == 0 && has_index(table) && counts_rows && std::ssize(layout.columns) == options.vertices.count)
    return false;
  const bool is_headed = table.is_headed(*column, is_vertex_heading) || table.is_headed(*column, {"id"});
  if (!is_headed && table.kind(*column) == ColumnKind::numbers &&
      grid.rows() < std::min(std::ssize(used), options.vertices.count)) {
    source.warn("column ", table.column_name(*column), " was taken for some of the vertices, but may count times; ",
                "head it 'vertex' or 'time'");
  }
  return true;
}

inline std::optional<TimeRows> find_time_rows(Source& source, const Grid& grid, const SignalFileOptions& options,
                                              Wanted wanted) {
  const Index count = options.vertices.count;
  if (count < 2 || 2 * static_cast<Index>(grid.table().width()) <= count) return std::nullopt;
  if (options.vertex_column.value_or(false) || !options.axes.empty()) return std::nullopt;
  if (wanted == Wanted::coordinates && grid.rows() == count) return std::nullopt;
  const std::vector<std::size_t> used = grid.used_columns(count);
  const TimeRows found = find_heading(grid, used, options);
  if (!may_have_time_rows(grid, found, options)) return std::nullopt;
  if (names_vertices(found, options.vertices) && !is_only_renamed(grid, found, used)) {
    return place_by_name(grid, found, options.vertices);
  }
  TimeRows layout = place_in_order(grid, found, used, count);
  if (has_vertex_column(source, grid, layout, used, options, wanted)) return std::nullopt;
  if (const Index columns = std::ssize(layout.columns); columns != count) {
    if (found.times.empty() || columns == 0) return std::nullopt;
    const std::string cause = concatenate("beside the times in column ", excerpt(found.heading[found.times[0]]),
                                          " there are ", columns, " column(s), but the graph has ", count, " vertices");
    if (grid.rows() != count || options.vertex_axis) source.fail(cause);
    source.note(cause, ", so each row was taken for a vertex; to settle it, set vertex_axis (--vertex-axis 1)");
    return std::nullopt;
  }
  warn_of_unused_names(source, grid, layout, options);
  return layout;
}

}  // namespace mcsfb::detail
