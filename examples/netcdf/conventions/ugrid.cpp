// UGRID, which D-Flow FM, ADCIRC, SCHISM and FESOM write. Each mesh has a variable whose attributes name its parts.
// Those are all that is asked of it, so a file without `cf_role` is read too.
#include <optional>

#include "conventions.hpp"

namespace mcsfb::netcdf {
namespace {

/// The dimension of the nodes, faces or edges, by its attribute or from their coordinates. Null if neither is there.
const Dimension* counting_dimension(const Scope& scope, const Variable& mesh, const std::string& part) {
  if (const Dimension* const named = scope.dimension(mesh.text(part + "_dimension"))) return named;
  for (const std::string& name : mesh.words(part + "_coordinates")) {
    const Variable* const coordinate = scope.variable(name);
    if (coordinate != nullptr && coordinate->dimensions.size() == 1) return coordinate->dimensions.data();
  }
  return nullptr;
}

/// The nodes of the faces or edges. Files do name tables that they do not have.
std::optional<Connectivity> connectivity_of(const Scope& scope, const Variable& mesh, const std::string& part) {
  const Variable* const table = scope.table(mesh.text(part + "_node_connectivity"));
  if (table == nullptr) return std::nullopt;
  const bool is_edge = part == "edge";
  Connectivity result{table, is_edge ? CellType::line : CellType::polygon, counting_dimension(scope, mesh, "node"), -1};
  for (const double start : table->numbers("start_index")) {
    require(start == 0 || start == 1, table->where(), ": start_index must be 0 or 1, but is ", start);
    result.start_index = static_cast<int>(start);
  }
  // The cells come first, unless the mesh says otherwise or only the first axis can count corners.
  const Shape shape = table->shape();
  const Dimension* const cells = counting_dimension(scope, mesh, part);
  if (cells != nullptr && (cells->path == table->dimensions[0].path || cells->path == table->dimensions[1].path)) {
    result.cell_axis = cells->path == table->dimensions[0].path ? 0 : 1;
  } else {
    result.cell_axis = (is_edge ? shape[1] != 2 : shape[0] >= 3 && shape[1] > shape[0]) ? 1 : 0;
  }
  return result;
}

}  // namespace

void find_ugrid(const Scope& scope, Meshes& meshes) {
  for (const Variable& mesh : scope.group.variables) {
    const std::optional<Connectivity> faces = connectivity_of(scope, mesh, "face");
    const std::optional<Connectivity> edges = connectivity_of(scope, mesh, "edge");
    const std::optional<Connectivity>& cells = faces ? faces : edges;
    if (cells && cells->nodes != nullptr) meshes.places.push_back(cells->node_place(mesh.path + " nodes"));
    if (faces) meshes.places.push_back(faces->cell_place(mesh.path + " faces"));
    if (edges) meshes.places.push_back(edges->cell_place(mesh.path + " edges"));
  }
}

}  // namespace mcsfb::netcdf
