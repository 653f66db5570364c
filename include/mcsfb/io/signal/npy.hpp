// NumPy's .npy format, versions 1 to 3, for vectors and matrices of numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/core/bytes.hpp"
#include "mcsfb/core/limits.hpp"
#include "mcsfb/io/text/numbers.hpp"
#include "mcsfb/io/text/source.hpp"
#include "mcsfb/io/text/values.hpp"

namespace mcsfb::detail {

/// A type of number, as in NumPy's `<f8`.
struct BinaryType {
  bool big_endian = false;
  char kind = 'f';
  std::size_t size = 8;

  [[nodiscard]] bool is_float() const { return (kind == 'f' && size == 4) || (kind == 'c' && size == 8); }
};

/// The header's dictionary from the value of `key` on.
inline std::string_view npy_field(const Source& source, std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) source.fail("the NumPy header has no ", key);
  return trim(header.substr(colon + 1));
}

inline BinaryType read_npy_type(const Source& source, std::string_view header) {
  std::string_view name = npy_field(source, header, "descr");
  if (!name.starts_with('\'') && !name.starts_with('"')) source.fail("the array holds records, not plain numbers");
  name = name.substr(1, name.find(name.front(), 1) - 1);
  BinaryType type;
  const bool known =
      name.size() > 2 && contains("<>|", name.substr(0, 1)) &&
      is_one_of(name.substr(1), {"b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "c8", "c16"});
  if (!known || !parse_plain(name.substr(2), type.size)) {
    source.fail("cannot read the NumPy type ", excerpt(name), "; convert the array with astype(float)");
  }
  type.big_endian = name[0] == '>';
  type.kind = name[1];
  return type;
}

/// Rows and columns. Axes of length 1 beyond the second are dropped.
inline std::vector<Index> read_npy_shape(const Source& source, std::string_view header) {
  std::string_view text = npy_field(source, header, "shape");
  if (!text.starts_with('(') || !contains(text, ")")) source.fail("the NumPy header has a broken shape");
  text = trim(text.substr(1, text.find(')') - 1));
  std::vector<Index> shape;
  while (!text.empty()) {
    std::string_view length = trim(text.substr(0, text.find(',')));
    text = trim(text.substr(std::min(text.find(','), text.size() - 1) + 1));
    if (length.ends_with('L')) length.remove_suffix(1);  // Python 2.
    if (!parse_plain(length, shape.emplace_back()) || shape.back() < 1 || shape.back() > limits::vertices) {
      source.fail("the length of an axis must be between 1 and ", limits::vertices, ", but is ", excerpt(length));
    }
  }
  if (shape.size() > 2) std::erase(shape, 1);
  if (shape.size() > 2) source.fail("the array has ", shape.size(), " axes, but signals have one or two");
  shape.resize(2, 1);
  return shape;
}

inline double half_from(std::uint64_t bits) {
  const int exponent = static_cast<int>((bits >> 10U) & 0x1FU);
  const auto fraction = static_cast<double>(bits & 0x3FFU);
  double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? std::numeric_limits<double>::infinity() : std::nan("");
  return bits >> 15U == 0 ? size : -size;
}

inline double binary_real(std::string_view bytes, const BinaryType& type) {
  if (type.kind == 'f' && type.size > 2) return real_from(bytes, type.big_endian);
  const std::uint64_t bits = unsigned_from(bytes, type.big_endian);
  if (type.kind == 'f') return half_from(bits);
  if (type.kind != 'i') return static_cast<double>(bits);
  const std::uint64_t sign = std::uint64_t{1} << (8 * type.size - 1);
  return static_cast<double>(static_cast<std::int64_t>((bits ^ sign) - sign));
}

inline std::complex<double> npy_value(std::string_view bytes, const BinaryType& type) {
  if (type.kind != 'c') return binary_real(bytes, type);
  const std::size_t half = type.size / 2;
  return {real_from(bytes.substr(0, half), type.big_endian), real_from(bytes.substr(half), type.big_endian)};
}

/// The values may be NaN or infinite.
inline DenseArray read_npy(const Source& source) {
  const std::string_view bytes = source.bytes;
  if (bytes.size() < 12) source.fail("the NumPy file is cut short");
  const std::uint64_t version = unsigned_from(bytes.substr(6, 1));
  if (version < 1 || version > 3) source.fail("cannot read version ", version, " of the NumPy format");
  const std::size_t start = version == 1 ? 10 : 12;
  const std::size_t length = unsigned_from(bytes.substr(8, start - 8));
  if (length > bytes.size() - start) source.fail("the NumPy file is cut short");
  const std::string_view header = bytes.substr(start, length);
  const std::string_view data = bytes.substr(start + length);

  const BinaryType type = read_npy_type(source, header);
  const std::vector<Index> shape = read_npy_shape(source, header);
  const std::string_view order = npy_field(source, header, "fortran_order");
  if (!order.starts_with("True") && !order.starts_with("False")) source.fail("the NumPy header has a broken order");
  const std::size_t count = shape[0] * shape[1];
  if (data.size() != count * type.size) {
    source.fail("the NumPy file is ", data.size() < count * type.size ? "cut short" : "too long", ": it has ",
                data.size(), " bytes for ", shape[0], " x ", shape[1], " values");
  }
  const bool by_columns = order.starts_with("True");
  DenseArray array{shape[by_columns ? 0 : 1], shape[by_columns ? 1 : 0], {}, type.is_float()};
  array.values.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    array.values.push_back(npy_value(data.substr(i * type.size, type.size), type));
  }
  return by_columns ? array : transposed(array);
}

/// One column becomes a vector. The bytes of a matrix by columns are those of its transpose by rows.
template <class Scalar>
std::string npy_bytes(const Matrix<Scalar>& signals, bool transposed = false) {
  const std::string layout = transposed ? concatenate("False, 'shape': (", signals.cols(), ",", signals.rows())
                                        : concatenate("True, 'shape': (", signals.rows(), ",",
                                                      signals.cols() > 1 ? std::to_string(signals.cols()) : "");
  std::string header = concatenate("{'descr': '<", is_complex<Scalar> ? 'c' : 'f', sizeof(Scalar),
                                   "', 'fortran_order': ", layout, "), }");
  constexpr std::size_t length = 128 - 10;  // The data starts at a multiple of 64 bytes.
  header.resize(length - 1, ' ');
  std::string bytes(npy_magic);
  append_unsigned(bytes, 1, 2);
  append_unsigned(bytes, length, 2);
  bytes += header + '\n';
  for (Index i = 0; i < signals.size(); ++i) append_scalar(bytes, signals(i));
  return bytes;
}

}  // namespace mcsfb::detail
