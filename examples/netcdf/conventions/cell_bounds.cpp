// Cells that are given only by the coordinates of their corners, as CF's `bounds`, ICON and SCRIP do. Corners that
// round to the same point of a fine lattice are one node. A pair that is missed only costs the graph an edge.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "conventions.hpp"
#include "mcsfb/core/finite.hpp"

namespace mcsfb::netcdf {
namespace {

struct Bounds {
  const Variable* corners;
  std::string description;  ///< The names and units of the corners and of their centres, in lower case.

  [[nodiscard]] bool says(const char* word) const { return description.find(word) != std::string::npos; }
  [[nodiscard]] bool is_latitude() const { return says("lat") || says("north"); }
};

std::string description_of(const Variable& variable) {
  return lower_case(variable.name + ' ' + variable.text("standard_name") + ' ' + variable.text("units") + ' ');
}

/// Angles become points on the unit sphere, so that cells meet across the date line and at the poles. A corner that is
/// a fill value becomes NaN.
Eigen::Matrix3Xd points_of(const Bounds& x, const Bounds& y) {
  const auto read = [](const Variable& variable) {
    std::vector<double> values = variable.read_numbers();
    for (const double fill : variable.fill_values()) std::ranges::replace(values, fill, std::nan(""));
    return values;
  };
  const std::vector<double> xs = read(*x.corners);
  const std::vector<double> ys = read(*y.corners);
  const bool is_sphere = y.is_latitude() && (y.says("radian") || y.says("degree"));
  const double unit = y.says("radian") ? 1 : std::numbers::pi / 180;
  Eigen::Matrix3Xd points(3, xs.size());
  for (Index i = 0; i < points.cols(); ++i) {
    if (is_sphere) {
      const double radius = std::cos(unit * ys[i]);
      points.col(i) << radius * std::cos(unit * xs[i]), radius * std::sin(unit * xs[i]), std::sin(unit * ys[i]);
    } else {
      points.col(i) << xs[i], ys[i], 0;
    }
  }
  return points;
}

Graph graph_of_bounds(const Bounds& x, const Bounds& y) {
  Eigen::Matrix3Xd points = points_of(x, y);
  const auto sides = static_cast<Index>(x.corners->dimensions[1].length);
  std::vector<Index> order;
  for (Index i = 0; i < points.cols(); ++i) {
    if (detail::all_finite(points.col(i).data(), 3)) order.push_back(i);
  }

  // The lattice is 64 times finer than the smallest cell, and shifted so that round coordinates lie on no border.
  double smallest = std::numeric_limits<double>::max();
  for (Index first = 0; first < points.cols(); first += sides) {
    double size = 0;
    for (Index k = 1; k < sides; ++k) size = std::max(size, (points.col(first + k) - points.col(first)).norm());
    if (size > 0) smallest = std::min(smallest, size);
  }
  points = (points.array() / smallest * 64 + std::numbers::inv_pi).floor();

  const auto point = [&](Index i) { return std::array{points(0, i), points(1, i), points(2, i)}; };
  std::ranges::sort(order, {}, point);
  Matrix<Index> corners = Matrix<Index>::Constant(points.cols() / sides, sides, -1);
  Index node = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (k > 0 && point(order[k]) != point(order[k - 1])) ++node;
    corners(order[k] / sides, order[k] % sides) = node;
  }
  return cell_graph(corners);
}

}  // namespace

void find_cell_bounds(const Scope& scope, Meshes& meshes) {
  std::map<std::string, std::vector<Bounds>> by_dimension;
  const auto add = [&](const std::string& name, const std::string& description) {
    const Variable* const corners = scope.table(name);
    if (corners == nullptr || !corners->is_floating() || corners->dimensions[1].length < 3) return;
    meshes.coordinates.insert(corners->path);
    std::vector<Bounds>& found = by_dimension[corners->dimensions[0].path];
    if (std::ranges::count(found, corners, &Bounds::corners) == 0) {
      found.push_back({corners, description + description_of(*corners)});
    }
  };
  for (const Variable& centres : scope.group.variables) add(centres.text("bounds"), description_of(centres));
  for (const char* name : {"grid_corner_lon", "grid_corner_lat"}) add(name, "degree ");
  for (const char* name : {"clon_vertices", "clat_vertices"}) add(name, "radian ");
  scope.add_coordinates({"grid_center_lon", "grid_center_lat", "clon", "clat"}, meshes);

  for (auto& [path, found] : by_dimension) {
    if (found.size() < 2 || found[0].corners->shape() != found[1].corners->shape()) continue;
    if (found[0].is_latitude()) std::swap(found[0], found[1]);
    meshes.places.push_back({"cells along " + path, found[0].corners->dimensions[0],
                             [x = found[0], y = found[1]] { return graph_of_bounds(x, y); }});
  }
}

}  // namespace mcsfb::netcdf
