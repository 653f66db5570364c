// Signals as properties of the vertices or the faces of a binary PLY file.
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

using Colours = Matrix<double>;  ///< A row for each vertex: red, green, blue and perhaps alpha, from 0 to 255.

/// The signal from blue through light grey to red, the ends and the middle of ParaView's default scale. A value that is
/// not finite is black.
inline Colours colour_scale(const Vector<double>& signal) {
  constexpr std::array<std::array<double, 3>, 3> stops{{{59, 76, 192}, {221, 221, 221}, {180, 4, 38}}};
  // Halved, so that the range cannot overflow.
  double least = std::numeric_limits<double>::max();
  double most = -least;
  for (const double value : signal) {
    if (!is_finite(value)) continue;
    least = std::min(least, value / 2);
    most = std::max(most, value / 2);
  }
  Colours colours = Colours::Zero(signal.size(), 3);
  for (Index row = 0; row < signal.size(); ++row) {
    if (!is_finite(signal[row])) continue;
    const double share = most > least ? (signal[row] / 2 - least) / (most - least) : 0.5;
    const auto& end = stops[share < 0.5 ? 0 : 2];
    for (int k = 0; k < 3; ++k)
      colours(row, k) = std::round(stops[1][k] + std::abs(2 * share - 1) * (end[k] - stops[1][k]));
  }
  return colours;
}

/// Channels that run up to 1, 255 or 65,535, as bytes. A filter may overshoot the top, so twice the top still counts.
inline Colours colour_bytes(Matrix<double> channels) {
  channels = channels.unaryExpr([](double value) { return is_finite(value) ? std::max(value, 0.0) : 0.0; });
  const double most = channels.maxCoeff();
  const bool is_whole = channels == channels.array().round().matrix();
  const double top = most > 2 * 255 ? 65535 : most > 2 || (is_whole && most > 1) ? 255 : 1;
  return (channels * (255 / top)).array().round().min(255);
}

inline constexpr std::array<std::string_view, 4> channel_names{"red", "green", "blue", "alpha"};

/// The columns that are named red, green, blue and perhaps alpha. None, unless there are the first three.
inline std::vector<Index> channel_columns(const std::vector<std::string>& names) {
  std::vector<Index> columns;
  for (const std::string_view channel : channel_names) {
    const auto found = std::ranges::find(names, channel, lower_case);
    if (found == names.end()) break;
    columns.push_back(found - names.begin());
  }
  if (columns.size() < 3) columns.clear();
  return columns;
}

/// Most viewers show only the colours. These are the signals that have the names of colours, or else a picture of the
/// first signal. Each signal is also a property, unless the signals are exactly the colours.
template <class Real>
std::string ply_bytes(const Matrix<Real>& signals, const Mesh& mesh, const std::vector<std::string>& names,
                      bool on_faces = false) {
  require_valid(mesh);
  const Index places = on_faces ? mesh.faces.size() : mesh.positions.rows();
  require(places == signals.rows(), "the signal has length ", signals.rows(), ", but the mesh has ", places,
          on_faces ? " faces" : " vertices");
  unsigned length_bytes = 1;
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    if (mesh.faces[face].size() > 255) length_bytes = 4;
  }
  const std::vector<Index> channels = channel_columns(names);
  const Matrix<double> given = signals(Eigen::indexing::all, channels).template cast<double>();
  const Colours colours = channels.empty() ? colour_scale(signals.col(0).template cast<double>()) : colour_bytes(given);
  std::vector<std::string> properties = ply_property_names(signals.cols(), names);
  if (given.cols() == signals.cols() && given == colours) properties.clear();

  std::string declared;
  for (Index k = 0; k < colours.cols(); ++k) declared += concatenate("property uchar ", channel_names[k], '\n');
  for (const std::string& name : properties) {
    declared += concatenate("property ", sizeof(Real) == 4 ? "float " : "double ", name, '\n');
  }
  std::string bytes =
      concatenate("ply\nformat binary_little_endian 1.0\nelement vertex ", mesh.positions.rows(),
                  "\nproperty double x\nproperty double y\nproperty double z\n", on_faces ? "" : declared,
                  "element face ", mesh.faces.size(), "\nproperty list ", length_bytes == 1 ? "uchar" : "int",
                  " int vertex_indices\n", on_faces ? declared : "", "end_header\n");
  const auto append_values = [&](Index row) {
    for (const double channel : colours.row(row)) append_unsigned(bytes, static_cast<std::uint64_t>(channel), 1);
    for (Index column = 0; column < std::ssize(properties); ++column) append_scalar(bytes, signals(row, column));
  };
  for (Index row = 0; row < mesh.positions.rows(); ++row) {
    for (Index axis = 0; axis < 3; ++axis) {
      append_scalar(bytes, axis < mesh.positions.cols() ? mesh.positions(row, axis) : 0.0);
    }
    if (!on_faces) append_values(row);
  }
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    append_unsigned(bytes, mesh.faces[face].size(), length_bytes);
    for (const int corner : mesh.faces[face]) append_unsigned(bytes, corner, 4);
    if (on_faces) append_values(face);
  }
  return bytes;
}

}  // namespace mcsfb::detail
