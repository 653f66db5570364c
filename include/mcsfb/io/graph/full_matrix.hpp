// Graphs as full square matrices: arrays, and tables that are bare or have labels as pandas and R write them.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "mcsfb/io/graph/edge_columns.hpp"
#include "mcsfb/io/graph/entries.hpp"

namespace mcsfb::detail {

inline Entries entries_of_array(const Source& source, const DenseArray& array) {
  if (array.rows != array.columns) {
    source.fail("the matrix is not square: it has ", array.rows, " rows and ", array.columns,
                " columns; points need --knn or --radius, and a list of edges must be saved as text");
  }
  Entries entries{.vertices = {.count = array.rows}};
  for (Index column = 0; column < array.columns; ++column) {
    for (Index row = 0; row < array.rows; ++row) {
      if (!is_finite(array(row, column))) source.fail("the entry at [", row, ", ", column, "] is NaN or infinite");
      if (array(row, column) != 0.0) entries.add(row, column, array(row, column), 0);
    }
  }
  return entries;
}

/// The labels of the columns, after an empty corner.
inline bool is_matrix_header(const Cells& cells) {
  return cells.size() > 2 && cells[0].empty() && !cells[1].empty() && !cells[2].empty();
}

/// The number that a cell stands for. An empty one is no edge, and pandas and R write truth values as words.
inline std::string_view matrix_entry(std::string_view cell) {
  if (is_one_of(cell, {"", "False", "FALSE", "false"})) return "0";
  return is_one_of(cell, {"True", "TRUE", "true"}) ? "1" : cell;
}

struct MatrixLayout {
  Index size = 0;
  bool labels_in_first_row = false;  ///< They are numbers, which did not pass for a header.
  bool labels_in_first_column = false;
  bool has_zero_diagonal = false;    ///< Or one of NaN or infinity, as correlations and their transforms have.
  bool has_matching_labels = false;  ///< The first row has the name of the first column, under an empty corner.
};

/// Labels that are numbers show only in the shape: there is one row or one column too many.
inline std::optional<MatrixLayout> find_matrix_layout(Source& source, const TextOptions& options) {
  const std::size_t notes = source.notes.size();
  Table table(source, options, is_matrix_header, true);
  source.notes.resize(notes);  // They are made again when the table is read.
  if (!table.headers().empty() && find_named_ends(table.headers()[0])) return std::nullopt;
  auto width = static_cast<Index>(table.width());
  const auto is_unnamed = [&](Index column) { return table.headers().empty() || table.is_headed(column, {""}); };
  while (width > 0 && table.kind(width - 1) == ColumnKind::empty && is_unnamed(width - 1)) --width;
  Index rows = 0;
  std::string corner;
  std::array<bool, 3> zeros{true, true, true};  // Below, on and above the table's own diagonal.
  for (; rows <= width + 1 && table.next(); ++rows) {
    if (rows == 0) corner = matrix_entry(table.cell(0));
    for (Index k = 0; k < 3; ++k) {
      const Index column = rows + k - 1;
      if (column < 0 || column >= width || (column == 0 && k == 1 && !looks_like_value(corner))) continue;
      const std::string_view cell = matrix_entry(table.cell(column));
      zeros[k] = zeros[k] &&
                 (parse_count(cell) == 0 || is_missing(cell) || is_spreadsheet_error(cell) || keyword(cell) == "inf");
    }
  }
  const bool may_hide_header = table.headers().empty() && options.header.value_or(true);
  if (rows == width && rows > 1 && may_hide_header && !looks_like_value(corner)) {
    return MatrixLayout{rows - 1, true, true, zeros[1]};
  }
  if (rows == width) return MatrixLayout{rows, false, false, zeros[1]};
  if (rows == width - 1) {
    const bool labels_match = table.has_row_index() && table.headers()[0][1] == corner && !is_number(corner);
    return MatrixLayout{rows, false, true, zeros[2], labels_match};
  }
  if (rows == width + 1 && width > 0 && may_hide_header) return MatrixLayout{width, true, false, zeros[0]};
  return std::nullopt;
}

using Labels = std::vector<std::string>;

/// As 0, 1, 2 and 1, 2, 3 do, and no labels at all.
inline bool count_up(const Labels& labels) {
  const Index first = !labels.empty() && labels[0] == "1" ? 1 : 0;
  for (Index i = 0; i < std::ssize(labels); ++i) {
    if (labels[i] != std::to_string(first + i)) return false;
  }
  return true;
}

inline std::unordered_map<std::string, int> places_of_labels(const Source& source, const Labels& labels) {
  std::unordered_map<std::string, int> places;
  for (const std::string& label : labels) {
    const bool is_label = !label.empty() && (!is_number(label) || parse_count(label) >= 0);
    if (is_label && places.try_emplace(label, places.size()).second) continue;
    source.fail("the matrix is not square, its first cell is broken, or ", excerpt(label), " is a label that is ",
                is_label ? "repeated" : "neither a name nor a whole number");
  }
  return places;
}

/// The vertices keep the order of the rows. Columns that have the same labels may be in another.
inline void apply_labels(const Source& source, Labels rows, Labels columns, Entries& entries) {
  const auto row_of = places_of_labels(source, rows);
  places_of_labels(source, columns);
  const auto is_row = [&](const std::string& label) { return row_of.contains(label); };
  if (std::any_of(columns.begin(), columns.end(), is_row) && !(count_up(rows) && count_up(columns))) {
    std::vector<int> vertices;
    for (const std::string& label : columns) {
      if (!is_row(label)) source.fail("the column ", excerpt(label), " has no row of that name");
      vertices.push_back(row_of.at(label));
    }
    for (Entries::Place& place : entries.places) place.column = vertices[place.column];
  } else if (rows.empty() || (count_up(rows) && !count_up(columns))) {
    rows = std::move(columns);
  }
  if (count_up(rows)) {
    entries.vertices.first = !rows.empty() && rows[0] == "1" ? 1 : 0;
  } else {
    entries.vertices.names = std::move(rows);
    entries.vertices.in_file_order = true;
  }
}

inline Entries read_matrix_table(Source& source, const TextOptions& options) {
  const std::optional<MatrixLayout> layout = find_matrix_layout(source, options);
  if (!layout) source.fail("the matrix is not square, even without a row and a column of labels");
  Table table(source, options, is_matrix_header, true);
  const std::size_t first = layout->labels_in_first_column ? 1 : 0;
  const auto label = [](std::string_view cell) { return plain_identifier(normalized_text(without_text_mark(cell))); };
  Labels rows;
  Labels columns;
  if (layout->labels_in_first_row) table.next();
  for (Index j = 0; j < layout->size && (layout->labels_in_first_row || !table.headers().empty()); ++j) {
    columns.push_back(label(layout->labels_in_first_row ? table.cell(first + j) : table.headers()[0][first + j]));
  }
  NumberReader numbers(source, options.decimal_comma, table.separator() == ';');
  Entries entries{.vertices = {.count = layout->size}};
  for (Index i = 0; i < layout->size && table.next(); ++i) {
    if (layout->labels_in_first_column) rows.push_back(label(table.cell(0)));
    for (Index j = 0; j < layout->size; ++j) {
      const std::complex<double> value = numbers.read(matrix_entry(table.cell(first + j)), table.line());
      if (value != 0.0) entries.add(i, j, value, table.line());
    }
    if (std::ssize(entries.places) > limits::file_entries) source.fail("more than ", limits::file_entries, " entries");
  }
  numbers.finish();
  apply_labels(source, std::move(rows), std::move(columns), entries);
  return entries;
}

}  // namespace mcsfb::detail
