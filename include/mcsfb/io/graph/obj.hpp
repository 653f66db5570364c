// Wavefront's OBJ format for meshes. All groups and objects make one mesh, whose vertices are the `v` lines.
#pragma once

#include <string_view>
#include <vector>

#include "mcsfb/io/graph/mesh_data.hpp"
#include "mcsfb/io/text/separator.hpp"

namespace mcsfb::detail {

/// Those that bear on neither positions nor faces.
inline bool is_skipped_obj_statement(std::string_view word) {
  return is_one_of(word, {"vt", "vn", "vp", "g", "o", "s", "mg", "mtllib", "usemtl", "maplib", "usemap"});
}

/// OBJ has no signature. But no table has two rows of numbers that are both named `v`, among only such statements.
inline bool is_obj(const Source& source) {
  const bool by_name = source.has_extension(".obj");
  MeshLines lines(source);
  int points = 0;
  for (std::size_t row = 0; row < sampled_rows && lines.next(); ++row) {
    const Cells& words = lines.words();
    if (is_one_of(words[0], {"v", "vn"}) && words.size() >= 4 && is_number(words[1])) {
      ++points;
    } else if (!by_name && !is_one_of(words[0], {"f", "l", "p"}) && !is_skipped_obj_statement(words[0])) {
      return false;
    }
  }
  return points >= (by_name ? 1 : 2);
}

inline ParsedMesh read_obj(Source& source, const TextOptions& options) {
  MeshLines lines(source, options);
  const Cells& words = lines.words();
  ParsedMesh mesh;
  std::vector<int> corners;
  Index largest = 0;  // A face may come before its vertices.
  Index largest_line = 0;
  bool has_noted = false;
  while (lines.next()) {
    const Index vertices = mesh.of_vertices.rows();
    if (words[0] == "v") {
      if (vertices == limits::vertices) lines.fail("more than ", limits::vertices, " vertices");
      lines.add_vertex(1, 4, mesh.of_vertices);
    } else if (words[0] == "l") {
      for (std::size_t k = 2; k < words.size(); ++k) {
        for (const std::string_view end : {words[k - 1], words[k]}) {
          Index number = 0;
          if (!parse_plain(end.substr(0, end.find('/')), number)) number = 0;
          mesh.edge_ends.push_back(static_cast<double>(number < 0 ? vertices + number : number - 1));
        }
      }
    } else if (words[0] == "f") {
      corners.clear();
      for (std::size_t k = 1; k < words.size(); ++k) {
        const std::string_view word = words[k].substr(0, words[k].find('/'));  // Of v/vt/vn.
        const Index number = word.starts_with('-')
                                 ? vertices + 1 - lines.whole(word.substr(1), "a corner counted back", 1, vertices)
                                 : lines.whole(word, "a corner", 1, limits::vertices);
        if (number > largest) largest_line = lines.line();
        largest = std::max(largest, number);
        corners.push_back(static_cast<int>(number - 1));
      }
      mesh.add_face(corners);
    } else if (!is_skipped_obj_statement(words[0])) {
      if (!is_letter(words[0][0]) || is_one_of(words[0], {"V", "F"})) {
        lines.fail(excerpt(words[0]), " is not an OBJ statement");
      }
      if (!has_noted) source.note("statements such as ", excerpt(words[0]), " on line ", lines.line(), " were ignored");
      has_noted = true;
    }
  }
  lines.finish();
  const Index vertices = mesh.of_vertices.rows();
  if (vertices == 0) source.fail("the file has no vertices");
  if (largest > vertices)
    source.fail_at(largest_line, "a corner is ", largest, ", but there are ", vertices, " vertices");
  return mesh;
}

}  // namespace mcsfb::detail
