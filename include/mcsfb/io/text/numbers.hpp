// Numbers as programs and spreadsheets write them, read and written whatever the locale.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <complex>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "mcsfb/io/text/decimal.hpp"

namespace mcsfb::detail {

/// Removes the marks between the thousands of the whole part. Fails if they stand anywhere else.
inline bool remove_grouping(std::string& text, char mark) {
  if (text.find(mark) == std::string::npos) return true;
  const std::size_t start = text.starts_with('-') ? 1 : 0;
  std::size_t end = start;
  while (end < text.size() && (is_digit(text[end]) || text[end] == mark)) ++end;
  if (text[start] == '0' || text[start] == mark || text.find(mark, end) != std::string::npos) return false;
  for (std::size_t i = start; i < end; ++i) {
    if ((text[i] == mark) != ((end - i) % 4 == 0)) return false;
  }
  std::erase(text, mark);
  return true;
}

inline std::optional<double> parse_real(std::string text, bool decimal_comma) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
  const char decimal_mark = decimal_comma ? ',' : '.';
  if (!remove_grouping(text, decimal_comma ? '.' : ',') || !remove_grouping(text, ' ')) return std::nullopt;
  for (char& c : text) {
    if (c == decimal_mark) c = '.';
    if (c == 'D' || c == 'd') c = 'e';  // Fortran's exponent.
  }
  double value = 0;
  return parse_plain(text, value) ? std::optional(value) : std::nullopt;
}

/// A real number, or a complex one such as `1+2j`, `(1+2j)` or `2i`.
inline std::optional<std::complex<double>> parse_number(std::string_view field, bool decimal_comma) {
  std::string text = normalized_text(field, true);
  if (const auto real = parse_real(text, decimal_comma)) return *real;
  if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
  if (!text.ends_with('j') && !text.ends_with('i')) return std::nullopt;
  text.pop_back();
  std::size_t sign = text.find_last_of("+-");
  if (sign != std::string::npos && sign > 0 && (text[sign - 1] == 'e' || text[sign - 1] == 'E')) {
    sign = text.find_last_of("+-", sign - 1);
  }
  if (sign == std::string::npos) sign = 0;
  const auto real = sign == 0 ? std::optional(0.0) : parse_real(text.substr(0, sign), decimal_comma);
  const auto imaginary = parse_real(text.substr(sign), decimal_comma);
  if (!real || !imaginary) return std::nullopt;
  return std::complex(*real, *imaginary);
}

inline bool is_number(std::string_view field) {
  double value = 0;
  return parse_plain(field, value) || parse_number(field, false) || parse_number(field, true);
}

