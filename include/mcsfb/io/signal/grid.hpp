// All the cells of a table of signals or coordinates.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/vertex_keys.hpp"
#include "mcsfb/io/text/table.hpp"

namespace mcsfb::detail {

/// Also one such as `vertex,2019,2020`, whose names are numbers.
inline bool is_signal_header(const Cells& cells) {
  const auto is_year = [](std::string_view cell) { return cell.size() == 4 && parse_count(cell) > 999; };
  if (cells.size() < 2) return false;
  const std::string first = keyword(cells[0]);
  return is_pandas_header(cells) ||
         (is_one_of(first, {"vertex", "node"}) && std::none_of(cells.begin() + 1, cells.end(), looks_like_value)) ||
         (is_one_of(first, {"vertex", "node", "id", "name"}) && std::all_of(cells.begin() + 1, cells.end(), is_year));
}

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

  [[nodiscard]] Cells row(Index row) const {
    return {cells_.data() + row * table_.width(), cells_.data() + (row + 1) * table_.width()};
  }

  [[nodiscard]] Cells keys(std::size_t column) const {
    Cells found(rows());
    for (Index row = 0; row < rows(); ++row) found[row] = cell(row, column);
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

}  // namespace mcsfb::detail
