// Signals as properties of the vertices of a binary PLY file.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>
#include <string>
#include <vector>

#include "mcsfb/io/signal/signal_parser.hpp"

namespace mcsfb::detail {

/// One word each, and none that is taken. MeshLab shows the property `quality` as the vertices' scalar.
inline std::vector<std::string> ply_property_names(Index signals, const std::vector<std::string>& given) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (Index column = 0; column < signals; ++column) {
    std::string name = !given.empty() ? given[column] : signals == 1 ? "quality" : "";
    for (char& c : name) c = is_letter(c) || is_digit(c) ? c : '_';
    if (name.empty()) name = "signal_" + std::to_string(column + 1);
    if (is_geometry_property(name) || is_colour_property(name) || is_digit(name[0])) name.insert(0, "signal_");
    while (!taken.insert(name).second) name += '_' + std::to_string(column + 1);
    names.push_back(name);
  }
  return names;
}

/// From blue at 0 through light grey to red at 1, the ends and the middle of ParaView's default scale.
inline void append_colour(std::string& bytes, double share) {
  constexpr std::array<std::array<double, 3>, 3> stops{{{59, 76, 192}, {221, 221, 221}, {180, 4, 38}}};
  const auto& end = stops[share < 0.5 ? 0 : 2];
  for (std::size_t k = 0; k < 3; ++k) {
    append_unsigned(bytes, std::lround(stops[1][k] + std::abs(2 * share - 1) * (end[k] - stops[1][k])), 1);
  }
}

/// The first signal also colours the vertices, since ParaView and most viewers ignore other properties. A value that is
/// not finite is black.
template <class Real>
std::string ply_bytes(const Matrix<Real>& signals, const Mesh& mesh, const std::vector<std::string>& names) {
  require_valid(mesh);
  require(mesh.positions.rows() == signals.rows(), "the signal has length ", signals.rows(), ", but the mesh has ",
          mesh.positions.rows(), " vertices");
  unsigned length_bytes = 1;
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    if (mesh.faces[face].size() > 255) length_bytes = 4;
  }
  std::string bytes = concatenate("ply\nformat binary_little_endian 1.0\nelement vertex ", signals.rows(),
                                  "\nproperty double x\nproperty double y\nproperty double z\n",
                                  "property uchar red\nproperty uchar green\nproperty uchar blue\n");
  for (const std::string& name : ply_property_names(signals.cols(), names)) {
    bytes += concatenate("property ", sizeof(Real) == 4 ? "float " : "double ", name, '\n');
  }
  bytes += concatenate("element face ", mesh.faces.size(), "\nproperty list ", length_bytes == 1 ? "uchar" : "int",
                       " int vertex_indices\nend_header\n");

  // Halved, so that the range cannot overflow.
  const auto half_value = [&](Index row) { return static_cast<double>(signals(row, 0)) / 2; };
  double least = std::numeric_limits<double>::max();
  double most = -least;
  for (Index row = 0; row < signals.rows(); ++row) {
    if (!is_finite(signals(row, 0))) continue;
    least = std::min(least, half_value(row));
    most = std::max(most, half_value(row));
  }
  for (Index row = 0; row < signals.rows(); ++row) {
    for (Index axis = 0; axis < 3; ++axis)
      append_scalar(bytes, axis < mesh.positions.cols() ? mesh.positions(row, axis) : 0.0);
    if (is_finite(signals(row, 0))) {
      append_colour(bytes, most > least ? (half_value(row) - least) / (most - least) : 0.5);
    } else {
      bytes.append(3, '\0');
    }
    for (Index column = 0; column < signals.cols(); ++column) append_scalar(bytes, signals(row, column));
  }
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    append_unsigned(bytes, mesh.faces[face].size(), length_bytes);
    for (const int corner : mesh.faces[face]) append_unsigned(bytes, corner, 4);
  }
  return bytes;
}

}  // namespace mcsfb::detail
