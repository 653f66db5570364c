// Small operations on UTF-8 text that do not depend on the locale.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "mcsfb/io/text/encoding.hpp"

namespace mcsfb::detail {

inline bool is_blank(char c) {
  return c <= ' ' && (c == ' ' || (c >= '\t' && c <= '\r'));
}

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

/// The single character for a Latin letter and a combining accent, or 0. It decides which names are one vertex and how
/// they sort, so stored files depend on this table.
inline std::uint32_t compose(char letter, std::uint32_t accent) {
  struct Accent {
    std::uint32_t code;
    std::string_view letters;
    std::u16string_view composed;
  };
  static constexpr std::array accents{Accent{0x300, "AEIOUaeiou", u"ÀÈÌÒÙàèìòù"},
                                      Accent{0x301, "AEIOUYCNSZaeiouycnsz", u"ÁÉÍÓÚÝĆŃŚŹáéíóúýćńśź"},
                                      Accent{0x302, "AEIOUaeiou", u"ÂÊÎÔÛâêîôû"},
                                      Accent{0x303, "ANOano", u"ÃÑÕãñõ"},
                                      Accent{0x304, "AEIOUaeiou", u"ĀĒĪŌŪāēīōū"},
                                      Accent{0x306, "AGag", u"ĂĞăğ"},
                                      Accent{0x307, "EIZez", u"ĖİŻėż"},
                                      Accent{0x308, "AEIOUYaeiouy", u"ÄËÏÖÜŸäëïöüÿ"},
                                      Accent{0x30A, "AUau", u"ÅŮåů"},
                                      Accent{0x30B, "OUou", u"ŐŰőű"},
                                      Accent{0x30C, "CDENRSTZcdenrstz", u"ČĎĚŇŘŠŤŽčďěňřšťž"},
                                      Accent{0x327, "CSTcst", u"ÇŞŢçşţ"},
                                      Accent{0x328, "AEae", u"ĄĘąę"}};
  for (const auto& [code, letters, composed] : accents) {
    if (code == accent && letters.find(letter) != std::string_view::npos) return composed[letters.find(letter)];
  }
  return 0;
}

/// The ASCII character that a typographic minus or a full-width character stands for.
inline std::uint32_t ascii_form(std::uint32_t code) {
  if (code == 0x2212 || code == 0x2013) return '-';
  return code > 0xFF00 && code < 0xFF5F ? code - 0xFEE0 : code;
}

/// One form for text that looks the same: plain spaces, nothing invisible, and Latin accents joined to letters.
inline std::string normalized_text(std::string_view text, bool prefer_ascii = false) {
  if (is_ascii(text)) return std::string(trim(text));
  std::string plain;
  while (!text.empty()) {
    const std::size_t size = text.size();
    std::uint32_t code = take_utf8(text);
    if (text.size() == size) text.remove_prefix(1);
    if (code == 0xFEFF || code == 0x200B) continue;
    if (code == 0xA0 || code == 0x2009 || code == 0x202F || code == 0x3000) code = ' ';
    if (const std::uint32_t composed = plain.empty() ? 0 : compose(plain.back(), code)) {
      plain.pop_back();
      code = composed;
    }
    append_utf8(plain, prefer_ascii ? ascii_form(code) : code);
  }
  return std::string(trim(plain));
}

/// A column's name without its letter case, blanks and joining marks.
inline std::string keyword(std::string_view name) {
  std::string word = lower_case(normalized_text(name, true));
  std::erase_if(word, [](char c) { return is_blank(c) || c == '_' || c == '-'; });
  return word;
}

/// By code point, but runs of digits by their value, so that v2 comes before v10.
inline bool in_natural_order(std::string_view left, std::string_view right) {
  const auto take_part = [](std::string_view& text) {
    const std::size_t digits = std::find_if_not(text.begin(), text.end(), is_digit) - text.begin();
    std::string_view part = text.substr(0, std::max<std::size_t>(digits, 1));
    text.remove_prefix(part.size());
    while (part.size() > 1 && part.front() == '0') part.remove_prefix(1);
    return part;
  };
  std::string_view left_rest = left;
  std::string_view right_rest = right;
  while (!left_rest.empty() && !right_rest.empty()) {
    const std::string_view a = take_part(left_rest);
    const std::string_view b = take_part(right_rest);
    if (is_digit(a.front()) && is_digit(b.front()) && a.size() != b.size()) return a.size() < b.size();
    if (a != b) return a < b;
  }
  return left_rest.empty() == right_rest.empty() ? left < right : left_rest.empty();
}

}  // namespace mcsfb::detail
