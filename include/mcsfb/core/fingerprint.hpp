// A few numbers that tell one operator from another, whatever its storage and despite rounding.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "mcsfb/core/finite.hpp"
#include "mcsfb/core/random.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb {

/// Four bilinear forms Re(uᴴ A v), for fixed pseudo-random vectors. Stored files hold it, so its definition is final.
struct Fingerprint {
  std::array<double, 4> forms{};  ///< In the units of the operator.
  /// How far rounding may have moved a form: a small multiple of ‖A v‖.
  double tolerance = 0;

  /// Whether the two come from the same operator, but for rounding.
  [[nodiscard]] bool matches(const Fingerprint& other) const {
    for (std::size_t k = 0; k < forms.size(); ++k) {
      const double gap = std::abs(forms[k] - other.forms[k]);
      if (detail::is_nan(gap) || gap > std::max(tolerance, other.tolerance)) return false;
    }
    return true;
  }
  /// Exact equality. `matches` allows for rounding.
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
  // About 17 ε in single precision and 4,500 ε in double: room for the rounding of entries and of long sums.
  const double rounding = std::is_same_v<RealOf<Scalar>, float> ? 2e-6 : 1e-12;
  result.tolerance = rounding * static_cast<double>(image.blueNorm());
  return result;
}

template <class Scalar, int Order, class StorageIndex>
Fingerprint fingerprint_of(const Eigen::SparseMatrix<Scalar, Order, StorageIndex>& matrix) {
  return fingerprint_of_product<Scalar>(matrix.rows(), [&](const Vector<Scalar>& v) {
    Vector<Scalar> image(matrix.rows());
    std::fill_n(image.data(), image.size(), Scalar(0));
    for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
      for (typename Eigen::SparseMatrix<Scalar, Order, StorageIndex>::InnerIterator entry(matrix, outer); entry;
           ++entry) {
        image[entry.row()] += entry.value() * v[entry.col()];
      }
    }
    return image;
  });
}

}  // namespace detail
}  // namespace mcsfb
