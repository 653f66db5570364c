// The bytes of an input file, and the messages about it.
#pragma once

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "mcsfb/core/bytes.hpp"
#include "mcsfb/core/error.hpp"
#include "mcsfb/core/memory.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// Formats are recognized by this many bytes at the start of a file, or of a line.
inline constexpr std::size_t signature_bytes = 4096;
inline constexpr std::size_t signature_line_bytes = 80;
/// Binary STL starts with 80 free bytes, which may be zero, and the number of its triangles.
inline constexpr std::size_t stl_header_bytes = 84;
/// A message lists no more names than this.
inline constexpr std::size_t most_listed_names = 20;

struct Source {
  std::string name{};
  std::string bytes{};
  std::vector<std::string> notes{};  ///< What the reader assumed or left out.
  bool encoding_is_guessed = false;
  std::string error_suffix{};             ///< The notes that may explain a later error.
  mutable std::string rounded_integer{};  ///< The last integer that was read and that a double cannot hold.

  /// `extension` is in lower case, with its dot.
  [[nodiscard]] bool has_extension(std::string_view extension) const {
    return name.size() >= extension.size() &&
           std::equal(extension.rbegin(), extension.rend(), name.rbegin(),
                      [](char wanted, char c) { return c == wanted || (c >= 'A' && c - 'A' + 'a' == wanted); });
  }

  /// Frees the bytes.
  void release() { std::string().swap(bytes); }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    detail::fail(name, ": ", parts..., error_suffix);
  }

  /// Line 0 stands for a binary file, which has none.
  template <class... Parts>
  [[noreturn]] void fail_at(Index line, const Parts&... parts) const {
    detail::fail(name, line > 0 ? ", line " + std::to_string(line) : "", ": ", parts..., error_suffix);
  }

  template <class... Parts>
  void note(const Parts&... parts) {
    notes.push_back(concatenate(name, ": ", parts...));
  }

  /// A note that any later error repeats.
  template <class... Parts>
  void warn(const Parts&... parts) {
    note(parts...);
    error_suffix += concatenate(". Note: ", parts...);
  }
};

/// A piece of a file as a message shows it: in quotes, short, and without control characters.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;  // Leaves the message room on one line.
  std::size_t length = std::min(text.size(), longest);
  while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
  std::string shown = "'";
  for (const char c : text.substr(0, length)) shown += static_cast<unsigned char>(c) < ' ' ? '?' : c;
  return shown + (length < text.size() ? "...'" : "'");
}

/// The first few names, as a message shows them.
inline std::string listed(const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), most_listed_names); ++i)
    text += (i > 0 ? ", " : "") + excerpt(names[i]);
  return names.size() > most_listed_names ? text + ", ..." : text;
}

struct FileCloser {
  void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
};
using FileHandle = std::unique_ptr<std::FILE, FileCloser>;

inline std::string last_system_error() {
  return std::generic_category().message(errno);
}

inline constexpr std::string_view npy_magic = "\x93NUMPY";

inline void refuse_compressed(const Source& source) {
  const std::string_view start = std::string_view(source.bytes).substr(0, signature_bytes);
  const auto holds = [&](std::string_view text) { return start.find(text) != std::string_view::npos; };
  const auto refuse = [&](bool matches, std::string_view format, std::string_view command) {
    if (!matches) return;
    source.fail("the file is compressed with ", format, "; pipe it in with `", command,
                " FILE | ...` and give - as its name");
  };
  const bool is_zip = start.starts_with("PK\x03\x04");
  if (is_zip && (holds("[Content_Types]") || holds("xl/") || holds("opendocument"))) {
    source.fail("this is a spreadsheet workbook; save the sheet as CSV");
  }
  if (is_zip && holds(".npy")) {
    source.fail("this is a compressed NumPy archive (.npz), which cannot be read; load it, and save a graph with ",
                "scipy.io.mmwrite, a signal with numpy.save");
  }
  refuse(is_zip, "zip", "unzip -p");
  refuse(start.starts_with("\x1F\x8B"), "gzip", "gzip -dc");
  refuse(start.starts_with(std::string_view("\xFD\x37zXZ\0", 6)), "xz", "xz -dc");
  refuse(start.starts_with("\x28\xB5\x2F\xFD"), "zstd", "zstd -dc");
  refuse(start.starts_with("BZh") && holds("1AY&SY"), "bzip2", "bzip2 -dc");
}

/// The whole of a file, or of standard input if the path is `-`.
inline Source load(const std::filesystem::path& path) {
  const bool piped = path == "-";
  Source source{.name = piped ? "standard input" : path.string()};
  const FileHandle opened(piped ? nullptr : std::fopen(source.name.c_str(), "rb"));
  std::FILE* const file = piped ? stdin : opened.get();
  if (file == nullptr) source.fail("cannot open the file: ", last_system_error());

  std::error_code unknown_size;
  const auto size = piped ? 0 : std::filesystem::file_size(path, unknown_size);
  if (!unknown_size) reserve_large(source.bytes, size);
  std::vector<char> block(std::size_t{1} << 16U);
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    source.bytes.append(block.data(), count);
    // A device of zeros would never end. Binary STL is refused by name later.
    if (source.bytes.starts_with(std::string(stl_header_bytes, '\0')))
      source.fail("the file starts with zero bytes, not with data");
  }
  if (std::ferror(file) != 0) source.fail("cannot read the file: ", last_system_error());
  if (source.bytes.empty()) source.fail("the file is empty");
  refuse_compressed(source);
  return source;
}

}  // namespace mcsfb::detail
