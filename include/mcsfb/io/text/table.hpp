// A text table: its separator, the titles and headers above it, what its columns hold, and its rows.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/csv_names.hpp"
#include "mcsfb/io/text/table_shape.hpp"

namespace mcsfb::detail {

class Table {
 public:
  /// `is_known_header` tells a header by its words, where the kinds of its cells do not.
  /// `is_square`: the rows may have the same labels as the columns.
  Table(Source& source, const TextOptions& options, const HeaderTest& is_known_header, bool is_square = false)
      : source_(&source), rows_(open_rows(source, options)), sampler_(rows_) {
    std::vector<Cells> sample;
    std::string_view comment;
    while (sample.size() < sampled_rows && sampler_.next()) {
      if (sample.empty()) comment = sampler_.last_comment();
      sample.push_back(sampler_.cells());
    }
    if (sample.empty()) source.fail("the file holds no data");
    // R's write.table labels its rows, by default with numbers in quotes, and gives that column no cell in the header.
    std::string_view below_first = rows_.rest();
    take_line(below_first);
    const bool is_numbered = below_first.starts_with("\"1\"") && rows_.rest().starts_with('"');
    if (sample.size() > 1 && sample[0].size() + 1 == sample[1].size() &&
        (is_numbered || (is_square && sample[0][0] == sample[1][0]))) {
      sample[0].insert(sample[0].begin(), "");
    }
    shape_ = TableShape(sample, sample.size() / 2);
    std::size_t start = options.header.value_or(true) ? shape_.count_headings(sample, is_known_header) : 0;
    if (options.header.value_or(false)) start = std::max<std::size_t>(start, 1);
    if (start == sample.size()) sampler_.fail("there is no data below the header");
    shape_ = TableShape(sample, start);
    for (std::size_t row = 0; row < start; ++row) {
      rows_.next();
      keep_heading(sample[row]);
    }
    heading_empty_rows_ = rows_.empty_rows();
    read_commented_header(comment);
  }

  [[nodiscard]] char separator() const { return rows_.separator(); }
  [[nodiscard]] std::size_t width() const { return shape_.width(); }
  [[nodiscard]] ColumnKind kind(std::size_t column) const { return shape_.kind(column); }
  /// The rows above the data that have a cell for each column: names, and perhaps groups or units.
  [[nodiscard]] const std::vector<Cells>& headers() const { return headers_; }
  /// A comment just above the data that has a word for each column, as NumPy writes its header.
  [[nodiscard]] const Cells& commented_header() const { return commented_header_; }

  [[nodiscard]] std::string column_name(std::size_t column) const {
    return headers_.empty() ? std::to_string(column + 1) : excerpt(headers_.front()[column]);
  }

  /// As `pick_column` takes it.
  [[nodiscard]] std::string column_label(std::size_t column) const {
    const bool is_named = !headers_.empty() && !headers_.front()[column].empty();
    return is_named ? std::string(without_text_mark(headers_.front()[column])) : std::to_string(column + 1);
  }

  /// Whether any header's cell above the column passes the test.
  template <class Test>
  [[nodiscard]] bool is_headed(std::size_t column, const Test& test) const {
    return std::ranges::any_of(headers_, [&](const Cells& header) { return test(header[column]); });
  }

  [[nodiscard]] bool is_headed(std::size_t column, std::initializer_list<std::string_view> keywords) const {
    return is_headed(column, [&](std::string_view cell) { return is_one_of(keyword(cell), keywords); });
  }

  /// pandas and R write their row labels first, and leave that column without a name.
  [[nodiscard]] bool has_row_index() const {
    return headers_.size() == 1 && headers_[0][0].empty() && kind(0) != ColumnKind::empty;
  }

  /// The column that a caller asked for, by name or else by position.
  [[nodiscard]] std::size_t pick_column(const std::string& name) const {
    std::vector<Cells> candidates = headers_;
    candidates.push_back(commented_header_);
    for (const bool exactly : {true, false}) {
      const auto matches = [&](std::string_view cell) {
        return exactly ? without_text_mark(cell) == name : keyword(cell) == keyword(name);
      };
      for (const Cells& header : candidates) {
        const auto count = std::count_if(header.begin(), header.end(), matches);
        if (count > 1) source_->fail("several columns are named ", excerpt(name), "; pick one by its position");
        if (count == 1) return std::find_if(header.begin(), header.end(), matches) - header.begin();
      }
    }
    std::size_t position = 0;
    if (parse_plain(name, position) && position >= 1 && position <= width()) return position - 1;
    source_->fail(
        "there is no column ", excerpt(name), "; the columns are ",
        headers_.empty() ? concatenate("numbered 1 to ", width()) : listed({headers_[0].begin(), headers_[0].end()}));
  }

  /// Moves to the next row of data.
  bool next() {
    if (!rows_.next()) return false;
    const Cells& cells = rows_.cells();
    if (!shape_.fits(cells)) rows_.fail("this row has ", cells.size(), " cell(s), but others have ", width());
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
  static RowReader open_rows(const Source& source, const TextOptions& options) {
    Lines below(source);
    const std::string_view first = below.next_line();
    const bool declared = first.size() > 4 && first.starts_with("sep=");  // Excel's convention.
    if (declared) return {below, options.separator.value_or(first[4])};
    return {source, options.separator ? *options.separator : find_separator(source.bytes)};
  }

  void keep_heading(Cells cells) {
    const bool is_header = shape_.is_spanned_by(cells);
    if (!is_header || !headers_.empty()) source_->note("line ", rows_.line(), " was taken for a heading");
    if (!is_header) return;
    cells.resize(width());
    headers_.push_back(cells);
  }

  void read_commented_header(std::string_view comment) {
    comment.remove_prefix(std::min(comment.find_first_not_of("#%/ "), comment.size()));
    if (contains(comment, "\"")) return;
    RowReader words({*source_, comment}, separator());
    if (words.next() && words.cells().size() == width()) commented_header_ = words.cells();
  }

  Source* source_;
  RowReader rows_;
  RowReader sampler_;  // Keeps the cells of the headers alive.
  TableShape shape_;
  std::vector<Cells> headers_;
  Cells commented_header_;
  Index heading_empty_rows_ = 0;
};

}  // namespace mcsfb::detail
