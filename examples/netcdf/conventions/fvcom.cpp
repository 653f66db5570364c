// FVCOM: `nv(three, nele)` has the corners of the triangles, counted from 1.
#include "conventions.hpp"

namespace mcsfb::netcdf {

void find_fvcom(const Scope& scope, Meshes& meshes) {
  Connectivity triangles{scope.table("nv"), CellType::polygon, scope.dimension("node")};
  if (triangles.table == nullptr || triangles.nodes == nullptr) return;
  triangles.cell_axis = triangles.table->dimensions[0].length == 3 ? 1 : 0;
  meshes.places.push_back(triangles.node_place("nodes"));
  meshes.places.push_back(triangles.cell_place("faces"));
  scope.add_coordinates({"nv", "nbe", "x", "y", "xc", "yc", "lon", "lat", "lonc", "latc"}, meshes);
}

}  // namespace mcsfb::netcdf
