// Integers as binary decisions for the range coder.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "mcsfb/codec/entropy/range_coder.hpp"

namespace mcsfb::detail {

inline std::uint64_t magnitude_of(std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  return value < 0 ? -bits : bits;
}

/// Modulo 2⁶⁴, so that no stream can cause an overflow.
inline std::int64_t wrapping_sum(std::int64_t a, std::int64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) + static_cast<std::uint64_t>(b));
}

inline std::int64_t wrapping_difference(std::int64_t a, std::int64_t b) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(a) - static_cast<std::uint64_t>(b));
}

/// A log size is in 256ths of a bit.
inline constexpr int log_unit = 256;

/// log₂(1 + magnitude), linear between powers of two.
inline int log_size(std::uint64_t magnitude) {
  const std::uint64_t x = std::max(magnitude, magnitude + 1);
  const int zeros = std::countl_zero(x);
  return (63 - zeros) * log_unit + static_cast<int>((x << zeros >> 55U) & 0xFFU);
}

/// Gives `magnitude` the sign of `value`, which takes a bit unless it is 0.
template <class Coder>
[[gnu::always_inline]] inline std::int64_t code_sign(Coder& coder, std::int64_t value, std::uint64_t magnitude) {
  const std::uint64_t negative = coder.raw(value < 0 ? 1 : 0, magnitude != 0 ? 1 : 0);
  return static_cast<std::int64_t>((magnitude ^ -negative) + negative);
}

/// Elias's gamma code with an adaptive length, for numbers of which nothing is expected.
class GammaModel {
 public:
  template <class Coder>
  [[gnu::noinline]] std::uint64_t code(Coder& coder, std::uint64_t value) {
    const auto width = static_cast<unsigned>(std::bit_width(value));
    unsigned length = 0;
    while (length < longer_.size() && coder.bit(longer_[length], length < width)) ++length;
    return length == 0 ? 0 : std::uint64_t{1} << (length - 1) | code_raw(coder, value, length - 1);
  }

  template <class Coder>
  std::int64_t code_signed(Coder& coder, std::int64_t value) {
    return code_sign(coder, value, code(coder, magnitude_of(value)));
  }

 private:
  std::array<BitModel, 64> longer_{};
};

/// Golomb's code with adaptive bits, for a residual whose log size is expected to be about some value. Larger residuals
/// are shifted down, so all scales share a few contexts, which a small graph can afford to learn.
class ResidualModel {
 public:
  /// Starts each context at the geometric distribution that has its expected size.
  [[gnu::noinline]] ResidualModel() {
    constexpr int confidence = 6;  // In observations.
    for (int expected = 3 * log_unit; expected-- > 0;) {
      const auto [context, shift] = classify(expected);
      const int power = (log_unit + expected % log_unit) << (expected / log_unit);
      const int mean = ((power - log_unit) * 5 / 4 + 1) >> shift;
      for (int k = 0; k < unary_limit; ++k) {
        const int at_least = k == 0 ? mean : std::max(mean, log_unit / 4);
        contexts_[context].larger[k] = {static_cast<std::uint16_t>(65536 * at_least / (at_least + log_unit)),
                                        confidence};
      }
      contexts_[context].top_bit.fill({29000, confidence});
    }
  }

  template <class Coder>
  [[gnu::always_inline]] std::int64_t code(Coder& coder, std::int64_t value, int expected) {
    const auto [index, shift] = classify(expected);
    Context& context = contexts_[index];
    const std::uint64_t magnitude = magnitude_of(value);
    const std::uint64_t quotient = magnitude >> shift;
    std::uint64_t result = 0;
    while (result < unary_limit && coder.bit(context.larger[result], result < quotient)) ++result;
    if (result == unary_limit) result += escape_.code(coder, quotient - unary_limit);
    if (shift > 0) {
      const bool top = coder.bit(context.top_bit[result > 0 ? 1 : 0], ((magnitude >> (shift - 1)) & 1U) != 0);
      result = (2 * result + (top ? 1 : 0)) << (shift - 1) | code_raw(coder, magnitude, shift - 1);
    }
    return code_sign(coder, value, result);
  }

 private:
  static constexpr int unary_limit = 10;
  static constexpr int unshifted = 16;  ///< Contexts for expected sizes under 2 bits.

  struct Context {
    std::array<BitModel, unary_limit> larger;
    std::array<BitModel, 2> top_bit;
  };
  struct Class {
    int context;
    unsigned shift;
  };

  /// Two contexts to an octave up to half a bit, and then four to a bit.
  [[gnu::always_inline]] static Class classify(int expected) {
    if (expected >= 2 * log_unit) {
      return {unshifted + expected % log_unit / 64, static_cast<unsigned>(std::min(expected / log_unit - 1, 62))};
    }
    if (expected >= log_unit / 2) return {8 + expected / 64, 0};
    return {std::max(log_size(expected) / (log_unit / 2) - 5, 0), 0};
  }

  std::array<Context, unshifted + 4> contexts_{};
  GammaModel escape_;
};

}  // namespace mcsfb::detail
