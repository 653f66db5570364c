// The first line of a Matrix Market file.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "mcsfb/io/text/separator.hpp"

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

inline MarketHeader read_banner(const Source& source, std::string_view banner, Index line) {
  const Cells words = words_of(banner);
  if (words.size() != 4 || words[0] != "matrix") {
    source.fail_at(line, "the banner must read '%%MatrixMarket matrix FORMAT FIELD SYMMETRY'");
  }
  const auto require_one_of = [&](std::string_view word, std::string_view what,
                                  std::initializer_list<std::string_view> known) {
    if (!is_one_of(word, known)) source.fail_at(line, excerpt(word), " is not a Matrix Market ", what);
  };
  require_one_of(words[1], "format", {"coordinate", "array"});
  require_one_of(words[2], "field", {"real", "double", "integer", "unsigned-integer", "pattern", "complex"});
  require_one_of(words[3], "symmetry", {"general", "symmetric", "hermitian", "skew-symmetric"});
  if (words[3] == "skew-symmetric") source.fail_at(line, "a skew-symmetric matrix is neither a graph nor a signal");
  MarketHeader header{.line = line, .is_array = words[1] == "array", .symmetry = std::string(words[3])};
  if (words[2] == "pattern") header.value_cells = 0;
  if (words[2] == "complex") header.value_cells = 2;
  if (header.is_array && header.value_cells == 0) source.fail_at(line, "an array cannot be a pattern");
  return header;
}

/// Looks for the banner among the comments at the top.
inline MarketHeader find_banner(const Source& source) {
  constexpr std::string_view tag = "matrixmarket";
  std::string_view text = source.bytes;
  for (Index line = 1; !text.empty(); ++line) {
    const std::string_view content = trim(take_line(text));
    if (!content.empty() && !is_comment(content)) break;
    const std::string lower = lower_case(normalized_text(content));
    const std::string_view rest = std::string_view(lower).substr(std::min(lower.find_first_not_of("% "), lower.size()));
    if (rest.starts_with(tag) && (lower.starts_with("%%") || contains(rest, " matrix "))) {
      return read_banner(source, rest.substr(tag.size()), line);
    }
  }
  if (source.has_extension(".mtx")) source.fail_at(1, "the %%MatrixMarket banner is missing");
  return {};
}

}  // namespace mcsfb::detail
