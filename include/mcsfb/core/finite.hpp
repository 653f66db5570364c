// Tests for NaN and infinity that read the bits, since -ffast-math turns the standard ones into constants.
#pragma once

#include <complex>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace mcsfb::detail {

/// The unsigned integer as wide as a `float` or a `double`.
template <class Real>
using BitsOf = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;

/// Infinity in IEEE 754. Every finite magnitude has lower bits, and every NaN higher ones.
template <class Real>
inline constexpr auto infinity_bits = static_cast<BitsOf<Real>>(sizeof(Real) == 4 ? 0x7F800000U : 0x7FF0000000000000U);

/// The bits of |value|.
template <class Real>
BitsOf<Real> magnitude_bits(const Real& value) {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);
  BitsOf<Real> bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  asm("" : "+r"(bits));  // Otherwise newer compilers recognise the test, and remove it too.
  return bits & (~BitsOf<Real>{0} >> 1U);
}

/// Neither NaN nor infinite, in any part.
template <class Scalar>
bool is_finite(const Scalar& value) {
  if constexpr (std::is_integral_v<Scalar>) {
    return true;
  } else if constexpr (std::is_floating_point_v<Scalar>) {
    return magnitude_bits(value) < infinity_bits<Scalar>;
  } else {
    return is_finite(value.real()) && is_finite(value.imag());
  }
}

/// NaN in some part.
template <class Scalar>
bool is_nan(const Scalar& value) {
  if constexpr (std::is_integral_v<Scalar>) {
    return false;
  } else if constexpr (std::is_floating_point_v<Scalar>) {
    return magnitude_bits(value) > infinity_bits<Scalar>;
  } else {
    return is_nan(value.real()) || is_nan(value.imag());
  }
}

/// Infinite in some part.
template <class Scalar>
bool is_infinite(const Scalar& value) {
  if constexpr (std::is_floating_point_v<Scalar>) {
    return magnitude_bits(value) == infinity_bits<Scalar>;
  } else {
    return is_infinite(value.real()) || is_infinite(value.imag());
  }
}

/// With no branch in the loop, so that it is vectorized: one more than a full exponent carries into the sign bit.
template <class Real>
bool all_finite(const Real* values, std::size_t count) {
  using Bits = BitsOf<Real>;
  constexpr Bits exponent = infinity_bits<Real>;
  constexpr Bits one = exponent & ~(exponent << 1U);
  Bits carries = 0;
  for (std::size_t i = 0; i < count; ++i) {
    Bits bits = 0;
    std::memcpy(&bits, values + i, sizeof bits);
    carries |= (bits & exponent) + one;
  }
  return carries < exponent + one;
}

}  // namespace mcsfb::detail
