// Decimal text to numbers whatever the locale, also where the standard library has no `from_chars` for `double`.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <type_traits>

#include "mcsfb/core/finite.hpp"
#include "mcsfb/io/text/words.hpp"

namespace mcsfb::detail {

/// `inf`, `infinity`, `nan` or `nan(chars)`, in any letter case.
inline bool parse_non_finite(std::string_view text, double& value) {
  const std::string word = lower_case(text);
  const bool has_payload = word.starts_with("nan(") && word.ends_with(')') &&
                           word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", 4) == word.size() - 1;
  if (!has_payload && !is_one_of(word, {"inf", "infinity", "nan"})) return false;
  value = word[0] == 'i' ? std::numeric_limits<double>::infinity() : std::numeric_limits<double>::quiet_NaN();
  return true;
}

/// What `std::from_chars` accepts, correctly rounded; and a number too small for `double` is 0. The locale affects only
/// which decimal mark `strtod` expects, so that is given none: 1.25e3 goes to it as 125e1.
inline bool parse_decimal(std::string_view text, double& value) {
  const auto take = [&](std::string_view marks) {
    const bool found = !text.empty() && marks.find(text.front()) != std::string_view::npos;
    text.remove_prefix(found ? 1 : 0);
    return found;
  };
  const auto take_digits = [&] {
    const std::string_view digits = text.substr(0, std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
    text.remove_prefix(digits.size());
    return digits;
  };
  const bool negative = take("-");
  if (text.empty()) return false;
  double size = 0;
  if (is_digit(text.front()) || text.front() == '.') {
    std::string digits(take_digits());
    const std::string_view fraction = take(".") ? take_digits() : std::string_view();
    digits += fraction;
    std::int64_t exponent = 0;
    if (take("eE")) {
      const bool downwards = text.starts_with('-');
      take("+-");
      if (text.empty()) return false;
      constexpr std::int64_t saturation = 1'000'000'000'000;  // More than the digits of any number can offset.
      for (const char c : take_digits()) exponent = std::min(10 * exponent + (c - '0'), saturation);
      if (downwards) exponent = -exponent;
    }
    if (digits.empty() || !text.empty()) return false;
    size = std::strtod((digits + 'e' + std::to_string(exponent - std::ssize(fraction))).c_str(), nullptr);
    if (!is_finite(size)) return false;
  } else if (!parse_non_finite(text, size)) {
    return false;
  }
  value = negative ? -size : size;
  return true;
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
