// What the readers of meshes share: their result, and the lines of the text formats.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

/// The numbers that a file gives for each vertex, or for each face.
struct Properties {
  std::vector<std::string> names{};
  std::vector<bool> is_float{};  ///< Which are declared as single precision. Empty if the format has no types.
  std::vector<double> values{};  ///< Those of one vertex or face after another. They may be NaN or infinite.

  [[nodiscard]] Index rows() const { return names.empty() ? 0 : std::ssize(values) / std::ssize(names); }
  [[nodiscard]] double operator()(Index row, Index column) const { return values[row * names.size() + column]; }
};

struct ParsedMesh {
  Properties of_vertices{};
  Properties of_faces{};
  bool is_binary = false;
  Polygons faces{};
  Index short_faces = 0;  ///< Those left out for having fewer than 3 corners.
  /// Two for each edge that is listed apart from the faces. They are checked only if they make the graph.
  std::vector<double> edge_ends{};

  void add_face(std::span<const int> corners) {
    if (corners.size() >= 3) return faces.push_back(corners);
    ++short_faces;
  }
};

inline bool is_whole_between(double value, Index least, Index most) {
  return is_finite(value) && value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
         value == static_cast<double>(static_cast<Index>(value));
}

/// The properties x, y and perhaps z.
inline std::vector<Index> position_columns(const Source& source, const Properties& vertices) {
  std::vector<Index> columns;
  for (const std::string_view axis : {"x", "y", "z"}) {
    const auto found = std::ranges::find(vertices.names, axis, lower_case);
    if (found != vertices.names.end()) {
      columns.push_back(found - vertices.names.begin());
    } else if (axis != "z") {
      source.fail("the vertices have no property ", axis);
    }
  }
  return columns;
}

/// Takes the faces out of `parsed`.
inline Mesh mesh_from(Source& source, ParsedMesh& parsed) {
  const std::vector<Index> axes = position_columns(source, parsed.of_vertices);
  Mesh mesh{large_matrix<double>(parsed.of_vertices.rows(), std::ssize(axes)), std::move(parsed.faces)};
  for (Index axis = 0; axis < std::ssize(axes); ++axis) {
    for (Index vertex = 0; vertex < mesh.positions.rows(); ++vertex) {
      const double value = parsed.of_vertices(vertex, axes[axis]);
      if (!is_finite(value)) source.fail("the position of vertex ", vertex, ", counted from 0, is NaN or infinite");
      mesh.positions(vertex, axis) = value;
    }
  }
  if (mesh.faces.corners() > Edges::most) source.fail("the faces have more than ", Edges::most, " sides");
  if (parsed.short_faces > 0) source.note(parsed.short_faces, " face(s) with fewer than 3 corners were left out");
  return mesh;
}

/// The words of each line that has any. `#` starts a comment, and a backslash joins the next line.
class MeshLines : public Lines {
 public:
  explicit MeshLines(const Lines& lines, const TextOptions& options = {})
      : Lines(lines), numbers_(*source_, options.decimal_comma, true) {}

  bool next() {
    words_.clear();
    return append_next();
  }

  /// Joins the next line to this one. Returns whether there was one.
  bool append_next() {
    const std::size_t before = words_.size();
    while (!rest_.empty()) {
      std::string_view text = next_line();
      text = trim(text.substr(0, text.find('#')));
      // A path of Windows may end in a backslash, too.
      const bool continues = text.ends_with('\\') && (text.size() == 1 || !is_letter(text[text.size() - 2]));
      append_words(text.substr(0, text.size() - (continues ? 1 : 0)), words_);
      if (!continues && words_.size() > before) break;
    }
    return words_.size() > before;
  }

  [[nodiscard]] const Cells& words() const { return words_; }

  /// It may be NaN or infinite.
  double real(std::string_view word) {
    double value = 0;
    if (numbers_.read_plain(word, line_, value) || (parse_plain(word, value) && !is_finite(value))) return value;
    const std::complex<double> number = numbers_.read(word, line_);
    if (number.imag() != 0) fail(excerpt(word), " is not a real number");
    return number.real();
  }

  /// Adds the vertex of OBJ or OFF whose position starts at word `first`. The first vertex shows whether there are
  /// colours, from word `colour` on. A broken colour is NaN, so that it does not cost the mesh.
  void add_vertex(std::size_t first, std::size_t colour, Properties& vertices) {
    if (words_.size() < first + 3) fail("a vertex needs 3 coordinates, but this one has ", words_.size() - first);
    if (vertices.names.empty()) {
      vertices.names = {"x", "y", "z", "red", "green", "blue"};
      vertices.names.resize(words_.size() >= colour + 3 ? 6 : 3);
    }
    for (std::size_t k = first; k < first + 3; ++k) vertices.values.push_back(real(words_[k]));
    for (std::size_t k = colour; k < colour + vertices.names.size() - 3; ++k) {
      const std::string_view word = k < words_.size() ? words_[k] : "";
      double& value = vertices.values.emplace_back();
      if (!parse_plain(word, value)) value = parse_real(std::string(word), contains(word, ",")).value_or(std::nan(""));
    }
  }

  /// To be called after the last number that the file should have.
  void finish() {
    if (next()) fail("the file goes on past the vertices and faces that its header counts");
    numbers_.finish();
  }

 private:
  NumberReader numbers_;
  Cells words_;
};

}  // namespace mcsfb::detail
