// The Matrix Market exchange format: coordinate and array, of every field and symmetry.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <string>
#include <string_view>

#include "mcsfb/io/graph/entries.hpp"
#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

struct MarketHeader {
  Index line = 0;  ///< Of the banner, or 0 if the text has none.
  bool is_array = false;
  std::size_t value_cells = 1;  ///< 0 for a pattern, and 2 for complex numbers.
  std::string symmetry{};
  Index rows = 0;
  Index columns = 0;
  Index entries = 0;
};

inline MarketHeader read_banner(const Lines& lines, std::string_view banner) {
  const Cells words = words_of(banner);
  if (words.size() != 4 || words[0] != "matrix") {
    lines.fail("the banner must read '%%MatrixMarket matrix FORMAT FIELD SYMMETRY'");
  }
  const auto require_one_of = [&](std::string_view word, std::string_view what,
                                  std::initializer_list<std::string_view> known) {
    if (!is_one_of(word, known)) lines.fail(excerpt(word), " is not a Matrix Market ", what);
  };
  require_one_of(words[1], "format", {"coordinate", "array"});
  require_one_of(words[2], "field", {"real", "double", "integer", "unsigned-integer", "pattern", "complex"});
  require_one_of(words[3], "symmetry", {"general", "symmetric", "hermitian", "skew-symmetric"});
  if (words[3] == "skew-symmetric") lines.fail("a skew-symmetric matrix is neither a graph nor a signal");
  MarketHeader header{.line = lines.line(), .is_array = words[1] == "array", .symmetry = std::string(words[3])};
  if (words[2] == "pattern") header.value_cells = 0;
  if (words[2] == "complex") header.value_cells = 2;
  if (header.is_array && header.value_cells == 0) lines.fail("an array cannot be a pattern");
  return header;
}

/// Looks for the banner among the comments at the top.
inline MarketHeader find_banner(const Source& source) {
  constexpr std::string_view tag = "matrixmarket";
  for (Lines lines(source); !lines.rest().empty();) {
    const std::string_view content = trim(lines.next_line());
    if (!content.empty() && !is_comment(content)) break;
    const std::string lower = lower_case(normalized_text(content));
    const std::string_view rest = std::string_view(lower).substr(std::min(lower.find_first_not_of("% "), lower.size()));
    if (rest.starts_with(tag) && (lower.starts_with("%%") || contains(rest, " matrix "))) {
      return read_banner(lines, rest.substr(tag.size()));
    }
  }
  if (source.has_extension(".mtx")) source.fail_at(1, "the %%MatrixMarket banner is missing");
  return {};
}

class MarketReader : public RowReader {
 public:
  MarketReader(const Source& source, const TextOptions& options)
      : RowReader(source, ' '), header_(find_banner(source)), numbers_(source, options.decimal_comma, true) {
    read_sizes();
  }

  [[nodiscard]] const MarketHeader& header() const { return header_; }

  void allow_non_finite(const SignalFileOptions& options) {
    allow_missing_ = allows_missing(options);
    numbers_.allow_infinite(options.allow_infinite);
  }

  /// Calls `visit(row, column, value)` for each entry, counted from 0.
  template <class Visit>
  void for_each_entry(const Visit& visit) {
    Entry entry;
    const auto read_usual = [&](std::string_view text, Index line) { return read_usual_entry(text, line, entry); };
    const bool usual = !header_.is_array && header_.value_cells == 1;
    for (Index count = 0; count < header_.entries; ++count) {
      if (!usual || !next_if(read_usual)) {
        if (!next()) fail("the file is cut short: it ends after ", count, " of ", header_.entries, " entries");
        read_entry(entry);
      }
      visit(entry.row, entry.column, std::complex(entry.real, entry.imaginary));
      if (header_.is_array && ++entry.row == header_.rows) {
        ++entry.column;
        entry.row = header_.symmetry == "general" ? 0 : entry.column;
      }
    }
    if (next()) fail("there are more entries than the ", header_.entries, " that the size line gives");
    numbers_.finish();
  }

 private:
  struct Entry {
    Index row = 0;
    Index column = 0;
    double real = 1;
    double imaginary = 0;
  };

  double read_real(std::string_view cell) {
    if (allow_missing_ && is_missing(cell)) return std::nan("");
    const std::complex<double> value = numbers_.read(cell, line());
    if (value.imag() != 0) fail(excerpt(cell), " is not a real number");
    return value.real();
  }

