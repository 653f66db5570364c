// The frame of a coefficient or design file, with its version and checksum, and the values inside it.
#pragma once

#include <algorithm>
#include <complex>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/stored/stored_design.hpp"
#include "mcsfb/io/text/source.hpp"
#include "mcsfb/io/text/values.hpp"

namespace mcsfb::detail {

inline constexpr std::uint64_t stored_file_version = 3;  ///< The newest.
inline constexpr std::size_t stored_header_size = 20;    ///< Magic number, version and size.
inline constexpr std::size_t checksum_size = 4;

inline std::string framed(std::string_view contents, std::uint64_t version = 1) {
  std::string bytes(stored_file_magic);
  append_unsigned(bytes, version, 4);
  append_unsigned(bytes, stored_header_size + contents.size() + checksum_size, 8);
  bytes += contents;
  append_unsigned(bytes, crc32(bytes), checksum_size);
  return bytes;
}

/// The contents and the version.
inline std::pair<std::string_view, std::uint64_t> unframed(const Source& source) {
  const std::string_view bytes = source.bytes;
  if (bytes.starts_with(stream_magic)) {
    source.fail("this is a codec stream, not a coefficient file; use `mcsfb decode`, or Codec::decode");
  }
  if (!stored_file_magic.starts_with(bytes.substr(0, stored_file_magic.size()))) {
    source.fail("this is not a coefficient or design file, or its start was altered");
  }
  if (bytes.size() < stored_header_size + checksum_size) source.fail("the file is cut short");
  const std::uint64_t version = unsigned_from(bytes.substr(8, 4));
  if (version > stored_file_version) {
    source.fail("the file is of format version ", version, ", newer than this library's ", stored_file_version,
                "; upgrade mcsfb");
  }
  const std::uint64_t size = unsigned_from(bytes.substr(12, 8));
  if (size != bytes.size()) {
    source.fail("the file ", size > bytes.size() ? "is cut short" : "was altered", ": it has ", bytes.size(),
                " bytes, but should have ", size);
  }
  const std::string_view checked = bytes.substr(0, size - checksum_size);
  if (version == 0 || crc32(checked) != unsigned_from(bytes.substr(checked.size()))) {
    source.fail("the file was altered or damaged: its checksum does not match");
  }
  return {checked.substr(stored_header_size), version};
}

struct StoredFile {
  std::string name{};
  std::shared_ptr<const Design> design{};
  bool is_complex = false;
  bool is_single_precision = false;
  DenseArray values{};  ///< A design file has no columns.
  DenseArray means{};
};

inline DenseArray take_array(ByteReader& reader, const StoredFile& file, Index rows, Index columns) {
  const Index width = file.is_single_precision ? 4 : 8;
  require(rows <= reader.remaining() / width / columns, "it has too few values");
  return tabulate(rows, columns, file.is_single_precision, [&](Index, Index) {
    std::complex<double> value = reader.real(width);
    if (file.is_complex) value.imag(reader.real(width));
    require(is_finite(value), "a coefficient is NaN or infinite");
    return value;
  });
}

inline StoredFile parse_stored_file(const Source& source) {
  const auto [contents, version] = unframed(source);
  ByteReader reader(contents);
  StoredFile file{.name = source.name};
  try {
    file.design = std::make_shared<const Design>(take_design(reader, version));
    if (const Index signals = reader.count("the number of signals", limits::stored_signals); signals > 0) {
      file.is_complex = reader.count("a flag", 1) == 1;
      file.is_single_precision = reader.count("a flag", 1) == 1;
      file.values = take_array(reader, file, file.design->atoms(), signals);
      file.means = take_array(reader, file, file.design->mean_removed ? signals : 0, 1);
    }
    require(reader.remaining() == 0, reader.remaining(), " bytes are left over");
  } catch (const Error& error) {
    source.fail("the file is not valid: ", error.what());
  }
  return file;
}

/// The most products with the operator that the synthesis of one signal may take: bands × order × iterations. More
/// signals cost more bytes, and so are not counted, unless they have no values at all.
inline double work_asked_by(const StoredFile& file) {
  const Design& design = *file.design;
  if (design.method == Method::exact || design.method == Method::iterated) return 0;
  const bool interpolates = design.method == Method::random || design.method == Method::adapted;
  const int iterations = interpolates ? design.interpolation.max_iterations : iteration_limit(design.check);
  const Index signals = file.values.rows + file.means.rows == 0 ? std::max<Index>(file.values.columns, 1) : 1;
  return static_cast<double>(design.bands()) * design.order * iterations * static_cast<double>(signals);
}

/// The contents up to the number of signals. Whatever could not be read back is refused now.
inline std::string start_contents(const Design& design, Index signals) {
  require_valid(design);
  require_in_range("the number of signals", signals, 0, limits::stored_signals);
  std::string contents;
  append_design(contents, design);
  ByteReader reader(contents);
  take_design(reader, version_for(design));
  append_varint(contents, signals);
  return contents;
}

}  // namespace mcsfb::detail
