// The cells of a table of signals, and which of its columns hold vertices and which values.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/table.hpp"
#include "mcsfb/io/vertex_keys.hpp"

namespace mcsfb::detail {

enum class Wanted { one_signal, signals, coordinates };

/// Also one such as `vertex,2019,2020`, whose names are numbers.
inline bool is_signal_header(const Cells& cells) {
  const auto is_year = [](std::string_view cell) { return cell.size() == 4 && parse_count(cell) > 999; };
  return cells.size() > 1 &&
         (is_pandas_header(cells) || (is_one_of(keyword(cells[0]), {"vertex", "node", "id", "name"}) &&
                                      std::all_of(cells.begin() + 1, cells.end(), is_year)));
}

/// All the rows of a table.
class Grid {
 public:
  Grid(Source& source, const TextOptions& options) : table_(source, options, is_signal_header) {
    while (table_.next()) {
      lines_.push_back(table_.line());
      empty_rows_.push_back(table_.empty_rows());
      for (std::size_t column = 0; column < table_.width(); ++column) cells_.push_back(table_.cell(column));
      if (cells_.size() > source.bytes.size()) source.fail_at(table_.line(), "the rows differ in length");
    }
  }

  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] Index rows() const { return std::ssize(lines_); }
  [[nodiscard]] Index line(Index row) const { return lines_[row]; }
  [[nodiscard]] Index empty_rows_before(Index row) const { return empty_rows_[row]; }
  [[nodiscard]] std::string_view cell(Index row, std::size_t column) const {
    return cells_[row * table_.width() + column];
  }

  [[nodiscard]] std::vector<VertexKey> keys(std::size_t column) const {
    std::vector<VertexKey> found;
    found.reserve(lines_.size());
    for (Index row = 0; row < rows(); ++row) found.push_back({cell(row, column), line(row)});
    return found;
  }

  /// The columns that have a name or any content, or all of a row that has a cell for each vertex.
  [[nodiscard]] std::vector<std::size_t> used_columns(Index vertices) const {
    const bool is_one_signal = rows() == 1 && static_cast<Index>(table_.width()) == vertices;
    std::vector<std::size_t> used;
    for (std::size_t column = 0; column < table_.width(); ++column) {
      bool is_used = is_one_signal || (!table_.headers().empty() && !table_.is_headed(column, {""}));
      for (Index row = 0; row < rows() && !is_used; ++row) is_used = !cell(row, column).empty();
      if (is_used) used.push_back(column);
    }
    return used;
  }

 private:
  Table table_;
  std::vector<Index> lines_;
  std::vector<Index> empty_rows_;
  Cells cells_;
};

struct SignalColumns {
  std::optional<std::size_t> vertex{};
  std::vector<std::size_t> values{};
};

/// A first column of numbers that no header explains.
inline bool holds_vertex_numbers(const Grid& grid, std::size_t column, const VertexLabels& labels, bool may_be_axis) {
  const Cells& comment = grid.table().commented_header();
  const bool is_ours =
      grid.table().is_headed(column, {"signal1"}) || (!comment.empty() && comment[column] == "signal_1");
  return !is_ours && !may_be_axis && !grid.table().is_headed(column, {"x"}) &&
         look_like_vertices(grid.keys(column), labels);
}

inline std::optional<std::size_t> find_vertex_column(const Grid& grid, const std::vector<std::size_t>& candidates,
                                                     const SignalFileOptions& options, Wanted wanted) {
  const Table& table = grid.table();
  const VertexLabels& labels = options.vertices;
  for (const std::size_t column : candidates) {
    if (table.is_headed(column, {"vertex", "node", "vertexid", "nodeid"})) return column;
  }
  for (const std::size_t column : candidates) {
    if (labels.names.empty() || table.kind(column) != ColumnKind::words) continue;
    if (look_like_vertices(grid.keys(column), labels)) return column;
  }
  for (const std::size_t column : candidates) {
    if (table.is_headed(column, {"id"}) || (column == 0 && table.is_headed(0, {"index"}))) return column;
  }
  const std::size_t first = candidates.front();
  if (options.vertex_column) return first;
  if (table.kind(first) == ColumnKind::words) {
    const bool labels_a_signal = grid.rows() != labels.count && std::ssize(candidates) - 1 == labels.count;
    return labels_a_signal ? std::nullopt : std::optional(first);
  }
  const bool may_be_axis = wanted == Wanted::coordinates && table.headers().empty() && candidates.size() < 4;
  return holds_vertex_numbers(grid, first, labels, may_be_axis) ? std::optional(first) : std::nullopt;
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
  if (!options.column.empty()) {
    columns.values = {table.pick_column(options.column)};
    std::erase(rest, columns.values[0]);
  }
  if (options.vertex_column.value_or(true) && rest.size() + columns.values.size() > 1) {
    columns.vertex = find_vertex_column(grid, rest, options, wanted);
  }
  if (!columns.values.empty()) return columns;

  if (columns.vertex) std::erase(rest, *columns.vertex);
  if (table.has_row_index() && rest.size() > 1) std::erase(rest, 0);
  drop_remarks(source, grid, rest);
  if (rest.size() == 1 && table.is_headed(rest[0], {"vertex", "node"})) {
    source.fail("the file has vertices, but no values");
  }
  const auto is_axis = [&](std::size_t column) { return table.is_headed(column, {"x", "y", "z"}); };
  if (wanted == Wanted::coordinates && std::all_of(rest.begin(), rest.end(), is_axis)) {
    const auto axis = [&](std::size_t column) { return keyword(table.headers().front()[column]); };
    std::stable_sort(rest.begin(), rest.end(), [&](std::size_t a, std::size_t b) { return axis(a) < axis(b); });
  }
  columns.values = rest;
  return columns;
}

}  // namespace mcsfb::detail
