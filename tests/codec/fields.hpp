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

/// The largest error. It is huge if a NaN, an infinity or a fill value did not come back bit for bit.
template <class Scalar>
double largest_error(const Matrix<Scalar>& decoded, const std::type_identity_t<Matrix<Scalar>>& original) {
  constexpr double huge = std::numeric_limits<double>::max();
  if (decoded.rows() != original.rows() || decoded.cols() != original.cols()) return huge;
  double largest = 0;
  for (Index i = 0; i < original.size(); ++i) {
    const auto bytes = [&](const Matrix<Scalar>& from) { return reinterpret_cast<const char*>(from.data() + i); };
    if (std::memcmp(bytes(decoded), bytes(original), sizeof(Scalar)) == 0) continue;
    if (!detail::is_finite(decoded(i)) || !detail::is_finite(original(i))) return huge;
    using Double = std::conditional_t<detail::is_complex<Scalar>, std::complex<double>, double>;
    largest = std::max(largest, std::abs(static_cast<Double>(decoded(i)) - static_cast<Double>(original(i))));
  }
  return largest;
}

/// A stream that is kept as a file, on `fixture_graph`.
struct StoredCase {
  std::string name;
  Matrix<double> signals;
  EncodeOptions options;
};

/// Never change these: the files stand for those that users keep.
inline std::vector<StoredCase> stored_cases() {
  const Vector<double> f = fixture_signal();
  Matrix<double> series(f.size(), 10);
  for (Index j = 0; j < series.cols(); ++j) series.col(j) = f * (1 + static_cast<double>(j) / 1024);
  Vector<double> holes = f;
  for (Index i = 0; i < f.size(); ++i) {
    if (f[i] > 2) holes[i] = i % 5 == 0 ? 9.97e36 : not_a_number;
  }
  const Vector<double> pieces = (f.array() > 0.5).cast<double>() * 4;
  return {{"smooth", f, {.max_error = 1e-3}},
          {"tight", f, {.max_error = 1e-8, .effort = 2}},
          {"difference", series, {.max_error = 1e-3}},
          {"piecewise", pieces + f / 8192, {.max_error = 1e-3}},
          {"exact", f, {.max_error = 0}},
          {"labels", pieces, {.max_error = 0}},
          {"holes", holes, {.max_error = 1e-3}},
          {"tapered", f, {.nmse = 1e-6}}};
}

inline bool meets_target(const Matrix<double>& decoded, const StoredCase& stored) {
  return stored.options.nmse ? reference::nmse(decoded, stored.signals) <= stored.options.nmse.value()
                             : largest_error(decoded, stored.signals) <= stored.options.max_error.value();
}

}  // namespace mcsfb::test