inline bool is_missing(std::string_view field) {
  return is_one_of(lower_case(normalized_text(field)), {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"});
}

/// Such as `#N/A` or `#DIV/0!`, which must not pass for a comment.
inline bool is_spreadsheet_error(std::string_view text) {
  const std::string_view cell = text.substr(0, text.find_first_of(",; \t\r"));
  return is_one_of(cell, {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"});
}

/// Such as `3.0`, `3,0` or `3e0`, but not `3,000`, whose mark may group thousands.
inline Index parse_unusual_count(std::string_view field) {
  const auto value = parse_number(field, contains(field, ",") && !contains(field, "."));
  if (!value || value->imag() != 0 || field.ends_with(",000")) return -1;
  const double real = value->real();
  return real >= 0 && real < 0x1p53 && real == std::floor(real) ? static_cast<Index>(real) : -1;
}

/// A whole number that is not negative, or else -1.
inline Index parse_count(std::string_view field) {
  constexpr std::size_t most_digits = 18;  // These cannot overflow.
  if (field.empty() || field.size() > most_digits) return parse_unusual_count(field);
  Index count = 0;
  for (const char c : field) {
    if (!is_digit(c)) return parse_unusual_count(field);
    count = 10 * count + (c - '0');
  }
  return count;
}

/// An identifier that went through a column of floating-point numbers: `312009.0` and `3.12009e5` are `312009`.
inline std::string plain_identifier(std::string label) {
  const Index number = label.find_first_not_of("0123456789") == std::string::npos ? -1 : parse_count(label);
  return number < 0 ? std::move(label) : std::to_string(number);
}

/// From this magnitude on, not every integer is a double.
inline constexpr double exact_integer_limit = 0x1p53;

/// Whether `field` is an integer, perhaps with marks between its thousands, other than the `value` that it was read as.
inline bool is_rounded_integer(std::string_view field, double value) {
  if (std::abs(value) < exact_integer_limit || field.find_first_of("eEdDij") != std::string_view::npos) return false;
  std::string written(field);
  std::erase_if(written, [](char c) { return !is_digit(c); });
  written.erase(0, written.find_first_not_of('0'));
  std::array<char, std::numeric_limits<double>::max_exponent10 + 1> digits{};
  const std::string_view held(
      digits.data(),
      std::to_chars(digits.data(), digits.data() + digits.size(), std::abs(value), std::chars_format::fixed, 0).ptr);
  const bool has_decimals = written.size() > held.size() && field.find_first_of(".,") != std::string_view::npos;
  return !written.empty() && !has_decimals && written != held;
}

/// Reads the numbers of one file, and sees to it that they agree on their decimal mark.
class NumberReader {
 public:
  /// `comma_is_usual`: `1,234` has a decimal comma even if no other number shows it.
  NumberReader(const Source& source, std::optional<bool> decimal_comma, bool comma_is_usual = false)
      : source_(&source), decimal_comma_(decimal_comma), comma_is_certain_(comma_is_usual) {}

  void allow_infinite(bool allow) { allow_infinite_ = allow; }

  /// A finite number, unless infinities are allowed.
  std::complex<double> read(std::string_view field, Index line) {
    double value = 0;
    return read_plain(field, line, value) ? value : read_unusual(field, line);
  }

  /// Whether the field is a finite number as C writes it.
  bool read_plain(std::string_view field, Index line, double& value) {
    if (decimal_comma_.value_or(false) || !parse_plain(field, value) || !is_finite(value)) return false;
    if (point_.line == 0 && contains(field, ".")) point_ = {line, excerpt(field)};
    if (is_rounded_integer(field, value)) source_->rounded_integer = field;
    return true;
  }

  /// To be called after the last number.
  void finish() const {
    if (decimal_comma_ || comma_.line == 0) return;
    constexpr std::string_view remedy = "; set decimal_comma (--decimal comma or --decimal point)";
    if (point_.line != 0) {
      source_->fail_at(comma_.line, comma_.text, " seems to have a decimal comma, but ", point_.text, " on line ",
                       point_.line, " a decimal point", remedy);
    }
    if (!comma_is_certain_) {
      source_->fail_at(comma_.line, "the comma in ", comma_.text, " may mark decimals or thousands", remedy);
    }
  }

 private:
  struct Occurrence {
    Index line = 0;
    std::string text{};
  };

  std::complex<double> read_unusual(std::string_view field, Index line) {
    const std::size_t mark = field.find_last_of(".,");
    const bool comma = decimal_comma_.value_or(mark != std::string_view::npos && field[mark] == ',');
    const auto value = parse_number(field, comma);
    if (is_missing(field)) source_->fail_at(line, "a value is missing: found ", excerpt(field));
    if (!value || is_nan(*value) || (!allow_infinite_ && is_infinite(*value))) {
      source_->fail_at(line, excerpt(field), " is not a finite number");
    }
    if (is_rounded_integer(field, value->real())) source_->rounded_integer = field;
    Occurrence& first = comma ? comma_ : point_;
    if (mark != std::string_view::npos && first.line == 0) first = {line, excerpt(field)};
    comma_is_certain_ = comma_is_certain_ || (comma && !parse_number(field, false));
    return *value;
  }

  const Source* source_;
  std::optional<bool> decimal_comma_;
  bool comma_is_certain_;
  bool allow_infinite_ = false;
  Occurrence point_;
  Occurrence comma_;
};

/// Appends the shortest text that reads back as the same number.
template <class Number>
void append_number(std::string& text, Number value) {
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

template <class Real>
void append_number(std::string& text, std::complex<Real> value) {
  append_number(text, value.real());
  if (!std::signbit(value.imag())) text += '+';
  append_number(text, value.imag());
  text += 'j';
}

}  // namespace mcsfb::detail
