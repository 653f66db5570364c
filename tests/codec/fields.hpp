// Signals for the codec's tests, and the measure of its error.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <string>
#include <vector>

#include "mcsfb/codec/codec.hpp"
#include "support/awkward_graphs.hpp"

namespace mcsfb::test {

inline const double not_a_number = std::bit_cast<double>(std::uint64_t{0x7FF8000000000000U});

/// Waves on a square grid.
inline Vector<double> waves(Index side, double phase = 0) {
  Vector<double> field(side * side);
  for (Index i = 0; i < field.size(); ++i) {
    const auto [y, x] = std::div(i, side);
    field[i] = std::sin(0.11 * static_cast<double>(x) + phase) * std::cos(0.07 * static_cast<double>(y));
  }
  return field;
}

/// The largest error, or `pointwise` its largest share of the value. It is huge if a NaN, an infinity or a fill value
/// did not come back bit for bit.
template <class Scalar>
double largest_error(const Matrix<Scalar>& decoded, const std::type_identity_t<Matrix<Scalar>>& original,
                     bool pointwise = false) {
  constexpr double huge = std::numeric_limits<double>::max();
  if (decoded.rows() != original.rows() || decoded.cols() != original.cols()) return huge;
  double largest = 0;
  for (Index i = 0; i < original.size(); ++i) {
    const auto bytes = [&](const Matrix<Scalar>& from) { return reinterpret_cast<const char*>(from.data() + i); };
    if (std::memcmp(bytes(decoded), bytes(original), sizeof(Scalar)) == 0) continue;
    if (!detail::is_finite(decoded(i)) || !detail::is_finite(original(i))) return huge;
    using Double = std::conditional_t<detail::is_complex<Scalar>, std::complex<double>, double>;
    const auto exact = static_cast<Double>(original(i));
    const double error = std::abs(static_cast<Double>(decoded(i)) - exact);
    if (error > 0) largest = std::max(largest, pointwise ? error / std::abs(exact) : error);
  }
  return largest;
}

}  // namespace mcsfb::test
