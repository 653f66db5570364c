// Decimal text to numbers whatever the locale, also where the standard library has no `from_chars` for `double`.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <string>
#include <string_view>
#include <type_traits>

#include "mcsfb/core/finite.hpp"
#include "mcsfb/io/text/words.hpp"

namespace mcsfb::detail {

/// What `std::from_chars` accepts, correctly rounded; and a number too small for `double` is 0. The locale affects only
/// which decimal mark `strtod` expects, so that is given none: 1.25e3 goes to it as 125e1.
inline bool parse_decimal(std::string_view text, double& value) {
  // `strtod` would also take blanks, a plus sign, the locale's mark and hexadecimal digits.
  if (text.empty() || text[0] == '+' || !is_ascii(text) || std::ranges::any_of(text, is_blank)) return false;
  if (text.find_first_of(",xX") != std::string_view::npos) return false;
  std::string plain(text);
  char* end = nullptr;
  if (const std::size_t point = plain.find('.'); point != std::string::npos) {
    char* const fraction = plain.data() + point + 1;
    end = std::find_if_not(fraction, plain.data() + plain.size(), is_digit);
    const Index decimals = end - fraction;
    const long long exponent = (*end == 'e' || *end == 'E') && end[1] != 0 ? std::strtoll(end + 1, &end, 10) : 0;
    if (end != plain.data() + plain.size()) return false;
    constexpr long long lowest = -1'000'000'000'000;  // More than the digits of any number can offset.
    plain =
        plain.erase(point, 1).substr(0, point + decimals) + 'e' + std::to_string(std::max(exponent, lowest) - decimals);
  }
  value = std::strtod(plain.c_str(), &end);
  return end == plain.data() + plain.size() && (is_finite(value) || is_letter(text[text[0] == '-' ? 1 : 0]));
}

/// Whether the whole of `text` is a whole number as C writes it, and in range.
template <class Whole>
requires std::is_integral_v<Whole>
bool parse_plain(std::string_view text, Whole& value) {
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  return result.ec == std::errc{} && result.ptr == end;
}

/// Whether the whole of `text` is a number as C writes it, and not too large.
inline bool parse_plain(std::string_view text, double& value) {
#ifdef __cpp_lib_to_chars
  const char* const end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc::result_out_of_range) return result.ec == std::errc{} && result.ptr == end;
#endif
  return parse_decimal(text, value);
}

}  // namespace mcsfb::detail
