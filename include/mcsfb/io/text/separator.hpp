// Finds what separates the cells of a table.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

/// The form of a table is judged from this many rows, and mostly from their later half, which is below any title.
inline constexpr std::size_t sampled_rows = 100;

/// The line with a letter in place of whatever is in quotes or braces, and without a comment at its end.
inline std::string mask_quoted(std::string_view line) {
  std::string masked;
  char closer = '\0';
  for (const char c : line) {
    if (closer != '\0') {
      if (c == closer) closer = '\0';
    } else if (c == '"' || c == '{') {
      closer = c == '{' ? '}' : '"';
      masked += 'q';
    } else if (c != '\r') {
      masked += c;
    }
  }
  const std::size_t comment = masked.find(" # ");
  return comment != std::string::npos && comment > 0 && is_digit(masked[comment - 1]) ? masked.substr(0, comment)
                                                                                      : masked;
}

inline std::vector<std::string> sample_lines(std::string_view text) {
  constexpr int most_joined = 10;  // So that a stray quote does not swallow the sample.
  std::vector<std::string> lines;
  while (!text.empty() && lines.size() < sampled_rows) {
    std::string line(take_line(text));
    for (int joined = 0;
         joined < most_joined && std::count(line.begin(), line.end(), '"') % 2 == 1 && !is_comment(trim(line));
         ++joined) {
      line += take_line(text);  // A cell in quotes may run over several lines.
    }
    if (line.find_first_not_of(",; \t\r") != std::string_view::npos && !is_comment(trim(line))) {
      lines.push_back(mask_quoted(line));
    }
  }
  lines.erase(lines.begin(), lines.begin() + std::ssize(lines) / 2);
  return lines;
}

/// As in `1,5 2,5` or `a b 0,5`, where blanks separate.
inline bool has_only_decimal_commas(std::string_view line) {
  const Cells words = words_of(line);
  return words.size() > 1 && std::all_of(words.begin(), words.end(), [&](std::string_view word) {
           if (!contains(word, ",")) return words.size() > 2 || is_number(word);
           return is_digit(word.back()) && word.front() != ',' && parse_number(word, true).has_value();
         });
}

/// Tabs separate if they stand alike in all lines. Otherwise they only align, or are mixed with spaces.
inline bool tabs_separate(const std::vector<std::string>& lines) {
  const auto tabs = [](std::string_view line) { return std::count(line.begin(), line.end(), '\t'); };
  bool between_cells = false;
  for (const std::string& line : lines) {
    if (tabs(line) != tabs(lines.back()) || contains(line, ",\t") || contains(line, ";\t")) return false;
    const Cells words = words_of(line);
    const bool all_numbers = std::all_of(words.begin(), words.end(), is_number);
    if (all_numbers && std::ssize(words) > tabs(line) + 1) return false;
    between_cells = between_cells || contains(trim(line), "\t") || line.find_first_of(",;") == std::string::npos;
  }
  return between_cells && tabs(lines.back()) > 0;
}

inline char find_separator(std::string_view text) {
  const std::vector<std::string> lines = sample_lines(text);
  if (lines.empty()) return ' ';
  if (tabs_separate(lines)) return '\t';
  std::size_t semicolons = 0;
  std::size_t commas = 0;
  for (const std::string& line : lines) {
    if (contains(line, ";")) ++semicolons;
    if (contains(line, ",") && !has_only_decimal_commas(line)) ++commas;
  }
  if (2 * std::max(semicolons, commas) < lines.size()) return ' ';
  return semicolons >= commas ? ';' : ',';
}

}  // namespace mcsfb::detail
