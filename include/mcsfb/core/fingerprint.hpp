// A few numbers that tell one operator from another, whatever its storage and despite rounding.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "mcsfb/core/random.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb {

/// Four bilinear forms Re(uᴴ A v), for fixed pseudo-random vectors. Stored files hold it, so its definition is final.
struct Fingerprint {
  std::array<double, 4> forms{};
  /// How far rounding may have moved a form: a small multiple of ‖A v‖.
  double tolerance = 0;

  [[nodiscard]] bool matches(const Fingerprint& other) const {
    return std::ranges::equal(forms, other.forms, [&](double mine, double theirs) {
      return std::abs(mine - theirs) <= std::max(tolerance, other.tolerance);
    });
  }
  bool operator==(const Fingerprint&) const = default;
};

namespace detail {

/// `product(v)` returns A v for a real vector v. Each u is complex, so that the forms see an imaginary part too.
template <class Scalar, class Product>
Fingerprint fingerprint_of_product(Index size, const Product& product) {
  Random random(0);
  Vector<Scalar> v(size);
  for (Scalar& value : v) value = static_cast<RealOf<Scalar>>(random.nearly_normal());
  const Vector<Scalar> image = product(v);
  Fingerprint result;
  for (double& form : result.forms) {
    long double sum = 0;
    for (const std::complex<double> value : image) {
      sum += static_cast<long double>(value.real() * static_cast<double>(random.nearly_normal()));
      sum += static_cast<long double>(value.imag() * static_cast<double>(random.nearly_normal()));
    }
    form = static_cast<double>(sum);
  }
  const double rounding = std::is_same_v<RealOf<Scalar>, float> ? 2e-6 : 1e-12;
  result.tolerance = rounding * static_cast<double>(image.blueNorm());
  return result;
}

template <class Scalar, int Order, class StorageIndex>
Fingerprint fingerprint_of(const Eigen::SparseMatrix<Scalar, Order, StorageIndex>& matrix) {
  return fingerprint_of_product<Scalar>(matrix.rows(),
                                        [&](const Vector<Scalar>& v) -> Vector<Scalar> { return matrix * v; });
}

}  // namespace detail
}  // namespace mcsfb
