// A text table: its separator, the titles and headers above it, what its columns hold, and its rows.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/separator.hpp"

namespace mcsfb::detail {

enum class ColumnKind { empty, numbers, words };

/// Whether a cell is meant as a value, be it a broken one.
inline bool looks_like_value(std::string_view cell) {
  const std::size_t start = cell.find_first_not_of("+-.,($");
  return start == std::string_view::npos || is_digit(cell[start]) || cell.starts_with('{') || is_number(cell) ||
         is_missing(cell) || is_spreadsheet_error(cell);
}

/// pandas writes `,0,1,2` above an index and columns that have no names.
inline bool is_pandas_header(const Cells& cells) {
  for (std::size_t column = 1; column < cells.size(); ++column) {
    if (cells[column] != std::to_string(column - 1)) return false;
  }
  return cells[0].empty();
}

class Table {
 public:
  /// `is_known_header` tells a header by its words, where the kinds of its cells do not.
  Table(Source& source, const TextOptions& options, bool (*is_known_header)(const Cells&))
      : source_(&source),
        dialect_(find_dialect(source.bytes, options)),
        sampler_(source, dialect_.text, dialect_.separator, dialect_.lines_before),
        rows_(source, dialect_.text, dialect_.separator, dialect_.lines_before) {
    std::vector<Cells> sample;
    std::string_view comment;
    while (sample.size() < sampled_rows && sampler_.next()) {
      if (sample.empty()) comment = sampler_.last_comment();
      sample.push_back(sampler_.cells());
    }
    if (sample.empty()) source.fail("the file holds no data");
    classify_columns(sample, sample.size() / 2);
    std::size_t start = options.header.value_or(true) ? count_headings(sample, is_known_header) : 0;
    if (options.header.value_or(false)) start = std::max<std::size_t>(start, 1);
    if (start == sample.size()) source.fail_at(sampler_.line(), "there is no data below the header");
    classify_columns(sample, start);
    for (std::size_t row = 0; row < start; ++row) {
      rows_.next();
      keep_heading(sample[row]);
    }
    heading_empty_rows_ = rows_.empty_rows();
    read_commented_header(comment);
  }

  [[nodiscard]] char separator() const { return dialect_.separator; }
  [[nodiscard]] std::size_t width() const { return kinds_.size(); }
  [[nodiscard]] ColumnKind kind(std::size_t column) const { return kinds_[column]; }
  /// The rows above the data that have a cell for each column: names, and perhaps groups or units.
  [[nodiscard]] const std::vector<Cells>& headers() const { return headers_; }
  /// A comment just above the data that has a word for each column, as NumPy writes its header.
  [[nodiscard]] const Cells& commented_header() const { return commented_header_; }

  [[nodiscard]] std::string column_name(std::size_t column) const {
    return headers_.empty() ? std::to_string(column + 1) : excerpt(headers_.front()[column]);
  }

  [[nodiscard]] bool is_headed(std::size_t column, std::initializer_list<std::string_view> keywords) const {
    return std::any_of(headers_.begin(), headers_.end(),
                       [&](const Cells& header) { return is_one_of(keyword(header[column]), keywords); });
  }

  /// pandas and R write their row labels first, and leave that column without a name.
  [[nodiscard]] bool has_row_index() const {
    return headers_.size() == 1 && headers_[0][0].empty() && kinds_[0] != ColumnKind::empty;
  }

  /// The column that a caller asked for, by name or else by position.
  [[nodiscard]] std::size_t pick_column(const std::string& name) const {
    std::vector<Cells> candidates = headers_;
    candidates.push_back(commented_header_);
    for (const bool exactly : {true, false}) {
      const auto matches = [&](std::string_view cell) {
        return exactly ? cell == name : keyword(cell) == keyword(name);
      };
      for (const Cells& header : candidates) {
        const auto count = std::count_if(header.begin(), header.end(), matches);
        if (count > 1) source_->fail("several columns are named ", excerpt(name), "; pick one by its position");
        if (count == 1) return std::find_if(header.begin(), header.end(), matches) - header.begin();
      }
    }
    if (std::size_t position = 0; parse_plain(name, position) && position >= 1 && position <= width()) {
      return position - 1;
    }
    std::string names = column_name(0);
    for (std::size_t column = 1; column < std::min<std::size_t>(width(), 20); ++column)
      names += ", " + column_name(column);
    source_->fail("there is no column ", excerpt(name), "; the columns are ", names);
  }

  /// Moves to the next row of data.
  bool next() {
    if (!rows_.next()) return false;
    const Cells& cells = rows_.cells();
    if (!fits(cells)) {
      source_->fail_at(line(), "this row has ", cells.size(), " cell(s), but others have ", width());
    }
    return true;
  }

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < rows_.cells().size() ? rows_.cells()[column] : std::string_view{};
  }
  [[nodiscard]] Index line() const { return rows_.line(); }
  /// Since the headings.
  [[nodiscard]] Index empty_rows() const { return rows_.empty_rows() - heading_empty_rows_; }
  [[nodiscard]] bool passed_comment() const { return !rows_.last_comment().empty(); }

