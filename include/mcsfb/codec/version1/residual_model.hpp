// The entropy model of version 1. A residual is coded as binary decisions, in a context that its expected size selects.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "mcsfb/codec/entropy/integer_models.hpp"

namespace mcsfb::detail::version1 {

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

/// Golomb's code with adaptive bits, for a residual whose log size is expected to be about some value. Larger residuals
/// are shifted down, so all scales share a few contexts, which a small graph can afford to learn.
class ResidualModel {
 public:
  /// Starts each context at the geometric distribution that has its expected size.
  ResidualModel() {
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

}  // namespace mcsfb::detail::version1
