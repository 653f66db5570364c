// Signals and coordinates in a text table, put in the order of the vertices.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/time_rows.hpp"
#include "mcsfb/io/text/values.hpp"

namespace mcsfb::detail {

struct ParsedSignals {
  DenseArray array{};
  bool by_vertex = false;            ///< The file said which vertex each row belongs to.
  std::vector<std::string> names{};  ///< Of the rows, if the caller gave no vertices.
  std::vector<std::string> column_names{};
  std::vector<std::string> columns{};  ///< The names or else the positions of those that were read.
  std::string format = "table";
  bool is_transposed = false;  ///< The file had a row for each signal.
};

/// A column with decimal commas looks like two columns, or like `vertex,value` rows. Returns whether it is one.
inline bool is_decimal_comma_column(Source& source, const SignalFileOptions& options, Wanted wanted) {
  const TextOptions& text = options.text;
  if (text.separator || !text.decimal_comma.value_or(true) || options.vertex_column.value_or(false)) return false;
  if (wanted == Wanted::coordinates || find_separator(source.bytes) != ',') return false;
  Cells lines;
  std::string_view heading;
  Cells keys;
  for (std::string_view rest = source.bytes; !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.empty() || is_comment(line) || (lines.empty() && !looks_like_value(line))) {
      if (lines.empty() && !line.empty()) heading = line;
      continue;
    }
    if (contains(line, " ") || !(is_missing(line) || parse_number(line, true))) return false;
    lines.push_back(line);
    keys.push_back(line.substr(0, line.find(',')));
  }
  if (lines.empty() || contains(heading, ",")) return false;
  if (text.decimal_comma) return true;
  const bool has_header = !heading.empty() && !is_comment(heading);
  const bool has_vertices = options.vertex_column.value_or(true) && look_like_vertices(keys, options.vertices);
  if (has_vertices && !has_header) return false;
  const bool certain = std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    const std::size_t comma = line.find(',');
    return comma == std::string_view::npos || line.starts_with("-0,") ||
           (line.substr(comma).starts_with(",0") && line.size() > comma + 2);
  });
  if (!has_vertices && (certain || has_header)) {
    source.note("its commas were taken for decimal commas");
    return true;
  }
  source.fail_at(line_after({source.bytes.data(), lines[0].data()}), excerpt(lines[0]),
                 " may be one number or two; set decimal_comma (--decimal comma or --decimal point)");
}

/// The row of each vertex. In a single column, a missing value is an empty line, which only the count can reveal.
inline std::vector<Index> rows_in_file_order(const Grid& grid, Index count) {
  const bool has_gaps = grid.rows() + grid.empty_rows_before(grid.rows() - 1) == count ||
                        grid.rows() + grid.table().empty_rows() == count;
  std::vector<Index> rows(has_gaps ? count : grid.rows(), -1);
  for (Index row = 0; row < grid.rows(); ++row) rows[row + (has_gaps ? grid.empty_rows_before(row) : 0)] = row;
  return rows;
}

inline constexpr std::string_view not_vertices =
    "; if the column holds no vertices, set vertex_column (--no-vertex-column)";

/// The row of each vertex, or -1, from the column that names them.
inline std::vector<Index> rows_by_vertex(const Source& source, const Grid& grid, std::size_t column,
                                         const VertexLabels& labels) {
  const std::vector<Index> vertices = match_vertices(grid.keys(column), labels);
  std::vector<Index> rows(labels.count > 0 ? labels.count : grid.rows(), -1);
  for (Index row = 0; row < grid.rows(); ++row) {
    const auto refuse = [&](const auto&... cause) { source.fail_at(grid.line(row), cause..., not_vertices); };
    if (vertices[row] < 0) refuse(excerpt(grid.cell(row, column)), " is none of the ", rows.size(), " vertices");
    Index& place = rows[vertices[row]];
    if (place >= 0) refuse("vertex ", excerpt(grid.cell(row, column)), " was given on line ", grid.line(place));
    place = row;
  }
  return rows;
}

/// Names that the caller has no vertices for. They stay in the file's order.
inline std::vector<std::string> read_own_names(const Source& source, const Grid& grid, std::size_t column,
                                               Wanted wanted) {
  std::vector<std::string> names(grid.rows());
  for (Index row = 0; row < grid.rows(); ++row) names[row] = normalized_text(without_text_mark(grid.cell(row, column)));
  rows_by_vertex(source, grid, column, {.count = std::ssize(names), .names = names});
  if (wanted != Wanted::coordinates && !std::is_sorted(names.begin(), names.end(), in_natural_order)) {
    source.fail("the rows have names that are not in order, so the graph's vertices are needed to place them",
                not_vertices);
  }
  return names;
}

inline DenseArray read_cells(const Source& source, const Grid& grid, const std::vector<Index>& rows,
                             const std::vector<std::size_t>& columns, const SignalFileOptions& options) {
  NumberReader numbers(source, options.text.decimal_comma, grid.table().separator() == ';');
  numbers.allow_infinite(options.allow_infinite);
  DenseArray array{std::ssize(rows), std::ssize(columns)};
  array.values.assign(rows.size() * columns.size(), std::nan(""));
  for (Index vertex = 0; vertex < array.rows; ++vertex) {
    const Index row = rows[vertex];
    if (row < 0 && !allows_missing(options)) {
      source.fail("vertex ", excerpt(options.vertices.label(vertex)), " has no value");
    }
    for (Index j = 0; j < array.columns && row >= 0; ++j) {
      if (columns[j] == no_column) continue;
      const std::string_view cell = grid.cell(row, columns[j]);
      if (allows_missing(options) && is_missing(cell)) continue;
      array.values.set(j * array.rows + vertex, numbers.read(cell, grid.line(row)));
    }
  }
  numbers.finish();
  return array;
}

