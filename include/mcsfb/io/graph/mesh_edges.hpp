// The graph of a mesh file: the sides of its faces, or without faces its lines, or on request the neighbours of faces.
#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "mcsfb/graph/cells.hpp"
#include "mcsfb/graph/welding.hpp"
#include "mcsfb/io/graph/mesh_data.hpp"

namespace mcsfb::detail {

/// The lower triangle of the graph, as for all functions here. `ends` has two vertices for each edge.
inline Eigen::SparseMatrix<double> line_edges(const Source& source, const std::vector<double>& ends, Index vertices) {
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (is_whole_between(ends[i], 0, vertices - 1)) continue;
    source.fail("edge ", i / 2, ", counted from 0, has an end that is none of the ", vertices, " vertices");
  }
  return lower_triangle(vertices, [&](const auto& visit) {
    for (std::size_t i = 0; i < ends.size(); i += 2) visit(static_cast<int>(ends[i]), static_cast<int>(ends[i + 1]));
  });
}

/// The mesh as a binary file of the same types would hold it.
inline Mesh with_declared_types(const Source& source, Mesh mesh, const Properties& properties) {
  const std::vector<Index> axes = position_columns(source, properties);
  for (Index axis = 0; axis < std::ssize(axes); ++axis) {
    if (properties.is_float.empty() || !properties.is_float[axes[axis]]) continue;
    for (double& value : mesh.positions.col(axis)) {
      if (std::abs(value) <= double{std::numeric_limits<float>::max()}) value = double{static_cast<float>(value)};
    }
  }
  return mesh;
}

inline Eigen::SparseMatrix<double> mesh_edges(Source& source, const Mesh& mesh, const ParsedMesh& parsed,
                                              const GraphFileOptions& options) {
  const bool has_faces = mesh.faces.size() > 0;
  if (!has_faces && (parsed.edge_ends.empty() || options.on_faces)) {
    source.fail("the file has no faces; read it as coordinates, and join the points with --knn or --radius");
  }
  if (options.weights != MeshWeights::unit && (!has_faces || options.on_faces)) {
    source.fail("cotangent weights (--weights) are for the sides of faces, not for lines or for on_faces (--on faces)");
  }
  if (has_faces && !parsed.edge_ends.empty()) {
    source.note("the graph is that of the faces, and ", parsed.edge_ends.size() / 2, " other edge(s) were ignored");
  }
  Eigen::SparseMatrix<double> edges =
      !has_faces               ? line_edges(source, parsed.edge_ends, mesh.positions.rows())
      : options.on_faces       ? face_neighbours(mesh.faces)
      : options.declared_types ? mesh_sides(with_declared_types(source, mesh, parsed.of_vertices), options.weights)
                               : mesh_sides(mesh, options.weights);
  const Index components = count_components(edges);
  if (components == 1 && !options.weld) return edges;
  Eigen::SparseMatrix<double> welded =
      options.on_faces ? face_neighbours(welded_faces(mesh)) : welded_sides(edges, mesh.positions);
  if (options.weld) return welded;
  if (const Index fewer = count_components(welded); fewer < components) {
    source.note("the mesh is in ", components, " pieces, but would be in ", fewer, " if the vertices at one position ",
                "were joined; to join them, set weld (--weld)");
  }
  return edges;
}

}  // namespace mcsfb::detail
