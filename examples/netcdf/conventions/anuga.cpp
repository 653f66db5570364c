// ANUGA's .sww files: `volumes` has the corners of the triangles, counted from 0.
#include "conventions.hpp"

namespace mcsfb::netcdf {

void find_anuga(const Scope& scope, Meshes& meshes) {
  const Connectivity triangles{scope.table("volumes"), CellType::polygon, scope.dimension("number_of_points"), 0};
  if (triangles.table == nullptr || triangles.nodes == nullptr) return;
  meshes.places.push_back(triangles.node_place("nodes"));
  meshes.places.push_back(triangles.cell_place("faces"));
  scope.add_coordinates({"volumes", "x", "y", "z"}, meshes);
}

}  // namespace mcsfb::netcdf
