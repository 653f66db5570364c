#include "blocks.hpp"

#include <algorithm>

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

void copy_values(const Variable& from, const Variable& to, Meter& meter) {
  if (to.bytes() == 0) return;
  const Shape shape = to.shape();
  const Shape block = block_of(from);
  // Strings are read as pointers, and any other type fits into their room.
  std::vector<char*> buffer(size_of(block) * size_of(from.type) / sizeof(char*) + 1);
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
    if (from.type == NC_STRING) nc_free_string(size_of(count), buffer.data());
    meter.advance(size_of(count) * size_of(from.type));
  } while (advance(start, block, shape));
}

}  // namespace mcsfb::netcdf
