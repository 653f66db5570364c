// Numbers read from a file, before the caller has chosen their type.
#pragma once

#include <cmath>
#include <complex>
#include <limits>
#include <string>
#include <vector>

#include "mcsfb/core/error.hpp"
#include "mcsfb/core/finite.hpp"
#include "mcsfb/core/memory.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// A list of complex numbers that takes no room for imaginary parts until one of them is not zero.
class Values {
 public:
  void reserve(std::size_t count) { reserve_large(real_, count); }

  void assign(std::size_t count, double value) {
    real_.assign(count, value);
    imaginary_.clear();
  }

  void assign_reals(const double* values, std::size_t count) {
    reserve(count);
    real_.assign(values, values + count);
    imaginary_.clear();
  }

  void set(std::size_t at, std::complex<double> value) {
    real_[at] = value.real();
    if (value.imag() != 0 || is_complex()) {
      imaginary_.resize(real_.size());
      imaginary_[at] = value.imag();
    }
  }

  void push_back(std::complex<double> value) {
    real_.push_back(value.real());
    if (value.imag() != 0 || is_complex()) set(real_.size() - 1, value);
  }

  [[nodiscard]] std::complex<double> operator[](std::size_t at) const {
    return {real_[at], is_complex() ? imaginary_[at] : 0.0};
  }
  [[nodiscard]] const std::vector<double>& reals() const { return real_; }
  [[nodiscard]] std::size_t size() const { return real_.size(); }
  [[nodiscard]] bool is_complex() const { return !imaginary_.empty(); }

  /// Refuses to drop an imaginary part or to overflow.
  template <class Scalar>
  [[nodiscard]] Scalar as(std::size_t at, const std::string& file_name) const {
    using Real = RealOf<Scalar>;
    const auto narrow = [&](double part) {
      if (std::abs(part) > static_cast<double>(std::numeric_limits<Real>::max()) && is_finite(part)) {
        fail(file_name, ": ", part, " is too large for this precision");
      }
      return static_cast<Real>(part);
    };
    if constexpr (detail::is_complex<Scalar>) {
      return {narrow(real_[at]), narrow((*this)[at].imag())};
    } else {
      if (is_complex()) fail(file_name, ": the file holds complex numbers, but real ones were asked for");
      return narrow(real_[at]);
    }
  }

 private:
  std::vector<double> real_;
  std::vector<double> imaginary_;
};

/// Stored column after column.
struct DenseArray {
  Index rows = 0;
  Index columns = 0;
  Values values{};
  bool is_single_precision = false;  ///< In the file.

  [[nodiscard]] std::complex<double> operator()(Index row, Index column) const { return values[column * rows + row]; }

  template <class Scalar>
  [[nodiscard]] Matrix<Scalar> matrix(const std::string& file_name) const {
    Matrix<Scalar> result(rows, columns);
    for (Index i = 0; i < result.size(); ++i) result(i) = values.as<Scalar>(i, file_name);
    return result;
  }
};

/// The array of `value(row, column)`, which is called in the order of storage.
template <class Value>
DenseArray tabulate(Index rows, Index columns, bool is_single_precision, const Value& value) {
  DenseArray array{rows, columns, {}, is_single_precision};
  array.values.reserve(rows * columns);
  for (Index column = 0; column < columns; ++column) {
    for (Index row = 0; row < rows; ++row) array.values.push_back(value(row, column));
  }
  return array;
}

inline DenseArray transposed(const DenseArray& array) {
  return tabulate(array.columns, array.rows, array.is_single_precision, [&](Index i, Index j) { return array(j, i); });
}

}  // namespace mcsfb::detail
