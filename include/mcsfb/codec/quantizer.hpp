// The map between a signal's values and the integers on which the codec predicts, its *lattice*.
//
// A residual is rounded to a whole number of steps of 63 lattice points. So predictions keep fractions of a step, and a
// decoded value is within 31.5 points of its original.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <optional>
#include <span>

#include "mcsfb/codec/format.hpp"
#include "mcsfb/core/finite.hpp"

namespace mcsfb::detail {

inline constexpr Word sign_bit = Word{1} << 63U;

struct Quantizer {
  enum Mapping : unsigned {
    exact,        ///< The bits of a double, less `scale` trailing zeros, as an integer that rises with the value.
    linear,       ///< value = (point + offset + 1/2) · spacing, which is never 0.
    logarithmic,  ///< |value| is about 2^((point + offset) · spacing / 2⁵² - 1023). The mask has its sign.
  };

  Mapping mapping = exact;
  Word scale = 0;  ///< The leading bits of the spacing, or the trailing zeros of exact values.
  Word offset = 0;
  bool positive = false;    ///< No value decodes below 0.
  bool fits_float = false;  ///< The bound leaves room for rounding a double to `float`.

  bool operator==(const Quantizer&) const = default;

  [[nodiscard]] double spacing() const { return std::bit_cast<double>(scale << format::scale_shift); }
  /// The lattice points in a step.
  [[nodiscard]] Word width() const { return mapping == exact ? 1 : format::step_width; }

  /// The points that stand for the doubles with these `bits`, which must be in the range that it was made for.
  void points_of(std::span<const Word> bits, Word* points) const {
    const auto map = [&](const auto& point_of) { std::ranges::transform(bits, points, point_of); };
    const auto below = [origin = offset](double position) {
      const auto whole = static_cast<std::int64_t>(position);
      return static_cast<Word>(whole - (position < static_cast<double>(whole) ? 1 : 0)) - origin;
    };
    if (mapping == exact) return map([shift = scale](Word b) { return ((b & ~sign_bit) >> shift) ^ -(b >> 63U); });
    const double inverse = 1 / spacing();
    if (mapping == linear) return map([&](Word b) { return below(std::bit_cast<double>(b) * inverse); });
    map([&](Word b) { return below(logarithm(b) * inverse + 0.5); });
  }

  /// The bits of the doubles that `points` decode to. Only one product is in floating point, so it is rounded once.
  void bits_of(std::span<const Word> points, bool single_precision, Word* bits) const {
    if (mapping == exact) {
      std::ranges::transform(points, bits,
                             [shift = scale](Word p) { return (p ^ -(p >> 63U)) << shift | (p & sign_bit); });
      return;
    }
    const Word dropped = single_precision ? (Word{1} << 29U) - 1 : 0;  // What a `float` lacks of the mantissa.
    const auto map = [&, origin = offset](const auto& value_of) {
      std::ranges::transform(points, bits,
                             [&](Word p) { return (value_of(p + origin) + (dropped + 1) / 2) & ~dropped; });
    };
    if (mapping == logarithmic)
      return map([unit = static_cast<Word>(spacing())](Word p) { return exponential(p * unit); });
    const std::int64_t lowest = positive ? 0 : std::numeric_limits<std::int64_t>::min();
    map([lowest, half = spacing() / 2](Word p) {
      const Word odd = 2 * static_cast<Word>(std::max(as_signed(p), lowest)) + 1;
      return std::bit_cast<Word>(static_cast<double>(as_signed(odd)) * half);
    });
  }

  /// 2^f is taken as 1 + f (2 + f) / 3, which has a continuous slope from one octave to the next, and needs no library.
  static Word exponential(Word power) {
    constexpr Word fraction_bits = (Word{1} << 52U) - 1;
    const Word f = power & fraction_bits;
    const Word high = f >> 26U;
    const Word low = f & (fraction_bits >> 26U);
    return ((power & ~fraction_bits) + (2 * f + high * high + (high * low >> 25U)) / 3) & ~sign_bit;
  }

