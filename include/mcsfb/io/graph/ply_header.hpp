// The header of a PLY file, which lists its elements and their properties.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/signal/npy.hpp"
#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

struct PlyProperty {
  std::string name{};
  BinaryType type{};
  std::optional<BinaryType> length{};  ///< The type of the count before a list.
};

struct PlyElement {
  std::string name{};
  Index count = 0;
  std::vector<PlyProperty> properties{};
};

struct PlyHeader {
  Lines lines;  ///< Their rest is the body, in a binary file too.
  bool is_binary = false;
  bool big_endian = false;
  std::vector<PlyElement> elements{};
  Index vertices = 0;
};

/// The words of the `format` line, or none if the file is not PLY.
inline Cells ply_format(const Source& source) {
  std::string_view rest = source.bytes;
  Cells words;
  while (!rest.empty() && words.empty()) words = words_of(take_line(rest).substr(0, signature_line_bytes));
  if (words.size() != 1 || !is_one_of(words[0], {"ply", "PLY"})) return {};
  for (words.clear(); !rest.empty() && (words.empty() || is_one_of(words[0], {"comment", "obj_info"}));) {
    words = words_of(take_line(rest));
  }
  return words.size() > 1 && words[0] == "format" ? words : Cells();
}

inline bool is_binary_ply(const Source& source) {
  const Cells format = ply_format(source);
  return !format.empty() && format[1] != "ascii";
}

inline BinaryType ply_type(const PlyHeader& header, std::string_view word) {
  const std::array<Cells, 4> names{{{"char", "int8", "uchar", "uint8"},
                                    {"short", "int16", "ushort", "uint16"},
                                    {"int", "int32", "uint", "uint32", "float", "float32"},
                                    {"int64", "uint64", "double", "float64"}}};
  const char kind = word[0] == 'u' ? 'u' : word[0] == 'f' || word[0] == 'd' ? 'f' : 'i';
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (std::ranges::count(names[k], word) > 0) return {header.big_endian, kind, std::size_t{1} << k};
  }
  header.lines.fail(excerpt(word), " is not a PLY type");
}

/// Before anything is allocated. A list may be empty, and a number in text takes a digit and a blank at the least.
inline void require_room_for_elements(const Source& source, const PlyHeader& header) {
  Index room = std::ssize(header.lines.rest()) + (header.is_binary ? 0 : 1);
  for (const PlyElement& element : header.elements) {
    Index least = 0;
    for (const PlyProperty& property : element.properties) {
      least += header.is_binary ? static_cast<Index>(property.length.value_or(property.type).size) : 2;
    }
    if (least > 0 && element.count > room / least) {
      source.fail("the file is cut short: it is too small for the ", element.count, " of element ",
                  excerpt(element.name));
    }
    room -= element.count * least;
  }
}

inline PlyHeader read_ply_header(const Source& source) {
  const std::string_view format = ply_format(source).at(1);
  if (!is_one_of(format, {"ascii", "binary_little_endian", "binary_big_endian"})) {
    source.fail(excerpt(format), " is not a PLY format");
  }
  PlyHeader header{.lines = source, .is_binary = format != "ascii", .big_endian = format == "binary_big_endian"};
  for (Cells words; words.empty() || words[0] != "end_header";) {
    if (header.lines.rest().empty()) header.lines.fail("the file is cut short: its header has no end_header");
    const std::string_view line = header.lines.next_line();
    words = words_of(line);
    if (words.empty() || is_one_of(words[0], {"ply", "PLY", "format", "comment", "obj_info", "end_header"})) continue;
    const bool is_property = words[0] == "property" && !header.elements.empty();
    if (words[0] == "element" && words.size() == 3) {
      const bool is_vertex = words[1] == "vertex";
      if (is_vertex && header.vertices > 0) header.lines.fail("a second element 'vertex'");
      const Index count = header.lines.whole(words[2], "the number of elements", is_vertex ? 1 : 0,
                                             is_vertex ? limits::vertices : limits::file_entries);
      header.elements.push_back({std::string(words[1]), count});
      if (is_vertex) header.vertices = count;
    } else if (is_property && words.size() == 5 && words[1] == "list") {
      header.elements.back().properties.push_back(
          {std::string(words[4]), ply_type(header, words[3]), ply_type(header, words[2])});
    } else if (is_property && words.size() >= 3) {
      // CloudCompare lets a name have blanks.
      const std::string_view name = trim(line.substr(words[2].data() - line.data()));
      header.elements.back().properties.push_back({std::string(name), ply_type(header, words[1])});
    } else {
      header.lines.fail(excerpt(trim(line)), " does not belong in a PLY header");
    }
  }
  if (header.vertices == 0) source.fail("the PLY header has no element 'vertex'");
  require_room_for_elements(source, header);
  return header;
}

}  // namespace mcsfb::detail
