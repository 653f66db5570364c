// Geomview's OFF format for meshes, with its variants for colours, and for normals and textures, which are skipped.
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
  MeshLines lines(source);
  Cells counts;
  if (take_off_header(lines, counts).empty()) return false;
  // A column of values may be headed "off", and an edge may start at a vertex of that name.
  const bool has_counts = counts.size() == 3 && parse_count(counts[0]) >= 0 && parse_count(counts[1]) >= 0;
  return has_counts || source.has_extension(".off");
}

inline ParsedMesh read_off(Source& source, const TextOptions& options) {
  MeshLines lines(source, options);
  Cells counts;
  const std::string variant = take_off_header(lines, counts);
  if (contains(variant, "4")) lines.fail("cannot read OFF in four dimensions");
  if (counts.size() < 2 || counts.size() > 3) lines.fail("OFF must be followed by the numbers of vertices and faces");
  const Index vertices = lines.whole(counts[0], "the number of vertices", 1, limits::vertices);
  const Index faces = lines.whole(counts[1], "the number of faces", 0, limits::file_entries);
  // A number takes a digit and a blank at the least.
  if (2 * (3 * vertices + faces) > std::ssize(lines.rest()) + 1) {
    lines.fail("the file is cut short: it is too small for ", vertices, " vertices and ", faces, " faces");
  }

  ParsedMesh mesh;
  const Cells& words = lines.words();
  // A vertex or a face may be wrapped, but must then end with a line. Otherwise the next line is the next one's.
  const auto unwrap = [&](Index count, std::string_view what) {
    const Index line = lines.line();
    const Index present = std::ssize(words);
    while (std::ssize(words) < count && lines.append_next()) continue;
    if (present < count && std::ssize(words) != count) source.fail_at(line, what, " is more than the line has");
  };
  // Without a keyword that says so, three more numbers may be a colour or a normal.
  const std::size_t colour = !contains(variant, "c") ? source.bytes.size() : contains(variant, "n") ? 6 : 3;
  for (Index vertex = 0; vertex < vertices; ++vertex) {
    if (!lines.next()) lines.fail("the file is cut short: it ends after ", vertex, " of ", vertices, " vertices");
    unwrap(3, "a position of 3 coordinates");
    lines.add_vertex(0, colour, mesh.of_vertices);
  }
  std::vector<int> corners;
  for (Index face = 0; face < faces; ++face) {
    if (!lines.next()) lines.fail("the file is cut short: it ends after ", face, " of ", faces, " faces");
    corners.resize(lines.whole(words[0], "the number of corners", 0, std::ssize(source.bytes)));
    unwrap(std::ssize(corners) + 1, "the number of corners");
    for (std::size_t k = 0; k < corners.size(); ++k) {
      corners[k] = static_cast<int>(lines.whole(words[k + 1], "a corner", 0, vertices - 1));
    }
    mesh.add_face(corners);
  }
  lines.finish();
  return mesh;
}

}  // namespace mcsfb::detail
