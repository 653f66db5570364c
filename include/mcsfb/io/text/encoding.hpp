// Turns the bytes of any text file into UTF-8 whose lines end in a line feed.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>

// Elsewhere iconv is a library of its own, which a user of these headers would have to link.
#ifdef __linux__
#include <iconv.h>
#endif

#include "mcsfb/io/text/source.hpp"

namespace mcsfb::detail {

inline void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned rest = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>(((0xFF80U >> rest) & 0xFFU) | (code >> (6 * rest)));
  while (rest-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * rest)) & 0x3FU));
}

/// Removes the first character of `text` and returns it. Where the text is not UTF-8, it removes nothing.
inline std::uint32_t take_utf8(std::string_view& text) {
  const std::uint32_t lead = static_cast<unsigned char>(text.front());
  const unsigned rest = (lead >= 0x80 ? 1U : 0U) + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (rest > 0 && (lead < 0xC2 || lead > 0xF4 || text.size() <= rest)) return lead;
  std::uint32_t code = rest == 0 ? lead : lead & (0x3FU >> rest);
  for (unsigned i = 1; i <= rest; ++i) {
    const std::uint32_t next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0U) != 0x80U) return lead;
    code = (code << 6U) | (next & 0x3FU);
  }
  const bool overlong = (rest == 2 && code < 0x800) || (rest == 3 && code < 0x10000);
  if (overlong || (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF) return lead;
  text.remove_prefix(rest + 1);
  return code;
}

inline bool is_ascii(std::string_view text) {
  std::uint64_t all_bits = 0;
  for (std::uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    all_bits |= word;
  }
  for (const char c : text) all_bits |= static_cast<unsigned char>(c);
  return (all_bits & 0x8080808080808080U) == 0;
}

/// The number of the line that follows `text`.
inline Index line_after(std::string_view text) {
  return 1 + std::count(text.begin(), text.end(), '\n');
}

/// From UTF-16 (`width` 2) or UTF-32 (`width` 4).
inline std::string from_utf16_or_utf32(const Source& source, std::size_t width, bool big_endian) {
  const std::string_view bytes = source.bytes;
  std::string text;
  const auto unit = [&](std::size_t at) {
    if (at + width > bytes.size()) source.fail_at(line_after(text), "the file is cut short within a character");
    return static_cast<std::uint32_t>(unsigned_from(bytes.substr(at, width), big_endian));
  };
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    std::uint32_t code = unit(at);
    if (width == 2 && code >> 10U == 0x36 && unit(at + 2) >> 10U == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    if (code >> 11U == 0x1B || code > 0x10FFFF) source.fail_at(line_after(text), "this is not valid UTF-", 8 * width);
    append_utf8(text, code);
  }
  return text;
}

inline std::string from_code_page(Source& source, const std::string& encoding) {
#ifdef __linux__
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) source.fail("unknown encoding ", excerpt(encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text(4 * source.bytes.size(), '\0');
  char* input = source.bytes.data();
  char* output = text.data();
  std::size_t input_left = source.bytes.size();
  std::size_t output_left = text.size();
  iconv(opened, &input, &input_left, &output, &output_left);
  iconv(opened, nullptr, nullptr, &output, &output_left);
  text.resize(text.size() - output_left);
  if (input_left > 0) source.fail_at(line_after(text), "this is not valid ", encoding);
  return text;
#else
  source.fail("cannot decode ", encoding, " on this system; save the file as UTF-8");
#endif
}

/// Keeps what is UTF-8. Any other byte is taken for Windows-1252, unless the caller named the code page.
inline std::string from_utf8_or_cp1252(Source& source, const std::string& encoding) {
  constexpr std::u16string_view from_0x80 =
      u"\u20AC\x81\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\x8D\u017D\x8F"
      u"\x90\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\x9D\u017E\u0178";
  std::string text;
  for (std::string_view rest = source.bytes; !rest.empty();) {
    const std::size_t size = rest.size();
    std::uint32_t code = take_utf8(rest);
    if (rest.size() == size) {
      if (!encoding.empty()) return from_code_page(source, encoding);
      if (!source.encoding_is_guessed) {
        source.note("line ", line_after(text), " is not UTF-8 and was read as Windows-1252; if names come out wrong, ",
                    "set encoding (--encoding)");
      }
      source.encoding_is_guessed = true;
      rest.remove_prefix(1);
      if (code < 0xA0) code = from_0x80[code - 0x80];
    }
    append_utf8(text, code);
  }
  return text;
}

/// A named encoding holds even for bytes that could be UTF-8, unless a byte-order mark says that they are. Plain ASCII
/// needs no conversion, but ISO 2022 hides behind its escape character, and UTF-32 behind zeros.
inline bool needs_code_page(std::string_view bytes, const std::string& encoding) {
  using namespace std::string_view_literals;
  if (encoding.empty() || encoding == "UTF-8" || encoding == "utf-8" || bytes.starts_with("\xEF\xBB\xBF")) return false;
  return !is_ascii(bytes) || bytes.find_first_of("\x1B\0"sv) != std::string_view::npos;
}

inline void convert_to_utf8(Source& source, const std::string& encoding) {
  using namespace std::string_view_literals;
  std::string& bytes = source.bytes;
  const auto is_zero = [&](std::size_t at) { return at < bytes.size() && bytes[at] == '\0'; };
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    bytes = from_utf16_or_utf32(source, 4, is_zero(0));
  } else if (bytes.starts_with("\xFF\xFE") || (!is_zero(0) && is_zero(1) && !is_zero(2) && is_zero(3))) {
    bytes = from_utf16_or_utf32(source, 2, false);
  } else if (bytes.starts_with("\xFE\xFF") || (is_zero(0) && !is_zero(1) && is_zero(2) && !is_zero(3))) {
    bytes = from_utf16_or_utf32(source, 2, true);
  } else if (needs_code_page(bytes, encoding)) {
    bytes = from_code_page(source, encoding);
  } else if (!is_ascii(bytes)) {
    bytes = from_utf8_or_cp1252(source, encoding);
  }
}

/// Carriage returns before a line feed stay, as blanks. Any others end a line.
inline void unify_line_ends(std::string& text) {
  for (std::size_t at = text.find('\r'); at != std::string::npos; at = text.find('\r', at)) {
    const std::size_t end = std::min(text.find_first_not_of('\r', at), text.size());
    if (text[end] != '\n') std::fill_n(&text[at], end - at, '\n');
    at = end;
  }
}

inline void decode_text(Source& source, const std::string& encoding) {
  std::string& text = source.bytes;
  convert_to_utf8(source, encoding);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    source.fail_at(line_after({text.data(), zero}), "a zero byte: the file is damaged, or is not text");
  }
}

}  // namespace mcsfb::detail
