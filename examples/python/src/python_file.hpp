// A binary file object of Python as a `std::istream`.
#pragma once

#include <cstdio>
#include <istream>
#include <streambuf>
#include <string_view>

#include "gil.hpp"

namespace mcsfb::python {

/// Hands `std::istream::read` and the seeks on to the file, and takes the GIL for that. The codec needs no more.
class FileBuffer : public std::streambuf {
 public:
  explicit FileBuffer(const py::object& file) : read_(file.attr("read")), seek_(file.attr("seek")) {}

 protected:
  std::streamsize xsgetn(char* target, std::streamsize count) override {
    const AcquiredGil gil;
    std::streamsize done = 0;
    while (done < count) {
      const py::bytes piece = call_python(read_, count - done);
      const auto copied = static_cast<std::streamsize>(std::string_view(piece).copy(target + done, count - done));
      if (copied == 0) break;
      done += copied;
    }
    return done;
  }

  pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode /*mode*/) override {
    const int whence = from == std::ios::beg ? SEEK_SET : from == std::ios::cur ? SEEK_CUR : SEEK_END;
    const AcquiredGil gil;
    return call_python(seek_, offset, whence).cast<off_type>();
  }

  pos_type seekpos(pos_type position, std::ios::openmode mode) override {
    return seekoff(position, std::ios::beg, mode);
  }

 private:
  py::object read_;
  py::object seek_;
};

/// What the file raises reaches the caller. It is made and destroyed with the GIL.
class PythonFile {
 public:
  explicit PythonFile(const py::object& file) : buffer_(file), stream_(&buffer_) {
    stream_.exceptions(std::ios::badbit);
  }

  std::istream& stream() { return stream_; }

 private:
  FileBuffer buffer_;
  std::istream stream_;
};

}  // namespace mcsfb::python
