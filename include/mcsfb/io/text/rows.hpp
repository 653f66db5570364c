// Splits decoded text into rows and cells.
#pragma once

#include <algorithm>
#include <forward_list>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/text/numbers.hpp"

namespace mcsfb::detail {

using Cells = std::vector<std::string_view>;

/// Removes the first line of `text` and returns it, less a byte-order mark: joined files have one in the middle.
inline std::string_view take_line(std::string_view& text) {
  std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  while (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  return line;
}

inline void append_words(std::string_view text, Cells& words) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    while (at < text.size() && !is_blank(text[at])) ++at;
    if (at > start) words.push_back(text.substr(start, at - start));
  }
}

inline Cells words_of(std::string_view text) {
  Cells words;
  append_words(text, words);
  return words;
}

inline bool is_comment(std::string_view trimmed_line) {
  return trimmed_line.starts_with('%') || trimmed_line.starts_with("//") || trimmed_line.starts_with("```") ||
         (trimmed_line.starts_with('#') && !is_spreadsheet_error(trimmed_line));
}

/// What is left of a text, and the number of the line in hand, which the errors name.
class Lines {
 public:
  Lines(const Source& source) : Lines(source, source.bytes) {}
  Lines(const Source& source, std::string_view text) : source_(&source), rest_(text) {}

  std::string_view next_line() {
    ++line_;
    return take_line(rest_);
  }

  [[nodiscard]] Index line() const { return line_; }
  [[nodiscard]] std::string_view rest() const { return rest_; }

  [[nodiscard]] Index whole(std::string_view word, std::string_view what, Index least, Index most) const {
    const Index value = parse_count(word);
    if (value >= least && value <= most) return value;
    fail(what, " must be a whole number between ", least, " and ", most, ", but is ", excerpt(word));
  }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    source_->fail_at(line_, parts...);
  }

 protected:
  const Source* source_;
  std::string_view rest_;
  Index line_ = 0;
};

/// Yields the rows that are neither empty nor comments. The cells live as long as the reader and the text.
class RowReader : public Lines {
 public:
  /// A space as `separator` stands for any run of blanks.
  RowReader(const Lines& lines, char separator) : Lines(lines), separator_(separator), lines_read_(line_) {}

  bool next() {
    while (!rest_.empty()) {
      line_ = ++lines_read_;
      unread_ = take_line(rest_);
      if (const std::string_view content = trim(unread_); is_comment(content)) {
        last_comment_ = content;
        continue;
      }
      cells_.clear();
      if (separator_ == ' ' || (separator_ == '\t' && !contains(unread_, "\t"))) {
        split_at_blanks();
      } else {
        split_at_separator();
      }
      if (std::any_of(cells_.begin(), cells_.end(), [](std::string_view cell) { return !cell.empty(); })) return true;
      ++empty_rows_;
    }
    return false;
  }

  /// A short cut past the splitting: moves on if `accept(text, line)` can read the next line as it stands.
  template <class Accept>
  bool next_if(const Accept& accept) {
    const std::size_t end = rest_.find('\n');
    if (end == std::string_view::npos || !accept(rest_.substr(0, end), lines_read_ + 1)) return false;
    rest_.remove_prefix(end + 1);
    line_ = ++lines_read_;
    return true;
  }

  [[nodiscard]] const Cells& cells() const { return cells_; }
  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] Index empty_rows() const { return empty_rows_; }
  [[nodiscard]] std::string_view last_comment() const { return last_comment_; }

 private:
  void skip_blanks(char except) {
    while (!unread_.empty() && is_blank(unread_.front()) && unread_.front() != except) unread_.remove_prefix(1);
  }

  std::string_view take(std::size_t length) {
    const std::string_view taken = unread_.substr(0, length);
    unread_.remove_prefix(taken.size());
    return taken;
  }

  /// NetworkX ends a line with the edge's attributes, in braces and without quotes.
  [[nodiscard]] bool at_attributes() const {
    return unread_.starts_with('{') && cells_.size() == 2 && trim(unread_).ends_with('}');
  }

  void split_at_blanks() {
    for (skip_blanks('\0'); !unread_.empty(); skip_blanks('\0')) {
      const char first = unread_.front();
      if ((first == '#' || first == '%') && !is_spreadsheet_error(unread_)) return;
      if (first == '"') {
        cells_.push_back(take_quoted(' '));
      } else if (at_attributes()) {
        cells_.push_back(trim(take(unread_.size())));
      } else {
        cells_.push_back(take(std::ranges::find_if(unread_, [](char c) { return is_blank(c); }) - unread_.begin()));
      }
    }
  }

  void split_at_separator() {
    const bool has_hash = contains(unread_, "#");
    do {
      skip_blanks(separator_);
      if (unread_.starts_with('"')) {
        cells_.push_back(take_quoted(separator_));
        continue;
      }
      std::string_view cell = take(at_attributes() ? unread_.size() : unread_.find(separator_));
      const std::size_t comment = has_hash ? cell.find(" # ") : std::string_view::npos;
      if (comment != std::string_view::npos && is_number(trim(cell.substr(0, comment)))) {
        cell = cell.substr(0, comment);
        unread_ = {};
      }
      cells_.push_back(trim(cell));
    } while (!take(1).empty());
  }

  /// Within quotes, two quotes stand for one, and separators and line ends are text.
  std::string_view take_quoted(char separator) {
    take(1);
    std::string_view cell = take(unread_.find('"'));
    if (unread_.empty() || unread_.starts_with("\"\"")) {
      cell = unescaped_.emplace_front(std::string(cell) + rest_of_quoted());
    }
    take(1);
    const bool blank_follows = !unread_.empty() && is_blank(unread_.front());
    skip_blanks(separator == ' ' ? '\0' : separator);
    if (!unread_.empty() && (separator == ' ' ? !blank_follows : unread_.front() != separator)) {
      fail(excerpt(unread_), " follows a closing quote");
    }
    return trim(cell);
  }

  std::string rest_of_quoted() {
    std::string text;
    while (unread_.empty() || unread_.starts_with("\"\"")) {
      if (unread_.empty()) {
        if (rest_.empty()) fail("a quote is never closed");
        unread_ = take_line(rest_);
        ++lines_read_;
        text += '\n';
      } else {
        text += take(2).front();
      }
      text += take(unread_.find('"'));
    }
    return text;
  }

  std::string_view unread_;  // Of this line.
  char separator_;
  Index lines_read_;  // A row may have several.
  Index empty_rows_ = 0;
  std::string_view last_comment_;
  Cells cells_;
  std::forward_list<std::string> unescaped_;
};

}  // namespace mcsfb::detail
