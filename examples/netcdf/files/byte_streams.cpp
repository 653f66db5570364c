#include "byte_streams.hpp"

#include <algorithm>

namespace mcsfb::netcdf {
namespace {

constexpr std::size_t byte_chunk = 1U << 15U;
constexpr std::size_t longest_buffer = 64 * byte_chunk;

}  // namespace

ByteSink::ByteSink(Draft& draft, const Group& group, const std::string& name)
    : draft_(draft),
      group_(group),
      variable_{
          {name, path_in(group.path, name)}, NC_UBYTE, {{name + "_bytes", path_in(group.path, name + "_bytes")}}} {}

Variable ByteSink::close() {
  write_buffer(false);
  return variable_;
}

std::streamsize ByteSink::xsputn(const char* bytes, std::streamsize count) {
  buffer_.insert(buffer_.end(), bytes, bytes + count);
  if (buffer_.size() >= longest_buffer) write_buffer(true);
  return count;
}

ByteSink::int_type ByteSink::overflow(int_type byte) {
  if (byte != traits_type::eof()) buffer_.push_back(traits_type::to_char_type(byte));
  return traits_type::not_eof(byte);
}

void ByteSink::write_buffer(bool more_may_follow) {
  Dimension& dimension = variable_.dimensions.front();
  const std::size_t written = dimension.length;
  dimension.length += buffer_.size();
  if (written == 0) {
    dimension.is_unlimited = more_may_follow;
    if (more_may_follow) variable_.chunks = {byte_chunk};
    draft_.define(group_, dimension);
    draft_.define(group_, variable_);
  }
  if (!buffer_.empty()) variable_.write({written}, {buffer_.size()}, buffer_.data());
  buffer_.clear();
}

ByteSource::ByteSource(const Variable& variable, std::size_t begin, std::size_t end)
    : variable_(variable), begin_(begin), size_(static_cast<off_type>(end - begin)), buffer_(byte_chunk) {}

ByteSource::int_type ByteSource::underflow() {
  const std::size_t count = std::min<std::size_t>(buffer_.size(), size_ - next_);
  if (count == 0) return traits_type::eof();
  variable_.read({begin_ + next_}, {count}, buffer_.data());
  next_ += static_cast<off_type>(count);
  setg(buffer_.data(), buffer_.data(), buffer_.data() + count);
  return traits_type::to_int_type(buffer_.front());
}

ByteSource::pos_type ByteSource::seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode mode) {
  if (from == std::ios::cur) offset += next_ - (egptr() - gptr());
  if (from == std::ios::end) offset += size_;
  return seekpos(offset, mode);
}

ByteSource::pos_type ByteSource::seekpos(pos_type position, std::ios::openmode /*mode*/) {
  if (position < 0 || position > size_) return {-1};
  next_ = position;
  setg(nullptr, nullptr, nullptr);
  return position;
}

}  // namespace mcsfb::netcdf
