// Runs the Python scripts of this folder, and reads what they print.
#pragma once

#include <cstdio>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "../common.hpp"

namespace speed {

/// What a script of this folder prints. Debian's SciPy belongs to the system's Python.
inline std::istringstream run_python(const std::string& script, const std::vector<std::string>& arguments) {
  std::string command = "/usr/bin/python3 '" MCSFB_SOURCE_DIR "/benchmarks/speed/" + script + "'";
  for (const std::string& argument : arguments) command += " '" + argument + "'";
  FILE* const pipe = popen(command.c_str(), "r");
  std::string output;
  for (int byte = 0; pipe != nullptr && (byte = std::fgetc(pipe)) != EOF;) output += static_cast<char>(byte);
  if (pipe == nullptr || pclose(pipe) != 0) throw std::runtime_error(script + " failed");
  return std::istringstream(output);
}

/// The Delaunay triangulation of 400,000 random points, numbered at random, with unit weights.
inline mcsfb::EmbeddedGraph<double> delaunay_mesh() {
  constexpr int points = 400'000;
  std::istringstream text = run_python("delaunay_mesh.py", {std::to_string(points)});
  mcsfb::EmbeddedGraph<double> mesh{experiments::Sparse(points, points), Eigen::MatrixXd(points, 2)};
  for (int i = 0; i < points; ++i) text >> mesh.coordinates(i, 0) >> mesh.coordinates(i, 1);
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0, j = 0; text >> i >> j;) entries.insert(entries.end(), {{i, j, 1}, {j, i, 1}});
  mesh.adjacency.setFromTriplets(entries.begin(), entries.end());
  return mesh;
}

}  // namespace speed
