// What the readers of meshes share: their result, and the lines of the text formats.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

struct ParsedMesh {
  std::vector<std::string> names{"x", "y", "z"};  ///< Of the vertices' properties.
  std::vector<bool> is_float{};                   ///< Which were stored in single precision. Empty for text.
  Matrix<double> properties{};                    ///< A row for each vertex. They may be NaN or infinite.
  Polygons faces{};
  Index short_faces = 0;  ///< Those left out for having fewer than 3 corners.

  void add_face(std::span<const int> corners) {
    if (corners.size() >= 3) return faces.push_back(corners);
    ++short_faces;
  }
};

/// The properties x, y and perhaps z.
inline std::vector<Index> position_columns(const Source& source, const ParsedMesh& mesh) {
  std::vector<Index> columns;
  for (const std::string_view axis : {"x", "y", "z"}) {
    const auto found =
        std::find_if(mesh.names.begin(), mesh.names.end(), [&](const auto& name) { return lower_case(name) == axis; });
    if (found != mesh.names.end()) {
      columns.push_back(found - mesh.names.begin());
    } else if (axis != "z") {
      source.fail("the vertices have no property ", axis);
    }
  }
  return columns;
}

inline Mesh mesh_from(Source& source, ParsedMesh parsed) {
  const std::vector<Index> axes = position_columns(source, parsed);
  Mesh mesh{large_matrix<double>(parsed.properties.rows(), std::ssize(axes)), std::move(parsed.faces)};
  for (Index axis = 0; axis < std::ssize(axes); ++axis) {
    for (Index vertex = 0; vertex < mesh.positions.rows(); ++vertex) {
      const double value = parsed.properties(vertex, axes[axis]);
      if (!is_finite(value)) source.fail("the position of vertex ", vertex, ", counted from 0, is NaN or infinite");
      mesh.positions(vertex, axis) = value;
    }
  }
  if (mesh.faces.corners() > Edges::most) source.fail("the faces have more than ", Edges::most, " sides");
  if (parsed.short_faces > 0) source.note(parsed.short_faces, " face(s) with fewer than 3 corners were left out");
  return mesh;
}

/// The words of each line that has any. `#` starts a comment, and a backslash joins the next line.
class MeshLines {
 public:
  MeshLines(const Source& source, std::string_view text, const TextOptions& options = {}, Index lines_before = 0)
      : source_(&source), numbers_(source, options.decimal_comma, true), rest_(text), line_(lines_before) {}

  bool next() {
    words_.clear();
    while (!rest_.empty()) {
      ++line_;
      std::string_view text = take_line(rest_);
      text = trim(text.substr(0, text.find('#')));
      // A path of Windows may end in a backslash, too.
      const bool continues = text.ends_with('\\') && (text.size() == 1 || !is_letter(text[text.size() - 2]));
      append_words(text.substr(0, text.size() - (continues ? 1 : 0)), words_);
      if (!continues && !words_.empty()) break;
    }
    return !words_.empty();
  }

  [[nodiscard]] const Cells& words() const { return words_; }
  [[nodiscard]] Index line() const { return line_; }
  [[nodiscard]] Index remaining() const { return std::ssize(rest_); }

  /// It may be NaN or infinite.
  double real(std::string_view word) {
    double value = 0;
    if (numbers_.read_plain(word, line_, value) || (parse_plain(word, value) && !is_finite(value))) return value;
    const std::complex<double> number = numbers_.read(word, line_);
    if (number.imag() != 0) fail(excerpt(word), " is not a real number");
    return number.real();
  }

  [[nodiscard]] Index whole(std::string_view word, std::string_view what, Index least, Index most) const {
    return read_whole(*source_, line_, word, what, least, most);
  }

  /// To be called after the last number that the file should have.
  void finish() {
    if (next()) fail("the file goes on past the vertices and faces that its header counts");
    numbers_.finish();
  }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    source_->fail_at(line_, parts...);
  }

 private:
  const Source* source_;
  NumberReader numbers_;
  std::string_view rest_;
  Index line_;
  Cells words_;
};

}  // namespace mcsfb::detail