/// Words need names to match. Points that have identifiers such as 10, 20 and 30 are named by them.
inline bool can_place_rows(const Grid& grid, std::size_t column, const VertexLabels& labels, Wanted wanted) {
  if (!labels.names.empty()) return true;
  if (grid.table().kind(column) == ColumnKind::words) return false;
  if (wanted != Wanted::coordinates || labels.count > 0) return true;
  return std::ranges::count(match_vertices(grid.keys(column), labels), -1) == 0;
}

/// The places of the columns that the caller asked for, among `count` that may have `names`. All, if there are none.
inline std::vector<Index> pick_places(const Source& source, const std::vector<std::string>& asked, Index count,
                                      const std::vector<std::string>& names) {
  std::vector<Index> places;
  for (Index place = 0; place < count && asked.empty(); ++place) places.push_back(place);
  for (const std::string& name : asked) {
    Index position = 0;
    if (!parse_plain(name, position) || position < 1 || position > count) {
      auto found = std::find(names.begin(), names.end(), name);
      if (found == names.end()) {
        found = std::ranges::find_if(names, [&](const std::string& other) { return keyword(other) == keyword(name); });
      }
      if (found == names.end()) {
        source.fail("there is no column ", excerpt(name), "; the columns are numbered 1 to ", count,
                    names.empty() ? "" : ", and named ", listed(names));
      }
      position = found - names.begin() + 1;
    }
    places.push_back(position - 1);
  }
  return places;
}

inline void name_columns(ParsedSignals& parsed, const std::vector<Index>& places,
                         const std::vector<std::string>& names) {
  for (const Index place : places) parsed.columns.push_back(names.empty() ? std::to_string(place + 1) : names[place]);
  if (!names.empty()) parsed.column_names = parsed.columns;
}

inline ParsedSignals read_time_rows(Source& source, const Grid& grid, const TimeRows& layout,
                                    const SignalFileOptions& options, Wanted wanted) {
  const auto absent = std::find(layout.columns.begin(), layout.columns.end(), no_column);
  if (absent != layout.columns.end() && !allows_missing(options)) {
    source.fail("vertex ", excerpt(options.vertices.label(absent - layout.columns.begin())), " has no column");
  }
  if (!layout.others.empty()) {
    source.note(layout.others.size(), " column(s), such as ", grid.table().column_name(layout.others[0]),
                ", belong to no vertex and were ignored");
  }
  std::vector<std::string> times(layout.times.empty() ? 0 : grid.rows() - layout.first_row);
  for (const std::size_t column : layout.times) {
    for (Index row = 0; row < std::ssize(times); ++row) {
      if (column != layout.times[0]) times[row] += ' ';
      times[row] += without_text_mark(grid.cell(layout.first_row + row, column));
    }
  }
  if (times.size() > 1 && options.column.empty() &&
      is_one_of(keyword(times.back()), {"total", "sum", "mean", "average"})) {
    source.note("the last row, ", excerpt(times.back()), ", was read as a signal like the others");
  }
  std::vector<Index> rows = pick_places(source, asked_columns(options, wanted), grid.rows() - layout.first_row, times);
  ParsedSignals parsed{.by_vertex = layout.named > 0, .is_transposed = true};
  name_columns(parsed, rows, times);
  for (Index& row : rows) row += layout.first_row;
  parsed.array = transposed(read_cells(source, grid, rows, layout.columns, options));
  return parsed;
}

inline ParsedSignals read_signal_table(Source& source, const SignalFileOptions& options, Wanted wanted) {
  TextOptions text = options.text;
  if (is_decimal_comma_column(source, options, wanted)) text.separator = ' ';
  const Grid grid(source, text);
  if (const auto layout = find_time_rows(source, grid, options, wanted)) {
    return read_time_rows(source, grid, *layout, options, wanted);
  }
  const SignalColumns columns = find_signal_columns(source, grid, options, wanted);
  const VertexLabels& labels = options.vertices;
  ParsedSignals parsed;
  const bool has_row_per_signal = !columns.vertex && std::ssize(columns.values) == labels.count;
  std::vector<Index> rows = rows_in_file_order(grid, has_row_per_signal ? 0 : labels.count);
  if (columns.vertex && can_place_rows(grid, *columns.vertex, labels, wanted)) {
    rows = rows_by_vertex(source, grid, *columns.vertex, labels);
    parsed.by_vertex = true;
    if (grid.table().headers().empty() && options.axes.empty()) {
      source.note("column ", *columns.vertex + 1, " was taken for the vertices");
    }
  } else if (columns.vertex && labels.count == 0) {
    parsed.names = read_own_names(source, grid, *columns.vertex, wanted);
  } else if (columns.vertex) {
    source.note("the graph has no names to match column ", grid.table().column_name(*columns.vertex),
                " with; the rows were taken in order");
  }
  parsed.array = read_cells(source, grid, rows, columns.values, options);
  for (const std::size_t column : columns.values) parsed.columns.push_back(grid.table().column_label(column));
  if (const auto& headers = grid.table().headers(); headers.size() == 1) {
    for (const std::size_t column : columns.values) {
      parsed.column_names.emplace_back(without_text_mark(headers[0][column]));
    }
  }
  return parsed;
}

}  // namespace mcsfb::detail
