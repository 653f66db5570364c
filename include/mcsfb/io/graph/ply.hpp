// The Stanford PLY format for meshes and point clouds, as text or in binary of either byte order.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "mcsfb/io/graph/mesh_data.hpp"
#include "mcsfb/io/graph/ply_header.hpp"

namespace mcsfb::detail {

/// The values below the header of a binary file.
class PlyBytes {
 public:
  PlyBytes(const Source& source, const PlyHeader& header) : source_(&source), rest_(header.lines.rest()) {}

  void start(const PlyElement& element, Index record) {
    element_ = &element;
    record_ = record;
  }
  double value(const BinaryType& type) {
    if (type.size > rest_.size()) fail("the file is cut short");
    const std::string_view bytes(rest_.data(), type.size);
    rest_.remove_prefix(type.size);
    return binary_real(*source_, bytes, type);
  }
  void end() const {}
  void finish() const {
    if (trim(rest_).empty()) return;
    source_->fail("the file has ", rest_.size(), " bytes more than its header counts; was it copied as text?");
  }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    source_->fail("in ", excerpt(element_->name), " ", record_, ", counted from 0: ", parts...);
  }

 private:
  const Source* source_;
  std::string_view rest_;
  const PlyElement* element_ = nullptr;
  Index record_ = 0;
};

/// The values below the header of a text file, which has a line for each record.
class PlyText : public MeshLines {
 public:
  using MeshLines::MeshLines;

  void start(const PlyElement& element, Index record) {
    if (!next()) {
      fail("the file is cut short: it ends after ", record, " of the ", element.count, " of ", excerpt(element.name));
    }
    taken_ = 0;
  }
  double value(const BinaryType& /*type*/) {
    if (taken_ == words().size()) fail("the line has ", taken_, " value(s), but the header lists more");
    return real(words()[taken_++]);
  }
  void end() const {
    if (taken_ < words().size()) fail("the line has ", words().size(), " values, but the header lists ", taken_);
  }

 private:
  std::size_t taken_ = 0;
};

/// The list that holds the corners of a face or of triangle strips, or null for another element.
inline const PlyProperty* corner_list(const Source& source, const PlyElement& element) {
  if (!is_one_of(element.name, {"face", "tristrips"}) || element.count == 0) return nullptr;
  const PlyProperty* found = nullptr;
  for (const PlyProperty& property : element.properties) {
    if (property.length && (found == nullptr || property.name.starts_with("vertex_ind"))) found = &property;
  }
  if (found == nullptr) source.fail("the faces have no list of corners");
  return found;
}

/// Any three corners in a row are a triangle, and -1 separates the strips.
inline void add_strips(const std::vector<int>& corners, ParsedMesh& mesh) {
  for (std::size_t k = 2, start = 0; k < corners.size(); ++k) {
    std::array triangle{corners[k - 2], corners[k - 1], corners[k]};
    if (*std::min_element(triangle.begin(), triangle.end()) < 0) {
      start = k - 1;
    } else if (triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[0] != triangle[2]) {
      if ((k - start) % 2 == 1) std::swap(triangle[0], triangle[1]);  // So that all face the same way.
      mesh.add_face(triangle);
    }
  }
}

/// Where the values of an element that are not lists go, or null if they are skipped.
inline Properties* start_properties(const PlyElement& element, ParsedMesh& mesh) {
  Properties* const kept = element.name == "vertex" ? &mesh.of_vertices
                           : element.name == "face" ? &mesh.of_faces
                                                    : nullptr;
  if (kept == nullptr || element.count == 0 || !kept->names.empty()) return nullptr;
  for (const PlyProperty& property : element.properties) {
    if (property.length) continue;
    kept->names.push_back(property.name);
    kept->is_float.push_back(property.type.is_float());
  }
  reserve_large(kept->values, element.count * kept->names.size());
  return kept;
}

template <class Body>
void read_ply_element(const Source& source, const PlyElement& element, Index vertices, Body& body, ParsedMesh& mesh) {
  const auto whole = [&](const BinaryType& type, std::string_view what, Index least, Index most) {
    const double value = body.value(type);
    if (!is_whole_between(value, least, most)) {
      body.fail(what, " must be a whole number between ", least, " and ", most, ", but is ", value);
    }
    return static_cast<int>(value);
  };
  const bool is_edge = element.name == "edge";
  const bool is_strip = element.name == "tristrips";
  const PlyProperty* const corner_property = corner_list(source, element);
  if (corner_property != nullptr && mesh.faces.size() == 0) {
    mesh.faces.reserve(element.count, std::min(3 * element.count, std::ssize(source.bytes)));
  }
  Properties* const kept = start_properties(element, mesh);
  std::vector<int> corners;
  std::vector<double> ends;
  for (Index record = 0; record < element.count && !element.properties.empty(); ++record) {
    body.start(element, record);
    ends.clear();
    for (const PlyProperty& property : element.properties) {
      const int length = property.length ? whole(*property.length, "the length of a list", 0, limits::file_entries) : 1;
      if (&property == corner_property) {
        corners.clear();
        for (int k = 0; k < length; ++k)
          corners.push_back(whole(property.type, "a corner", is_strip ? -1 : 0, vertices - 1));
        is_strip ? add_strips(corners, mesh) : mesh.add_face(corners);
        continue;
      }
      for (int k = 0; k < length; ++k) {
        const double value = body.value(property.type);
        if (kept != nullptr && !property.length) kept->values.push_back(value);
        if (is_edge && property.name.starts_with("vertex")) ends.push_back(value);
      }
    }
    body.end();
    for (std::size_t k = 1; k < ends.size(); ++k) mesh.edge_ends.insert(mesh.edge_ends.end(), {ends[k - 1], ends[k]});
    // A face that is left out takes its values with it.
    if (kept == &mesh.of_faces && corners.size() < 3) kept->values.resize(kept->values.size() - kept->names.size());
  }
}

inline ParsedMesh read_ply(Source& source, const TextOptions& options) {
  const PlyHeader header = read_ply_header(source);
  ParsedMesh mesh{.is_binary = header.is_binary};
  const auto read_all = [&](auto body) {
    for (const PlyElement& element : header.elements) read_ply_element(source, element, header.vertices, body, mesh);
    if (mesh.of_vertices.names.empty()) source.fail("the vertices have no properties");
    body.finish();
  };
  header.is_binary ? read_all(PlyBytes(source, header)) : read_all(PlyText(header.lines, options));
  return mesh;
}

}  // namespace mcsfb::detail
