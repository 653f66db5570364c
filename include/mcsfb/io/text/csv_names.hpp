// Vertex names in CSV, written so that a spreadsheet keeps them as text.
#pragma once

#include <string>
#include <string_view>

#include "mcsfb/io/text/words.hpp"

namespace mcsfb::detail {

/// Whether a spreadsheet might take the name for a formula, a number, a date or a truth value.
inline bool needs_text_mark(std::string_view name) {
  const std::string lower = lower_case(normalized_text(name, true));
  if (lower.find_first_of("=+-@'#%$(.,0123456789") == 0 || is_one_of(lower, {"true", "false"})) return true;
  if (lower.starts_with("\u20AC") || lower.starts_with("\u00A3") || lower.starts_with("\u00A5")) return true;
  const std::size_t letters = lower.find_first_of(" -/.0123456789");
  if (letters < 3 || letters == std::string::npos || !is_digit(lower.back())) return false;
  constexpr std::string_view months =
      " january february march april may june july august september october november december";
  return contains(months, concatenate(" ", lower.substr(0, letters)));
}

/// In quotes, and after an apostrophe if it needs one.
inline std::string csv_cell(std::string_view name) {
  std::string cell = needs_text_mark(name) ? "\"'" : "\"";
  for (const char c : name) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

inline std::string_view without_text_mark(std::string_view cell) {
  return cell.starts_with('\'') && needs_text_mark(cell.substr(1)) ? cell.substr(1) : cell;
}

}  // namespace mcsfb::detail
