// Laplacians, and graphs from points, meshes, masks and files.
#include <map>
#include <span>

#include "arrays.hpp"
#include "keywords.hpp"
#include "mcsfb/graph/cells.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/graph/mesh.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "module.hpp"
#ifdef MCSFB_USE_NANOFLANN
#include "mcsfb/graph/point_cloud.hpp"
#endif

namespace mcsfb::python {
namespace {

void kind_field(Keywords& field, LaplacianKind& kind) {
  field("kind", kind, {{"combinatorial", LaplacianKind::combinatorial}, {"normalized", LaplacianKind::normalized}});
}

void neighbours_field(Keywords& field, Neighbours& neighbours) {
  field("neighbours", neighbours, {{"four", Neighbours::four}, {"eight", Neighbours::eight}});
}

void weights_field(Keywords& field, MeshWeights& weights) {
  field("weights", weights, {{"unit", MeshWeights::unit}, {"cotangent", MeshWeights::cotangent}});
}

void graph_file_fields(Keywords& field, GraphFileOptions& options) {
  field("is_operator", options.is_operator)("symmetrize", options.symmetrize)("sum_duplicates", options.sum_duplicates);
  field("numbering", options.numbering,
        {{"automatic", Numbering::automatic},
         {"from_zero", Numbering::from_zero},
         {"from_one", Numbering::from_one},
         {"names", Numbering::names}});
  field("format", options.format,
        {{"automatic", GraphFormat::automatic},
         {"edge_list", GraphFormat::edge_list},
         {"matrix", GraphFormat::matrix},
         {"metis", GraphFormat::metis}});
  weights_field(field, options.weights);
  field("vertex_count", options.vertex_count)("weight_column", options.weight_column);
  field("end_columns", options.end_columns)("bipartite", options.bipartite);
  field("distances", options.distances)("sigma", options.sigma);
  field("weld", options.weld)("on_faces", options.on_faces)("declared_types", options.declared_types);
  field("encoding", options.text.encoding)("separator", options.text.separator);
  field("decimal_comma", options.text.decimal_comma)("header", options.text.header);
}

template <class Build>
py::tuple built(const Build& build) {
  return to_csr(without_gil(py::none(), build));
}

/// `corners` holds those of all faces, one face after another.
Polygons polygons_of(const Contiguous<int>& corners, const Contiguous<Index>& sizes) {
  Polygons faces;
  faces.reserve(sizes.size(), corners.size());
  const int* next = corners.data();
  for (const Index size : std::span(sizes.data(), sizes.size())) {
    faces.push_back(std::span(std::exchange(next, next + size), size));
  }
  return faces;
}

/// Pairs of a type's name in meshio and a row of corners for each cell.
using NamedBlocks = std::vector<std::pair<std::string, Contiguous<Index>>>;

std::vector<CellBlock> blocks_of(const NamedBlocks& named) {
  using Rows = Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const std::map<std::string, CellType> types{{"line", CellType::line},         {"polygon", CellType::polygon},
                                              {"tetra", CellType::tetrahedron}, {"pyramid", CellType::pyramid},
                                              {"wedge", CellType::prism},       {"hexahedron", CellType::hexahedron}};
  std::vector<CellBlock> blocks;
  for (const auto& [type, rows] : named) {
    blocks.push_back({types.at(type), Eigen::Map<const Rows>(rows.data(), rows.shape(0), rows.shape(1))});
  }
  return blocks;
}

void bind_cells(py::module_& core) {
  core.def("face_graph", [](const Contiguous<int>& corners, const Contiguous<Index>& sizes) {
    const Polygons faces = polygons_of(corners, sizes);
    return built([&] { return cell_graph(faces); });
  });
  core.def("cell_graph", [](const NamedBlocks& named) {
    const std::vector<CellBlock> blocks = blocks_of(named);
    return built([&] { return cell_graph(blocks); });
  });
  core.def("node_graph", [](Index vertices, const NamedBlocks& named) {
    const std::vector<CellBlock> blocks = blocks_of(named);
    return built([&] { return mesh_graph(vertices, blocks); });
  });
}

void bind_grids(py::module_& core) {
  core.def("grid_graph", [](Index rows, Index columns, const py::dict& keywords) {
    const Neighbours neighbours = options_from(keywords, neighbours_field);
    return built([&] { return grid_graph(rows, columns, neighbours); });
  });
  core.def("masked_grid_graph", [](const Contiguous<bool>& mask, const py::dict& keywords) {
    using Mask = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    const Eigen::Map<const Mask> cells(mask.data(), mask.shape(0), mask.shape(1));
    const Neighbours neighbours = options_from(keywords, neighbours_field);
    const auto graph = without_gil(py::none(), [&] { return masked_grid_graph(cells, neighbours); });
    return py::make_tuple(to_csr(graph.adjacency), to_array(graph.vertices));
  });
}

void bind_meshes(py::module_& core) {
  core.def("mesh_graph", [](const Strided& positions, const Contiguous<int>& corners, const Contiguous<Index>& sizes,
                            const py::dict& keywords) {
    const Mesh mesh{Columns(positions).view(), polygons_of(corners, sizes)};
    const MeshWeights weights = options_from(keywords, weights_field);
    return built([&] { return mesh_graph(mesh, weights); });
  });
  core.def("read_mesh", [](const std::string& path) {
    Mesh mesh = without_gil(py::none(), [&] { return read_mesh(path); });
    std::vector<Index> corners;
    std::vector<Index> sizes;
    for (Index face = 0; face < mesh.faces.size(); ++face) {
      corners.insert(corners.end(), mesh.faces[face].begin(), mesh.faces[face].end());
      sizes.push_back(std::ssize(mesh.faces[face]));
    }
    return py::make_tuple(to_array(std::move(mesh.positions)), to_array(corners), to_array(sizes));
  });
}

#ifdef MCSFB_USE_NANOFLANN
void point_cloud_fields(Keywords& field, PointCloudOptions& options) {
  field("sigma", options.sigma)("geographic", options.geographic);
}

void bind_point_clouds(py::module_& core) {
  publish_defaults(core, "knn_graph", point_cloud_fields);
  core.def("knn_graph", [](const Strided& points, Index k, const py::dict& keywords) {
    Columns columns(points);
    const PointCloudOptions options = options_from(keywords, point_cloud_fields);
    return built([&] { return knn_graph(columns.view(), k, options); });
  });
  publish_defaults(core, "radius_graph", point_cloud_fields);
  core.def("radius_graph", [](const Strided& points, const py::dict& keywords) {
    Columns columns(points);
    const auto radius = real_value<double>("radius", keywords["radius"]);
    const PointCloudOptions options = options_from(keywords, point_cloud_fields);
    return built([&] { return radius_graph(columns.view(), radius, options); });
  });
}
#else
void bind_point_clouds(py::module_& core) {
  for (const char* name : {"knn_graph", "radius_graph"}) {
    core.def(name, [name](const py::args&) {
      detail::fail(name, " needs nanoflann: install it (libnanoflann-dev on Debian), and then build mcsfb again");
    });
  }
}
#endif

}  // namespace

void bind_graphs(py::module_& core) {
  core.def("laplacian", [](const py::tuple& weights, const py::dict& keywords) {
    const SparseView matrix = sparse_view(weights);
    const LaplacianKind kind = options_from(keywords, kind_field);
    return built([&] { return laplacian(matrix, kind); });
  });
  core.def("sensor_graph", [](Index vertices, std::uint64_t seed) {
    const auto graph = without_gil(py::none(), [&] { return sensor_graph(vertices, seed); });
    return py::make_tuple(to_csr(graph.adjacency), to_array(graph.coordinates));
  });
  publish_defaults(core, "GraphFile", graph_file_fields);
  core.def("read_graph", [](const std::string& path, const py::dict& keywords) {
    const GraphFileOptions options = options_from(keywords, graph_file_fields);
    const GraphFile file = without_gil(py::none(), [&] { return GraphFile(path, options); });
    return py::make_tuple(built([&] { return file.matrix(); }), file.vertices().first, to_texts(file.vertices().names),
                          to_texts(file.notes()));
  });
  bind_grids(core);
  bind_meshes(core);
  bind_cells(core);
  bind_point_clouds(core);
}

}  // namespace mcsfb::python
