#include "blocks.hpp"

#include <algorithm>
#include <cstring>

namespace mcsfb::netcdf {
namespace {

/// Moves `start` to the next block in C order. Returns false after the last.
bool advance(Shape& start, const Shape& block, const Shape& shape) {
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    start[axis] += block[axis];
    if (start[axis] < shape[axis]) return true;
    start[axis] = 0;
  }
  return false;
}

/// One block's part of Σ (2i + 1) · (x ⊕ x / 2³²), where x is the bits of the value at position i of the whole `shape`.
/// Unlike a CRC, a sum does not depend on the order of the blocks.
template <class Bits>
std::uint64_t block_checksum(const char* values, const Shape& start, const Shape& count, const Shape& shape) {
  Shape row(shape.size(), 1);
  if (!row.empty()) row.back() = count.back();
  const std::size_t length = size_of(row);
  Shape at(shape.size());
  std::uint64_t sum = 0;
  do {
    std::uint64_t first = 0;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) first = first * shape[axis] + start[axis] + at[axis];
    for (std::uint64_t i = first; i < first + length; ++i, values += sizeof(Bits)) {
      Bits bits = 0;
      std::memcpy(&bits, values, sizeof bits);
      sum += (2 * i + 1) * (bits ^ (std::uint64_t{bits} >> 32U));
    }
  } while (advance(at, row, count));
  return sum;
}

}  // namespace

Shape block_of(const Variable& variable) {
  constexpr std::size_t wanted_bytes = 1U << 20U;
  const Shape shape = variable.shape();
  Shape block = variable.chunks.empty() ? Shape(shape.size(), 1) : variable.chunks;
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    const std::size_t factor = std::max<std::size_t>(1, wanted_bytes / size_of(variable.type) / size_of(block));
    block[axis] = std::clamp<std::size_t>(shape[axis], 1, block[axis] * factor);
  }
  return block;
}

std::uint64_t copy_values(const Variable& from, const Variable& to, Meter& meter) {
  if (to.bytes() == 0) return 0;
  const std::size_t size = size_of(from.type);
  auto* checksum_of = block_checksum<std::uint8_t>;
  if (size == 2) checksum_of = block_checksum<std::uint16_t>;
  if (size == 4) checksum_of = block_checksum<std::uint32_t>;
  if (size == 8) checksum_of = block_checksum<std::uint64_t>;
  std::uint64_t checksum = 0;
  const Shape shape = to.shape();
  const Shape block = block_of(from);
  // Strings are read as pointers, and any other type fits into their room.
  std::vector<char*> buffer(size_of(block) * size / sizeof(char*) + 1);
  Shape start(shape.size());
  do {
    Shape source = start;
    Shape count = block;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      source[axis] += to.dimensions[axis].offset;
      count[axis] = std::min(block[axis], shape[axis] - start[axis]);
    }
    from.read(source, count, buffer.data());
    to.write(start, count, buffer.data());
    if (from.type == NC_STRING) {
      nc_free_string(size_of(count), buffer.data());
    } else {
      checksum += checksum_of(reinterpret_cast<const char*>(buffer.data()), start, count, shape);
    }
    meter.advance(size_of(count) * size);
  } while (advance(start, block, shape));
  return checksum;
}

}  // namespace mcsfb::netcdf
