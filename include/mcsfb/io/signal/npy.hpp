// NumPy's .npy format, versions 1 to 3, for arrays of numbers: a header that gives the type and shape, and the values.
#pragma once

#include <algorithm>
#include <bit>
#include <complex>
#include <cstdint>
#include <cstring>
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
  return shape;
}

/// The lengths of the axes, with `gap` between them.
inline std::string shape_text(const std::vector<Index>& shape, std::string_view gap) {
  std::string text;
  for (const Index length : shape) text += concatenate(text.empty() ? "" : gap, length);
  return text;
}

struct NpyHeader {
  BinaryType type{};
  std::vector<Index> shape{};
  bool fortran_order = false;  ///< The first axis varies fastest, and not the last.
  std::size_t data_start = 0;
};

/// `source` need hold only the start of the file, whose whole size is `file_size`.
inline NpyHeader read_npy_header(const Source& source, std::size_t file_size) {
  const std::string_view bytes = source.bytes;
  if (bytes.size() < 12) source.fail("the NumPy file is cut short");
  const std::uint64_t version = unsigned_from(bytes.substr(6, 1));
  if (version < 1 || version > 3) source.fail("cannot read version ", version, " of the NumPy format");
  const std::size_t start = version == 1 ? 10 : 12;
  const std::size_t length = unsigned_from(bytes.substr(8, start - 8));
  if (length > bytes.size() - start) source.fail("the NumPy file is cut short");
  const std::string_view text = bytes.substr(start, length);

  NpyHeader header{read_npy_type(source, text), read_npy_shape(source, text), false, start + length};
  const std::string_view order = npy_field(source, text, "fortran_order");
  if (!order.starts_with("True") && !order.starts_with("False")) source.fail("the NumPy header has a broken order");
  header.fortran_order = order.starts_with("True");
  const std::size_t present = file_size - header.data_start;
  std::size_t needed = header.type.size;
  for (const std::size_t axis : header.shape) needed = needed > present / axis ? present + 1 : needed * axis;
  if (present != needed) {
    source.fail("the NumPy file is ", present < needed ? "cut short" : "too long", ": it has ", present, " bytes for ",
                header.shape.empty() ? "1" : shape_text(header.shape, " x "), " values");
  }
  return header;
}

/// An integer that a double cannot hold is rounded, and `source` is told.
inline double binary_real(const Source& source, std::string_view bytes, const BinaryType& type) {
  if (type.kind == 'f' && type.size > 2) return real_from(bytes, type.big_endian);
  const std::uint64_t bits = unsigned_from(bytes, type.big_endian);
  if (type.kind == 'f')
    return static_cast<double>(Eigen::numext::bit_cast<Eigen::half>(static_cast<std::uint16_t>(bits)));
  const std::uint64_t sign = std::uint64_t{1} << (8 * type.size - 1);
  const bool is_negative = type.kind == 'i' && bits >= sign;
  const std::uint64_t magnitude = is_negative ? 2 * sign - bits : bits;
  if (std::countl_zero(magnitude) + std::countr_zero(magnitude) < 64 - std::numeric_limits<double>::digits) {
    source.rounded_integer = concatenate(is_negative ? "-" : "", magnitude);
  }
  return is_negative ? -static_cast<double>(magnitude) : static_cast<double>(magnitude);
}

inline std::complex<double> npy_value(const Source& source, std::string_view bytes, const BinaryType& type) {
  if (type.kind != 'c') return binary_real(source, bytes, type);
  const std::size_t half = type.size / 2;
  return {real_from(bytes.substr(0, half), type.big_endian), real_from(bytes.substr(half), type.big_endian)};
}

/// A vector or a matrix. Axes of length 1 beyond the second are dropped. The values may be NaN or infinite.
inline DenseArray read_npy(const Source& source) {
  const NpyHeader header = read_npy_header(source, source.bytes.size());
  std::vector<Index> shape = header.shape;
  if (shape.size() > 2) std::erase(shape, 1);
  if (shape.size() > 2) {
    source.fail("the array has ", shape.size(), " axes, but signals have one or two; only the codec takes three");
  }
  shape.resize(2, 1);
  const BinaryType& type = header.type;
  const std::string_view data = std::string_view(source.bytes).substr(header.data_start);
  return tabulate(shape[0], shape[1], type.is_float(), [&](Index row, Index column) {
    const Index at = header.fortran_order ? column * shape[0] + row : row * shape[1] + column;
    return npy_value(source, data.substr(at * type.size, type.size), type);
  });
}

/// The file of an array of up to three axes, whose element [i, j, k] is `values[i s₀ + j s₁ + k s₂]` for the `strides`
/// s. It has Fortran's order if the first stride is 1, and otherwise C's.
template <class Scalar>
std::string npy_bytes(const Scalar* values, std::vector<Index> shape, std::vector<Index> strides) {
  const bool fortran_order = strides[0] == 1;
  std::string header =
      concatenate("{'descr': '", std::endian::native == std::endian::big ? '>' : '<', is_complex<Scalar> ? 'c' : 'f',
                  sizeof(Scalar), "', 'fortran_order': ", fortran_order ? "True" : "False", ", 'shape': (",
                  shape_text(shape, ","), shape.size() == 1 ? ",), }" : "), }");
  constexpr std::size_t data_start = 128;  // A multiple of 64.
  constexpr std::size_t length = data_start - 10;
  header.resize(length - 1, ' ');
  std::string bytes(npy_magic);
  append_unsigned(bytes, 1, 2);
  append_unsigned(bytes, length, 2);
  bytes += header + '\n';

  if (!fortran_order) {
    std::ranges::reverse(shape);
    std::ranges::reverse(strides);
  }
  shape.resize(3, 1);
  strides.resize(3, 0);
  bytes.resize(data_start + shape[0] * shape[1] * shape[2] * sizeof(Scalar));
  char* next = bytes.data() + data_start;
  for (Index k = 0; k < shape[2]; ++k) {
    for (Index j = 0; j < shape[1]; ++j) {
      const Scalar* const run = values + j * strides[1] + k * strides[2];
      for (Index i = 0; i < shape[0]; ++i, next += sizeof(Scalar))
        std::memcpy(next, run + i * strides[0], sizeof(Scalar));
    }
  }
  return bytes;
}

/// One column becomes a vector, unless it is transposed.
template <class Scalar>
std::string npy_bytes(const Matrix<Scalar>& signals, bool transposed = false) {
  const Index rows = signals.rows();
  if (transposed) return npy_bytes(signals.data(), {signals.cols(), rows}, {rows, 1});
  if (signals.cols() == 1) return npy_bytes(signals.data(), {rows}, {1});
  return npy_bytes(signals.data(), {rows, signals.cols()}, {1, rows});
}

}  // namespace mcsfb::detail
