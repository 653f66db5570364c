// Finds the meshes in a netCDF file. To add a convention, write a function like those below in a file of its own, and
// list it in conventions.cpp.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "../files/contents.hpp"
#include "mcsfb/graph/cells.hpp"

namespace mcsfb::netcdf {

using Graph = Eigen::SparseMatrix<double>;

/// Where on a mesh values can lie: its nodes, its faces, its edges, or one block of its elements.
struct Place {
  std::string name;
  Dimension dimension;           ///< It counts the vertices of the graph.
  std::function<Graph()> graph;  ///< Reads the connectivity, so the file must still be open.
};

/// What the conventions know about a file.
struct Meshes {
  std::vector<Place> places;
  std::set<std::string> coordinates;  ///< The paths of variables that describe a mesh, and that no attribute names.
  /// By a variable's path, the names of its quantities. If there are several, they are stacked along its second axis.
  std::map<std::string, std::vector<std::string>> quantities;
};

/// The group in which a convention looks. Names are also found in the groups around it.
struct Scope {
  const Contents& contents;
  const Group& group;

  [[nodiscard]] const Variable* variable(const std::string& name) const {
    return find_variable(contents, name, group.path);
  }
  [[nodiscard]] const Dimension* dimension(const std::string& name) const {
    return find_dimension(contents, name, group.path);
  }
  /// A variable of two dimensions, or null.
  [[nodiscard]] const Variable* table(const std::string& name) const {
    const Variable* const found = variable(name);
    return found != nullptr && found->dimensions.size() == 2 ? found : nullptr;
  }
  /// Marks those of the variables that exist.
  void add_coordinates(const std::vector<std::string>& names, Meshes& meshes) const;
};

/// A table of the corners of cells.
struct Connectivity {
  const Variable* table;
  CellType type = CellType::polygon;
  const Dimension* nodes = nullptr;  ///< Null if the file does not say how many there are.
  int start_index = 1;               ///< The number of the first node, or -1 if the file does not say.
  int cell_axis = 0;
  const Variable* corner_counts = nullptr;  ///< For each cell, if the padding is not marked.

  /// The corners, counted from 0 and padded with -1. Throws `Error` for one that is not a node.
  [[nodiscard]] Matrix<Index> read() const;
  /// The nodes, which must be known, joined along the edges of the cells.
  [[nodiscard]] Place node_place(const std::string& name) const;
  /// The cells, joined where they share a side.
  [[nodiscard]] Place cell_place(const std::string& name) const;
};

void find_ugrid(const Scope& scope, Meshes& meshes);
void find_fvcom(const Scope& scope, Meshes& meshes);
void find_mpas(const Scope& scope, Meshes& meshes);
void find_exodus(const Scope& scope, Meshes& meshes);
void find_anuga(const Scope& scope, Meshes& meshes);
void find_cell_bounds(const Scope& scope, Meshes& meshes);

/// Tries each convention in each group. Of several places on one dimension, the first is kept.
Meshes find_meshes(const Contents& contents);
/// Their names, for a message.
std::string convention_names();

}  // namespace mcsfb::netcdf
