// A variable of bytes as a C++ stream, so that the codec writes and reads it piece by piece.
#pragma once

#include <streambuf>
#include <vector>

#include "draft.hpp"

namespace mcsfb::netcdf {

/// Makes a variable of bytes in a netCDF-4 file. A short one is defined at the end, contiguous, which wastes no space.
/// A long one grows along an unlimited dimension.
class ByteSink : public std::streambuf {
 public:
  ByteSink(Draft& draft, const Group& group, const std::string& name);

  /// The bytes so far.
  [[nodiscard]] std::size_t size() const { return variable_.dimensions.front().length + buffer_.size(); }
  /// Returns the variable, which can then be read.
  Variable close();

 protected:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override;
  int_type overflow(int_type byte) override;

 private:
  void write_buffer(bool more_may_follow);

  Draft& draft_;
  const Group& group_;
  Variable variable_;
  std::vector<char> buffer_;
};

/// Reads the bytes from `begin` up to `end` of a variable, and can seek among them.
class ByteSource : public std::streambuf {
 public:
  ByteSource(const Variable& variable, std::size_t begin, std::size_t end);

 protected:
  int_type underflow() override;
  pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode mode) override;
  pos_type seekpos(pos_type position, std::ios::openmode mode) override;

 private:
  const Variable& variable_;
  std::size_t begin_;
  off_type size_;
  off_type next_ = 0;  ///< The position that follows the buffer.
  std::vector<char> buffer_;
};

}  // namespace mcsfb::netcdf
