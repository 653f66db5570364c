// The bytes of an input file, and the messages about it.
#pragma once

#include <algorithm>
#include <array>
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

struct Source {
  std::string name{};
  std::string bytes{};
  std::vector<std::string> notes{};  ///< What the reader assumed or left out.
  bool encoding_is_guessed = false;
  std::string doubts{};  ///< Notes that may be the cause of a later error, which repeats them.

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
    detail::fail(name, ": ", parts..., doubts);
  }

  /// Line 0 stands for a binary file, which has none.
  template <class... Parts>
  [[noreturn]] void fail_at(Index line, const Parts&... parts) const {
    detail::fail(name, line > 0 ? ", line " + std::to_string(line) : "", ": ", parts..., doubts);
  }

  template <class... Parts>
  void note(const Parts&... parts) {
    notes.push_back(concatenate(name, ": ", parts...));
  }

  template <class... Parts>
  void doubt(const Parts&... parts) {
    note(parts...);
    doubts += concatenate(". Note: ", parts...);
  }
};

/// A piece of a file as a message shows it: in quotes, short, and without control characters.
inline std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
  std::string shown = "'";
  for (const char c : text.substr(0, length)) shown += static_cast<unsigned char>(c) < ' ' ? '?' : c;
  return shown + (length < text.size() ? "...'" : "'");
}

/// The first few names, as a message shows them.
inline std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t most_shown = 20;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), most_shown); ++i) text += (i > 0 ? ", " : "") + excerpt(names[i]);
  return names.size() > most_shown ? text + ", ..." : text;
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
  using namespace std::string_view_literals;
  struct Packing {
    std::string_view magic, format, command;
  };
  constexpr std::array packings{Packing{"\x1F\x8B", "gzip", "gzip -dc"}, Packing{"\xFD\x37zXZ\0"sv, "xz", "xz -dc"},
                                Packing{"\x28\xB5\x2F\xFD", "zstd", "zstd -dc"},
                                Packing{"PK\x03\x04", "zip", "unzip -p"}, Packing{"BZh", "bzip2", "bzip2 -dc"}};
  const std::string_view start = std::string_view(source.bytes).substr(0, 4096);
  const auto holds = [&](std::string_view text) { return start.find(text) != std::string_view::npos; };
  for (const Packing& packing : packings) {
    if (!start.starts_with(packing.magic) || (packing.format == "bzip2" && !holds("1AY&SY"))) continue;
    if (packing.format == "zip" && (holds("[Content_Types]") || holds("xl/") || holds("opendocument"))) {
      source.fail("this is a spreadsheet workbook; save the sheet as CSV");
    }
    if (packing.format == "zip" && holds(".npy")) {
      source.fail("this is a compressed NumPy archive (.npz), which cannot be read; load it, and save a graph with ",
                  "scipy.io.mmwrite, a signal with numpy.save");
    }
    source.fail("the file is compressed with ", packing.format, "; pipe it in with `", packing.command,
                " FILE | ...` and give - as its name");
  }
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
    // A device of zeros would never end. Binary STL, which is refused by name later, may start with 80 of them.
    if (source.bytes.starts_with(std::string(84, '\0'))) source.fail("the file starts with zero bytes, not with data");
  }
  if (std::ferror(file) != 0) source.fail("cannot read the file: ", last_system_error());
  if (source.bytes.empty()) source.fail("the file is empty");
  refuse_compressed(source);
  return source;
}

}  // namespace mcsfb::detail
