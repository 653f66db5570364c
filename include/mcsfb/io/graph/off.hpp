// Geomview's OFF format for meshes, with its variants for colours, normals and textures, which are skipped.
#pragma once

#include <string>
#include <vector>

#include "mcsfb/io/graph/mesh_data.hpp"

namespace mcsfb::detail {

/// The keyword [ST][C][N][4][n]OFF, and the words after it. ModelNet's files have no blank after the keyword.
inline std::string take_off_header(MeshLines& lines, Cells& counts) {
  if (!lines.next()) return {};
  counts = lines.words();
  const std::string first = lower_case(counts[0].substr(0, 16));
  const std::size_t off = first.find("off");
  if (off == std::string::npos || first.find_first_not_of("stcn4") < off) return {};
  counts[0].remove_prefix(off + 3);
  if (counts[0].empty()) counts.erase(counts.begin());
  if (counts.empty() && lines.next()) counts = lines.words();
  return first.substr(0, off + 3);
}

inline bool is_off(const Source& source) {
  MeshLines lines(source, source.bytes);
  Cells counts;
  if (take_off_header(lines, counts).empty()) return false;
  // A column of values may be headed "off", and an edge may start at a vertex of that name.
  const bool has_counts = counts.size() == 3 && parse_count(counts[0]) >= 0 && parse_count(counts[1]) >= 0;
  return has_counts || source.has_extension(".off");
}

inline ParsedMesh read_off(Source& source, const TextOptions& options) {
  MeshLines lines(source, source.bytes, options);
  Cells counts;
  if (contains(take_off_header(lines, counts), "4")) lines.fail("cannot read OFF in four dimensions");
  if (counts.size() < 2 || counts.size() > 3) lines.fail("OFF must be followed by the numbers of vertices and faces");
  const Index vertices = lines.whole(counts[0], "the number of vertices", 1, limits::vertices);
  const Index faces = lines.whole(counts[1], "the number of faces", 0, limits::file_entries);
  // A number takes a digit and a blank at the least.
  if (2 * (3 * vertices + faces) > lines.remaining() + 1) {
    lines.fail("the file is cut short: it is too small for ", vertices, " vertices and ", faces, " faces");
  }

  ParsedMesh mesh{.properties = Matrix<double>(vertices, 3)};
  const Cells& words = lines.words();
  for (Index vertex = 0; vertex < vertices; ++vertex) {
    if (!lines.next()) lines.fail("the file is cut short: it ends after ", vertex, " of ", vertices, " vertices");
    if (words.size() < 3) lines.fail("a vertex needs 3 coordinates, but this one has ", words.size());
    for (Index axis = 0; axis < 3; ++axis) mesh.properties(vertex, axis) = lines.real(words[axis]);
  }
  std::vector<int> corners;
  for (Index face = 0; face < faces; ++face) {
    if (!lines.next()) lines.fail("the file is cut short: it ends after ", face, " of ", faces, " faces");
    corners.resize(lines.whole(words[0], "the number of corners on this line", 0, std::ssize(words) - 1));
    for (std::size_t k = 0; k < corners.size(); ++k) {
      corners[k] = static_cast<int>(lines.whole(words[k + 1], "a corner", 0, vertices - 1));
    }
    mesh.add_face(corners);
  }
  lines.finish();
  return mesh;
}

}  // namespace mcsfb::detail
