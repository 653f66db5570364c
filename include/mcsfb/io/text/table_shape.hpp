// What the columns of a table hold, and so where its headings end and its data begins.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/text/separator.hpp"

namespace mcsfb::detail {

enum class ColumnKind { empty, numbers, words };

using HeaderTest = std::function<bool(const Cells&)>;

/// A number, a stand-in for one, or the attributes of an edge.
inline bool is_value(std::string_view cell) {
  return is_number(cell) || is_missing(cell) || is_spreadsheet_error(cell) ||
         (cell.starts_with('{') && cell.ends_with('}'));
}

/// Whether a cell is meant as a value, be it a broken one.
inline bool looks_like_value(std::string_view cell) {
  const std::size_t start = cell.find_first_not_of("+-.,([$");
  return start == std::string_view::npos || is_digit(cell[start]) || is_value(cell);
}

/// pandas writes `,0,1,2` above an index and columns that have no names.
inline bool is_pandas_header(const Cells& cells) {
  for (std::size_t column = 1; column < cells.size(); ++column) {
    if (cells[column] != std::to_string(column - 1)) return false;
  }
  return cells[0].empty();
}

class TableShape {
 public:
  TableShape() = default;

  /// The width is the median of the rows from `start` on, and a column's kind is that of most of its cells.
  TableShape(const std::vector<Cells>& sample, std::size_t start) {
    std::vector<std::size_t> widths;
    for (std::size_t row = start; row < sample.size(); ++row) widths.push_back(sample[row].size());
    std::sort(widths.begin(), widths.end());
    kinds_.assign(widths[widths.size() / 2], ColumnKind::empty);
    for (std::size_t column = 0; column < width(); ++column) {
      int numbers = 0;
      int words = 0;
      for (std::size_t row = start; row < sample.size(); ++row) {
        if (column >= sample[row].size() || sample[row][column].empty()) continue;
        ++(is_value(sample[row][column]) ? numbers : words);
      }
      if (numbers + words == 0) continue;
      kinds_[column] = numbers >= words ? ColumnKind::numbers : ColumnKind::words;
      filled_columns_ = column + 1;
    }
  }

  [[nodiscard]] std::size_t width() const { return kinds_.size(); }
  [[nodiscard]] ColumnKind kind(std::size_t column) const { return kinds_[column]; }

  /// Empty cells at the end of a row may be left out or added.
  [[nodiscard]] bool fits(const Cells& cells) const {
    return filled_width(cells) <= width() && cells.size() >= filled_columns_;
  }

  /// As by a header, and not by a title.
  [[nodiscard]] bool is_spanned_by(const Cells& cells) const {
    return fits(cells) && filled_width(cells) >= filled_columns_;
  }

  /// Up to the last header, or title in a cell of its own, that stands above the first row of data.
  [[nodiscard]] std::size_t count_headings(const std::vector<Cells>& sample, const HeaderTest& is_known) const {
    constexpr std::size_t most_headings = 20;  // More rows of words than this are broken data.
    std::size_t count = 0;
    bool has_header = false;
    for (std::size_t row = 0; row < std::min(sample.size(), most_headings); ++row) {
      const Cells& cells = sample[row];
      const bool is_title = row == count && filled_width(cells) == 1 && filled_columns_ > 1 && has_word(cells[0]);
      if (is_known(cells) ||
          (has_header ? is_second_header(cells, sample[count - 1]) : is_title || has_words_above_numbers(cells))) {
        count = row + 1;
        has_header = has_header || is_spanned_by(cells);
      } else if (fits(cells)) {
        break;
      }
    }
    return count;
  }

 private:
  static std::size_t filled_width(const Cells& cells) {
    std::size_t width = cells.size();
    while (width > 0 && cells[width - 1].empty()) --width;
    return width;
  }

  static bool has_word(std::string_view cell) {
    const Cells words = words_of(cell);
    return !std::all_of(words.begin(), words.end(), looks_like_value);
  }

  static bool is_filler(std::string_view cell) { return cell.empty() || cell == "-"; }

  /// Whether the row has mostly words where the data has numbers.
  [[nodiscard]] bool has_words_above_numbers(const Cells& cells) const {
    // Beside a lone column of names, the values may all be missing so far.
    const bool only_names = filled_columns_ == 1 && kinds_[0] == ColumnKind::words;
    const ColumnKind kind_of_values = only_names ? ColumnKind::empty : ColumnKind::numbers;
    int balance = 0;
    for (std::size_t column = 0; column < std::min(cells.size(), width()); ++column) {
      if (kinds_[column] == kind_of_values && !is_filler(cells[column])) {
        balance += looks_like_value(cells[column]) ? -1 : 1;
      }
    }
    return balance > 0;
  }

  /// Units, or names below groups. Data with a broken number has digits, or a name in a column of names.
  [[nodiscard]] bool is_second_header(const Cells& cells, const Cells& above) const {
    const auto end = above.begin() + static_cast<Index>(filled_width(above));
    const bool below_groups = std::find(above.begin() + 1, end, "") != end;
    for (std::size_t column = 0; column < cells.size(); ++column) {
      const std::string_view cell = cells[column];
      if (is_filler(cell)) continue;
      if (looks_like_value(cell) || is_number(words_of(cell).back())) return false;
      if (column < width() && kinds_[column] == ColumnKind::words && !(below_groups && has_words_above_numbers(cells)))
        return false;
    }
    return true;
  }

  std::vector<ColumnKind> kinds_;
  std::size_t filled_columns_ = 0;
};

}  // namespace mcsfb::detail
