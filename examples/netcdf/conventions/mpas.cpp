// MPAS: `verticesOnCell` has the corners of the cells, counted from 1, of which `nEdgesOnCell` are in use.
#include "conventions.hpp"

namespace mcsfb::netcdf {

void find_mpas(const Scope& scope, Meshes& meshes) {
  const Connectivity cells{.table = scope.table("verticesOnCell"),
                           .nodes = scope.dimension("nVertices"),
                           .corner_counts = scope.variable("nEdgesOnCell")};
  if (cells.table == nullptr) return;
  meshes.places.push_back(cells.cell_place("cells"));
  if (cells.nodes != nullptr) meshes.places.push_back(cells.node_place("vertices"));
  const Connectivity edges{scope.table("verticesOnEdge"), CellType::line, cells.nodes};
  if (edges.table != nullptr) meshes.places.push_back(edges.cell_place("edges"));
  for (const std::string part : {"Cell", "Vertex", "Edge"}) {
    scope.add_coordinates({"lon" + part, "lat" + part, "x" + part, "y" + part, "z" + part}, meshes);
  }
}

}  // namespace mcsfb::netcdf