  /// The inverse of `exponential`.
  static double logarithm(Word bits) {
    const auto fraction = static_cast<double>(as_signed(bits & ((Word{1} << 52U) - 1))) * 0x1p-52;
    return (static_cast<double>(as_signed((bits & ~sign_bit) >> 52U)) + std::sqrt(1 + 3 * fraction) - 1) * 0x1p52;
  }
};

/// The values that a quantizer must serve: those that are neither zeros nor marks.
struct ValueRange {
  double low = std::numeric_limits<double>::max();
  double high = -std::numeric_limits<double>::max();
  double least_magnitude = std::numeric_limits<double>::max();
  Word all_bits = 0;  ///< Those that are set in any value.
  bool single_precision = false;

  [[nodiscard]] bool empty() const { return low > high; }
  [[nodiscard]] double magnitude() const { return std::max(std::abs(low), std::abs(high)); }
};

/// It keeps the scale of `before` if that is not much finer, so that the points of both compare.
inline Quantizer exact_quantizer(const ValueRange& range, const Quantizer& before) {
  const auto zeros = static_cast<Word>(std::countr_zero(range.all_bits | sign_bit));
  const bool keeps_scale = before.mapping == Quantizer::exact && before.scale <= zeros && zeros - before.scale <= 2;
  return {.scale = keeps_scale ? before.scale : zeros};
}

/// Completes a quantizer whose spacing may be up to `spacing`, for values that the mapping takes to between `from` and
/// `to`. It keeps the scale and the offset of `before` where they serve, since a change takes bytes. It gives nothing
/// if sums of points could overflow.
inline std::optional<Quantizer> fit_lattice(Quantizer result, double spacing, double from, double to,
                                            const Quantizer& before) {
  if (std::max(std::abs(from), std::abs(to)) > 0x1p58 * spacing || to / 2 - from / 2 > 0x1p41 * spacing) return {};
  const bool same = before.mapping == result.mapping;
  const bool keeps_scale = same && before.spacing() <= spacing && before.spacing() >= 0.99 * spacing;
  result.scale = keeps_scale ? before.scale : std::bit_cast<Word>(spacing) >> format::scale_shift;
  result.offset = same ? before.offset : 0;
  const double centre = (from / 2 + to / 2) / result.spacing();
  if (std::abs(centre - static_cast<double>(as_signed(result.offset))) > std::max(0x1p26, (to - from) / spacing)) {
    result.offset = static_cast<Word>(static_cast<std::int64_t>(centre));
  }
  return result;
}

/// For errors of at most `bound`. It gives nothing where rounding to the output's type would take half of the bound.
inline std::optional<Quantizer> linear_quantizer(double bound, const ValueRange& range, const Quantizer& before) {
  const double largest = range.single_precision ? 0x1p120 : 0x1p1016;
  const double least = range.single_precision ? 0x1p-115 : 0x1p-1000;
  bound = std::min(bound, largest);
  const double reach = range.magnitude() / 2 + bound / 2;
  const double float_rounding = 0x1p-23 * reach + 0x1p-126;
  const bool fits_float = range.single_precision || (float_rounding <= bound / 64 && reach < 0x1p126);
  const double margin = 0x1p-49 * reach + (fits_float ? float_rounding : 0);
  if (bound < std::max(2 * margin, least) || range.magnitude() > largest) return {};
  const Quantizer start{.mapping = Quantizer::linear, .positive = range.low > 0, .fits_float = fits_float};
  return fit_lattice(start, 2 * (bound - margin) / format::step_width, range.low, range.high, before);
}

/// For errors of at most `share` of each value.
inline std::optional<Quantizer> logarithmic_quantizer(double share, const ValueRange& range, const Quantizer& before) {
  constexpr double steepest = 0.70711;  // The largest slope of ln `exponential`, for each octave.
  const bool fits_float =
      range.single_precision || (share >= 0x1p-18 && range.least_magnitude >= 0x1p-120 && range.magnitude() < 0x1p126);
  const double margin = fits_float ? 0x1p-23 : 0x1p-40;
  if (share < 2 * margin) return {};
  const double spacing = 0x1p53 * std::log1p(share - margin) / steepest / format::step_width;
  if (spacing < 0x1p11) return {};  // It must be a whole number.
  return fit_lattice({.mapping = Quantizer::logarithmic, .fits_float = fits_float}, spacing,
                     Quantizer::logarithm(std::bit_cast<Word>(range.least_magnitude)),
                     Quantizer::logarithm(std::bit_cast<Word>(range.magnitude())), before);
}

}  // namespace mcsfb::detail