 private:
  struct Dialect {
    std::string_view text;
    char separator = ' ';
    Index lines_before = 0;
  };

  static Dialect find_dialect(std::string_view text, const TextOptions& options) {
    std::string_view rest = text;
    const std::string_view first = take_line(rest);
    const bool declared = first.size() > 4 && first.starts_with("sep=");  // Excel's convention.
    if (declared) return {rest, options.separator.value_or(first[4]), 1};
    return {text, options.separator ? *options.separator : find_separator(text), 0};
  }

  static std::size_t filled_width(const Cells& cells) {
    std::size_t width = cells.size();
    while (width > 0 && cells[width - 1].empty()) --width;
    return width;
  }

  /// The width is the median of the rows from `start` on, and a column's kind is that of most of its cells.
  void classify_columns(const std::vector<Cells>& sample, std::size_t start) {
    std::vector<std::size_t> widths;
    for (std::size_t row = start; row < sample.size(); ++row) widths.push_back(sample[row].size());
    std::sort(widths.begin(), widths.end());
    kinds_.assign(widths[widths.size() / 2], ColumnKind::empty);
    filled_columns_ = 0;
    for (std::size_t column = 0; column < width(); ++column) {
      int numbers = 0;
      int words = 0;
      for (std::size_t row = start; row < sample.size(); ++row) {
        if (column >= sample[row].size() || sample[row][column].empty()) continue;
        const std::string_view cell = sample[row][column];
        ++(is_number(cell) || is_missing(cell) || is_spreadsheet_error(cell) || cell.ends_with('}') ? numbers : words);
      }
      if (numbers + words == 0) continue;
      kinds_[column] = numbers >= words ? ColumnKind::numbers : ColumnKind::words;
      filled_columns_ = column + 1;
    }
  }

  [[nodiscard]] bool fits(const Cells& cells) const {
    return filled_width(cells) <= width() && cells.size() >= filled_columns_;
  }

  /// Whether the row has mostly words where the data has numbers.
  [[nodiscard]] bool is_wordy(const Cells& cells) const {
    int balance = 0;
    for (std::size_t column = 0; column < std::min(cells.size(), width()); ++column) {
      if (kinds_[column] != ColumnKind::numbers || is_one_of(cells[column], {"", "-"})) continue;
      balance += looks_like_value(cells[column]) ? -1 : 1;
    }
    return balance > 0;
  }

  /// A row of units has nothing where the data has names, and so differs from a row whose number is broken.
  [[nodiscard]] bool has_names(const Cells& cells) const {
    for (std::size_t column = 0; column < std::min(cells.size(), width()); ++column) {
      if (kinds_[column] == ColumnKind::words && !is_one_of(cells[column], {"", "-"})) return true;
    }
    return false;
  }

  /// Up to the last header, or title in a cell of its own, that stands above the first row of data.
  [[nodiscard]] std::size_t count_headings(const std::vector<Cells>& sample, bool (*is_known)(const Cells&)) const {
    constexpr std::size_t most_headings = 20;
    std::size_t count = 0;
    bool has_header = false;
    for (std::size_t row = 0; row < std::min(sample.size(), most_headings); ++row) {
      const Cells& cells = sample[row];
      const bool is_title = filled_width(cells) == 1 && filled_columns_ > 1 && !looks_like_value(cells[0]);
      const bool is_units = has_header && is_wordy(cells) && !has_names(cells);
      if (is_units || (!has_header && (is_wordy(cells) || (is_title && row == count))) || is_known(cells)) {
        count = row + 1;
        has_header = has_header || (fits(cells) && !is_title && filled_width(cells) >= filled_columns_);
      } else if (fits(cells)) {
        break;
      }
    }
    return count;
  }

  void keep_heading(Cells cells) {
    const bool is_header = fits(cells) && filled_width(cells) >= filled_columns_;
    if (!is_header || !headers_.empty()) source_->note("line ", rows_.line(), " was taken for a heading");
    if (!is_header) return;
    cells.resize(width());
    headers_.push_back(cells);
  }

  void read_commented_header(std::string_view comment) {
    comment.remove_prefix(std::min(comment.find_first_not_of("#%/ "), comment.size()));
    if (contains(comment, "\"")) return;
    RowReader words(*source_, comment, separator());
    if (words.next() && words.cells().size() == width()) commented_header_ = words.cells();
  }

  Source* source_;
  Dialect dialect_;
  RowReader sampler_;  // Keeps the cells of the headers alive.
  RowReader rows_;
  std::vector<ColumnKind> kinds_;
  std::size_t filled_columns_ = 0;
  std::vector<Cells> headers_;
  Cells commented_header_;
  Index heading_empty_rows_ = 0;
};

}  // namespace mcsfb::detail
