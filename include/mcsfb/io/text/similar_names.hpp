// Finds two names of vertices that were probably meant to be one.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "mcsfb/io/text/words.hpp"

namespace mcsfb::detail {

/// The ranges of Latin, Greek and Cyrillic letters that have an accent built in.
inline bool is_accented_letter(char32_t code) {
  using Range = std::pair<char32_t, char32_t>;
  constexpr std::array ranges{Range{0xC0, 0x24F},  Range{0x386, 0x390},  Range{0x3AA, 0x3B0}, Range{0x3CA, 0x3CE},
                              Range{0x400, 0x40E}, Range{0x419, 0x419},  Range{0x439, 0x439}, Range{0x450, 0x45E},
                              Range{0x4C1, 0x4F9}, Range{0x1E00, 0x1FFF}};
  return std::any_of(ranges.begin(), ranges.end(),
                     [&](const Range& range) { return code >= range.first && code <= range.second; });
}

/// What the composed and the decomposed form of a name (Unicode's NFC and NFD) have in common, found without Unicode's
/// tables: kana and Hangul are composed by arithmetic, and every accented letter becomes one and the same character.
inline std::u32string normalization_key(std::string_view name, bool& is_decomposed) {
  constexpr char32_t accented = 0xFFFD;
  std::u32string key;
  while (!name.empty()) {
    const std::size_t size = name.size();
    const char32_t code = take_utf8(name);
    if (name.size() == size) name.remove_prefix(1);
    const char32_t last = key.empty() ? 0 : key.back();
    char32_t joined = 0;
    if (code >= 0x300 && code < 0x370) joined = accented;
    if (code == 0x3099 || code == 0x309A) joined = last + (code - 0x3098);
    if (code >= 0x1161 && code <= 0x1175 && last >= 0x1100 && last <= 0x1112) {
      joined = 0xAC00 + ((last - 0x1100) * 21 + (code - 0x1161)) * 28;
    }
    if (code >= 0x11A8 && code <= 0x11C2) joined = last + (code - 0x11A7);
    if (joined != 0 && !key.empty()) {
      key.back() = joined;
      is_decomposed = true;
    } else {
      key += is_accented_letter(code) ? accented : code;
    }
  }
  return key;
}

/// Notes the first pair that differs only in letter case and punctuation, or in how its accents are encoded.
inline void warn_of_similar_names(Source& source, const std::vector<std::string>& names) {
  std::unordered_map<std::string, std::string_view> by_keyword;
  std::unordered_map<std::u32string, std::array<std::string_view, 2>> by_key;  // Composed, and decomposed.
  for (const std::string& name : names) {
    std::string word = keyword(name);
    if (word.ends_with('.')) word.pop_back();
    const auto [other, is_new] = by_keyword.try_emplace(word, name);
    if (!is_new) return source.note(excerpt(other->second), " and ", excerpt(name), " were read as two vertices");
    if (is_ascii(name)) continue;
    bool is_decomposed = false;
    auto& forms = by_key[normalization_key(name, is_decomposed)];
    forms[is_decomposed ? 1 : 0] = name;
    if (forms[0].empty() || forms[1].empty()) continue;
    return source.note(excerpt(forms[0]), " and ", excerpt(forms[1]),
                       " were read as two vertices, but may be one name ",
                       "with its accents composed and decomposed; to join them, convert the file with `uconv -x nfc`");
  }
}

}  // namespace mcsfb::detail
