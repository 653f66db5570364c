// Finds where a classic netCDF file must end. netCDF-C does not tell where a variable begins, so this walks the header:
// the number of records, and the lists of dimensions, attributes and variables, with all numbers big-endian.
#include <algorithm>
#include <filesystem>
#include <fstream>

#include "dataset.hpp"

namespace mcsfb::netcdf {
namespace {

std::size_t padded(std::size_t bytes) {
  return (bytes + 3) / 4 * 4;
}

class ClassicHeader {
 public:
  explicit ClassicHeader(const std::string& path)
      : path_(path), size_(std::filesystem::file_size(path)), file_(path, std::ios::binary) {}

  void require_whole() {
    std::string magic(3, '\0');
    if (!file_.read(magic.data(), 3) || magic != "CDF") return;
    version_ = number(1);
    if (version_ != 1 && version_ != 2 && version_ != 5) return;
    const std::size_t records = count();
    for (std::size_t left = list(); left > 0; --left) {
      skip(count());
      lengths_.push_back(count());
    }
    skip_attributes();
    for (std::size_t left = list(); left > 0; --left) read_variable();

    // A record is padded unless it has one variable.
    std::size_t end = fixed_end_;
    if (records > 0 && !record_parts_.empty()) {
      std::size_t record = 0;
      for (const std::size_t part : record_parts_) record += record_parts_.size() == 1 ? part : padded(part);
      end = std::max(end, first_record_end_ + size_of(Shape{records - 1, record}));
    }
    require(size_ >= end, path_, ": the file is cut short: it has ", size_, " of ", end, " bytes");
  }

 private:
  void require_in_header(bool condition) const {
    require(condition, path_, ": this NetCDF file is cut short or damaged in its header");
  }

  std::size_t number(int bytes) {
    std::size_t value = 0;
    for (int k = 0; k < bytes; ++k) value = value << 8U | static_cast<unsigned char>(file_.get());
    require_in_header(file_.good());
    return value;
  }

  std::size_t count() { return number(version_ == 5 ? 8 : 4); }

  /// A list starts with a tag and its length.
  std::size_t list() {
    number(4);
    return count();
  }

  void skip(std::size_t values, std::size_t size = 1) {
    require_in_header(values <= size_ / size);
    file_.ignore(static_cast<std::streamsize>(padded(values * size)));
  }

  std::size_t type_size() { return size_of(static_cast<nc_type>(number(4))); }

  void skip_attributes() {
    for (std::size_t left = list(); left > 0; --left) {
      skip(count());
      const std::size_t size = type_size();
      skip(count(), size);
    }
  }

  void read_variable() {
    skip(count());
    Shape shape;
    for (std::size_t left = count(); left > 0; --left) {
      const std::size_t dimension = count();
      require_in_header(dimension < lengths_.size());
      shape.push_back(lengths_[dimension]);
    }
    skip_attributes();
    const bool has_records = std::erase(shape, 0) > 0;  // The unlimited dimension has the length 0.
    const std::size_t bytes = size_of(shape) * type_size();
    count();  // The stored size, which is wrong from 4 GiB on.
    std::size_t& end = has_records ? first_record_end_ : fixed_end_;
    end = std::max(end, number(version_ == 1 ? 4 : 8) + bytes);
    if (has_records) record_parts_.push_back(bytes);
  }

  std::string path_;
  std::size_t size_;
  std::ifstream file_;
  std::size_t version_ = 0;
  Shape lengths_;
  Shape record_parts_;
  std::size_t fixed_end_ = 0;
  std::size_t first_record_end_ = 0;
};

}  // namespace

void require_whole_classic(const std::string& path) {
  ClassicHeader(path).require_whole();
}

}  // namespace mcsfb::netcdf
