// A double in few bytes: the count of its bytes without the trailing zero ones, and then those bytes.
#pragma once

#include <bit>
#include <cstdint>
#include <string>

#include "mcsfb/core/bytes.hpp"

namespace mcsfb::detail {

inline void append_short_real(std::string& bytes, double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  const unsigned zeros = static_cast<unsigned>(std::countr_zero(bits)) / 8;
  append_varint(bytes, 8 - zeros);
  if (zeros < 8) append_unsigned(bytes, bits >> (8 * zeros), 8 - zeros);
}

inline double take_short_real(ByteReader& reader) {
  const Index width = reader.count("the length of a number", 8);
  const auto value = std::bit_cast<double>(width == 0 ? 0 : unsigned_from(reader.take(width)) << (64 - 8 * width));
  require(is_finite(value), "a number is not finite");
  return value;
}

}  // namespace mcsfb::detail
