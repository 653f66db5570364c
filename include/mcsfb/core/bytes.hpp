// Numbers as bytes, in a stated byte order on any machine.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "mcsfb/core/error.hpp"
#include "mcsfb/core/finite.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// How a coefficient or design file starts, and how a codec stream does. A transfer as text would alter either.
inline constexpr std::string_view stored_file_magic = "\x89MCSFB\r\n";
inline constexpr std::string_view stream_magic = "\x89MCZ\r\n";

inline std::uint64_t unsigned_from(std::string_view bytes, bool big_endian = false) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    value = (value << 8U) | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return value;
}

/// From 4 or 8 bytes of IEEE 754.
inline double real_from(std::string_view bytes, bool big_endian = false) {
  const std::uint64_t bits = unsigned_from(bytes, big_endian);
  if (bytes.size() == 4) return static_cast<double>(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
  return std::bit_cast<double>(bits);
}

/// Little-endian, like all that is written.
inline void append_unsigned(std::string& bytes, std::uint64_t value, unsigned width) {
  for (unsigned i = 0; i < width; ++i) bytes += static_cast<char>((value >> (8 * i)) & 0xFFU);
}

/// A complex number is its real part and then its imaginary part.
template <class Scalar>
void append_scalar(std::string& bytes, const Scalar& value) {
  if constexpr (is_complex<Scalar>) {
    append_scalar(bytes, value.real());
    append_scalar(bytes, value.imag());
  } else {
    append_unsigned(bytes, std::bit_cast<BitsOf<Scalar>>(value), sizeof(Scalar));
  }
}

/// LEB128: seven bits to a byte, the lowest first, with the top bit set in all bytes but the last.
inline void append_varint(std::string& bytes, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7U) bytes += static_cast<char>((value & 0x7FU) | 0x80U);
  bytes += static_cast<char>(value);
}

/// The CRC-32 of zlib and PNG. It notices every change within 32 consecutive bits. `before` is that of the bytes
/// before these.
inline std::uint32_t crc32(std::string_view bytes, std::uint32_t before = 0) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
      std::uint32_t remainder = byte;
      for (int bit = 0; bit < 8; ++bit) remainder = (remainder >> 1U) ^ ((remainder & 1U) * 0xEDB88320U);
      remainders[byte] = remainder;
    }
    return remainders;
  }();
  std::uint32_t crc = ~before;
  for (const char byte : bytes) crc = table[(crc ^ static_cast<unsigned char>(byte)) & 0xFFU] ^ (crc >> 8U);
  return ~crc;
}

/// Takes numbers from the front of some bytes. Its errors do not name the file.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] Index remaining() const { return std::ssize(rest_); }

  std::string_view take(std::size_t count) {
    require(count <= rest_.size(), "its contents end too soon");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  double real(std::size_t width = 8) { return real_from(take(width)); }

  /// A varint from 0 to `most`.
  Index count(std::string_view name, Index most) {
    std::uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      require(shift < 63, name, " has too many digits");
      const std::uint64_t byte = unsigned_from(take(1));
      value |= (byte & 0x7FU) << shift;
      if (byte < 0x80) break;
    }
    require(static_cast<Index>(value) <= most, name, " is ", value, ", but can be at most ", most);
    return static_cast<Index>(value);
  }

 private:
  std::string_view rest_;
};

}  // namespace mcsfb::detail