  /// Such as `12 34 0.5`, in range. All else is left to `read_entry`.
  bool read_usual_entry(std::string_view text, Index line, Entry& entry) {
    const auto take_index = [&](Index count) {
      Index number = 0;
      std::size_t at = 0;
      for (; at < text.size() && is_digit(text[at]) && number <= count; ++at) number = 10 * number + (text[at] - '0');
      if (number > count || at == text.size() || text[at] != ' ') return Index{-1};
      text.remove_prefix(at + 1);
      return number - 1;
    };
    entry.row = take_index(header_.rows);
    entry.column = take_index(header_.columns);
    return entry.row >= 0 && entry.column >= 0 && numbers_.read_plain(trim(text), line, entry.real);
  }

  void read_entry(Entry& entry) {
    const std::size_t index_cells = header_.is_array ? 0 : 2;
    if (cells().size() != index_cells + header_.value_cells) {
      fail("an entry needs ", index_cells + header_.value_cells, " number(s), but this one has ", cells().size());
    }
    if (!header_.is_array) {
      entry.row = whole(cells()[0], "the row", 1, header_.rows) - 1;
      entry.column = whole(cells()[1], "the column", 1, header_.columns) - 1;
    }
    if (header_.value_cells > 0) entry.real = read_real(cells()[index_cells]);
    if (header_.value_cells > 1) entry.imaginary = read_real(cells().back());
  }

  void read_sizes() {
    if (!next()) fail("the size line is missing");
    if (cells().size() != (header_.is_array ? 2 : 3)) {
      fail("the size line must give ", header_.is_array ? "rows and columns" : "rows, columns and entries");
    }
    header_.rows = whole(cells()[0], "the number of rows", 1, limits::vertices);
    header_.columns = whole(cells()[1], "the number of columns", 1, limits::vertices);
    const bool general = header_.symmetry == "general";
    if (!general && header_.rows != header_.columns) fail("a ", header_.symmetry, " matrix must be square");
    if (header_.is_array) {
      header_.entries = general ? header_.rows * header_.columns : header_.rows * (header_.rows + 1) / 2;
    } else {
      header_.entries = whole(cells()[2], "the number of entries", 0, limits::file_entries);
    }
    // An entry takes a digit and a line end at the least.
    if (header_.entries > std::min(std::ssize(source_->bytes) / 2, limits::file_entries)) {
      fail("the file is cut short, or too large: the size line gives ", header_.entries, " entries, in ",
           source_->bytes.size(), " bytes");
    }
  }

  MarketHeader header_;
  NumberReader numbers_;
  bool allow_missing_ = false;
};

inline Entries read_market_entries(const Source& source, const TextOptions& options) {
  MarketReader reader(source, options);
  const MarketHeader& header = reader.header();
  if (header.rows != header.columns) {
    reader.fail("the matrix is not square: it has ", header.rows, " rows and ", header.columns, " columns");
  }
  if (header.rows > most_vertices(header.entries)) {
    reader.fail(header.rows, " vertices are too many for ", header.entries, " entries: the limit is ",
                most_vertices(header.entries));
  }
  Entries entries{.vertices = {.count = header.rows, .first = 1},
                  .symmetry = header.symmetry == "general" ? Symmetry::general : Symmetry::symmetric,
                  .has_values = header.value_cells > 0};
  if (!header.is_array) entries.reserve(header.entries);
  reader.for_each_entry([&](Index row, Index column, std::complex<double> value) {
    if (value.imag() != 0 && header.symmetry == "symmetric") reader.fail("a complex symmetric matrix is not Hermitian");
    if (!header.is_array || value != 0.0) entries.add(row, column, value, reader.line());
  });
  return entries;
}

inline DenseArray read_market_array(const Source& source, const SignalFileOptions& options) {
  MarketReader reader(source, options.text);
  reader.allow_non_finite(options);
  const MarketHeader& header = reader.header();
  if (!header.is_array) {
    source.fail_at(header.line,
                   "a signal must be a Matrix Market array, but this is a coordinate file; is it the graph?");
  }
  DenseArray array{header.rows, header.columns};
  array.values.assign(header.rows * header.columns, 0);
  reader.for_each_entry([&](Index i, Index j, std::complex<double> value) {
    if (header.symmetry != "general") {
      array.values.set(i * array.rows + j, header.symmetry == "hermitian" ? std::conj(value) : value);
    }
    array.values.set(j * array.rows + i, value);
  });
  return array;
}

}  // namespace mcsfb::detail
