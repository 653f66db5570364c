// The table of formats that say what they are. A new one is a file with a test and a reader, and a row here.
#pragma once

#include <array>
#include <string_view>

#include "mcsfb/io/graph/full_matrix.hpp"
#include "mcsfb/io/graph/matrix_market.hpp"
#include "mcsfb/io/graph/obj.hpp"
#include "mcsfb/io/graph/off.hpp"
#include "mcsfb/io/graph/ply.hpp"
#include "mcsfb/io/signal/npy.hpp"
#include "mcsfb/io/text/foreign_formats.hpp"

namespace mcsfb::detail {

/// A format has either `read_mesh`, which serves graphs, signals and coordinates, or both of the other readers.
struct FileFormat {
  std::string_view name;
  bool is_binary = false;  ///< It is recognized and read before any decoding of text.
  bool (*matches)(const Source&) = nullptr;
  ParsedMesh (*read_mesh)(Source&, const TextOptions&) = nullptr;
  Entries (*read_entries)(const Source&, const TextOptions&) = nullptr;
  DenseArray (*read_array)(const Source&, const SignalFileOptions&) = nullptr;
};

inline constexpr auto file_formats = std::to_array<FileFormat>({
    {.name = "NumPy",
     .is_binary = true,
     .matches = [](const Source& source) { return source.bytes.starts_with(npy_magic); },
     .read_entries = [](const Source& source,
                        const TextOptions&) { return entries_of_array(source, read_npy(source)); },
     .read_array = [](const Source& source, const SignalFileOptions&) { return read_npy(source); }},
    {.name = "PLY", .is_binary = true, .matches = is_binary_ply, .read_mesh = read_ply},
    {.name = "PLY", .matches = [](const Source& source) { return !ply_format(source).empty(); }, .read_mesh = read_ply},
    {.name = "Matrix Market",
     .matches = [](const Source& source) { return find_banner(source).line != 0; },
     .read_entries = read_market_entries,
     .read_array = read_market_array},
    {.name = "OFF", .matches = is_off, .read_mesh = read_off},
    {.name = "OBJ", .matches = is_obj, .read_mesh = read_obj},
});

/// The format of a file, or null for a plain table. Text is decoded on the way, and foreign formats are refused.
inline const FileFormat* identify(Source& source, const TextOptions& options) {
  for (const bool binary : {true, false}) {
    if (!binary) decode_text(source, options.encoding);
    for (const FileFormat& format : file_formats) {
      if (format.is_binary != binary || !format.matches(source)) continue;
      if (format.read_mesh != nullptr) source.notes.clear();  // The code page of a mesh affects only its comments.
      return &format;
    }
    refuse_foreign_format(source);
  }
  for (const std::string_view extension : {".ply", ".off", ".obj"}) {
    if (source.has_extension(extension)) source.warn("the file does not start as a ", extension, " file should");
  }
  return nullptr;
}

}  // namespace mcsfb::detail
