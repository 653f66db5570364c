// Exodus II: `connectK` has the nodes of block K's elements, counted from 1, with the corners first. The variables are
// numbered, and tables of characters hold their names.
#include <array>
#include <numeric>
#include <optional>

#include "conventions.hpp"

namespace mcsfb::netcdf {
namespace {

struct ElementType {
  std::string_view prefix;  ///< Of `elem_type`, which may go on with the number of nodes.
  CellType type;
  Index corners;
  Index edges;
};

constexpr std::array<ElementType, 13> element_types{{{"hex", CellType::hexahedron, 8, 12},
                                                     {"wedge", CellType::prism, 6, 9},
                                                     {"pyr", CellType::pyramid, 5, 8},
                                                     {"tet", CellType::tetrahedron, 4, 6},
                                                     {"quad", CellType::polygon, 4, 4},
                                                     {"shell", CellType::polygon, 4, 4},
                                                     {"tri", CellType::polygon, 3, 3},
                                                     {"shell3", CellType::polygon, 3, 3},
                                                     {"shell", CellType::line, 2, 1},
                                                     {"bar", CellType::line, 2, 1},
                                                     {"beam", CellType::line, 2, 1},
                                                     {"truss", CellType::line, 2, 1},
                                                     {"edge", CellType::line, 2, 1}}};

struct ElementBlock {
  Connectivity connectivity;
  ElementType element;

  [[nodiscard]] Graph element_graph() const {
    return cell_graph(std::vector<CellBlock>{{element.type, connectivity.read().leftCols(element.corners)}});
  }

  /// The cells whose edges join this block's nodes. In an element of higher order, an edge runs through the node in its
  /// middle, and any further node, as on a face, is joined to all corners.
  [[nodiscard]] CellBlock node_cells() const {
    const Matrix<Index> nodes = connectivity.read();
    if (nodes.cols() == element.corners) return {element.type, nodes};
    const bool has_middles = nodes.cols() >= element.corners + element.edges;
    std::vector<int> corners(element.corners);
    std::iota(corners.begin(), corners.end(), 0);
    std::vector<std::pair<Index, Index>> pairs;
    Index next = element.corners;
    detail::for_each_edge(element.type, corners, [&](int from, int to) {
      pairs.emplace_back(from, has_middles ? next : to);
      if (has_middles) pairs.emplace_back(next++, to);
    });
    for (; next < nodes.cols(); ++next) {
      for (const int corner : corners) pairs.emplace_back(corner, next);
    }
    Matrix<Index> lines(nodes.rows() * std::ssize(pairs), 2);
    for (Index k = 0; k < std::ssize(pairs); ++k) {
      lines.middleRows(k * nodes.rows(), nodes.rows()) << nodes.col(pairs[k].first), nodes.col(pairs[k].second);
    }
    return {CellType::line, lines};
  }
};

/// Spheres and general polyhedra have no type here, and join nothing.
std::optional<ElementType> element_type_of(const Variable& table) {
  const std::string name = lower_case(table.text("elem_type"));
  for (const ElementType& element : element_types) {
    const bool has_corners = static_cast<Index>(table.dimensions[1].length) >= element.corners;
    if (name.starts_with(element.prefix) && has_corners) return element;
  }
  return std::nullopt;
}

std::vector<std::string> names_in(const Scope& scope, const std::string& table) {
  const Variable* const found = scope.variable(table);
  return found != nullptr ? found->read_names() : std::vector<std::string>{};
}

void name_quantities(const Scope& scope, Meshes& meshes) {
  const std::vector<std::string> nodal = names_in(scope, "name_nod_var");
  const std::vector<std::string> elemental = names_in(scope, "name_elem_var");
  for (const Variable& variable : scope.group.variables) {
    if (variable.name == "vals_nod_var" && variable.dimensions.size() == 3) {
      (meshes.quantities[variable.path] = nodal).resize(variable.dimensions[1].length);
    }
    for (std::size_t k = 0; k < nodal.size(); ++k) {
      if (variable.name == "vals_nod_var" + std::to_string(k + 1)) meshes.quantities[variable.path] = {nodal[k]};
    }
    for (std::size_t k = 0; k < elemental.size(); ++k) {
      if (variable.name.starts_with("vals_elem_var" + std::to_string(k + 1) + "eb")) {
        meshes.quantities[variable.path] = {elemental[k]};
      }
    }
  }
}

}  // namespace

void find_exodus(const Scope& scope, Meshes& meshes) {
  const Dimension* const nodes = scope.dimension("num_nodes");
  if (nodes == nullptr) return;
  name_quantities(scope, meshes);
  scope.add_coordinates({"coord", "coordx", "coordy", "coordz"}, meshes);
  const std::string prefix = "connect";
  std::vector<ElementBlock> blocks;
  for (const Variable& table : scope.group.variables) {
    if (!table.name.starts_with(prefix) || table.dimensions.size() != 2) continue;
    if (const auto element = element_type_of(table)) blocks.push_back({{&table, element->type, nodes}, *element});
  }
  if (blocks.empty()) return;
  meshes.places.push_back({"nodes", *nodes, [blocks, nodes] {
                             std::vector<CellBlock> cells;
                             cells.reserve(blocks.size());
                             for (const ElementBlock& block : blocks) cells.push_back(block.node_cells());
                             return mesh_graph(static_cast<Index>(nodes->length), cells);
                           }});
  for (const ElementBlock& block : blocks) {
    const Variable& table = *block.connectivity.table;
    meshes.places.push_back({"elements of block " + table.name.substr(prefix.size()), table.dimensions[0],
                             [block] { return block.element_graph(); }});
  }
}

}  // namespace mcsfb::netcdf
