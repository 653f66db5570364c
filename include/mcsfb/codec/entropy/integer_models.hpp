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

/// Gives `magnitude` the sign of `value`, which takes a bit unless it is 0. It has no branch.
template <class Coder>
std::int64_t code_sign(Coder& coder, std::int64_t value, std::uint64_t magnitude) {
  const std::uint64_t negative = coder.raw(value < 0 ? 1 : 0, static_cast<unsigned>((magnitude | -magnitude) >> 63U));
  return static_cast<std::int64_t>((magnitude ^ -negative) + negative);
}

/// Elias's gamma code with an adaptive length, for numbers of which nothing is expected.
class GammaModel {
 public:
  template <class Coder>
  std::uint64_t code(Coder& coder, std::uint64_t value) {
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

}  // namespace mcsfb::detail
