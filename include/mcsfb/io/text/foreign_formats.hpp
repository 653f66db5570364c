// Formats that are not read, each with the way to convert it.
#pragma once

#include <string>
#include <string_view>

#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

/// The first line that is neither empty nor a comment, in lower case.
inline std::string first_line_of(std::string_view text) {
  std::string_view line;
  while (!text.empty() && (line.empty() || is_comment(line))) line = trim(take_line(text));
  return lower_case(line.substr(0, signature_line_bytes));
}

/// Comments that start with `c`, and then a line such as `p sp 8 18`.
inline bool is_dimacs(std::string_view rest) {
  Cells words;
  while (!rest.empty() && (words.empty() || words[0] == "c"))
    words = words_of(take_line(rest).substr(0, signature_line_bytes));
  return words.size() == 4 && words[0] == "p" && is_one_of(words[1], {"sp", "edge", "edges", "col", "max"}) &&
         parse_count(words[2]) >= 0 && parse_count(words[3]) >= 0;
}

inline constexpr std::string_view vtk_signature = "# vtk DataFile";
inline constexpr std::string_view pcd_signature = "# .PCD";

/// The count in the line `POINTS n` of a legacy VTK or a PCD file, or else -1.
inline Index stated_points(const Source& source) {
  std::string_view rest = std::string_view(source.bytes).substr(0, signature_bytes);
  if (!rest.starts_with(vtk_signature) && !rest.starts_with(pcd_signature)) return -1;
  while (!rest.empty()) {
    const Cells words = words_of(take_line(rest));
    if (words.size() > 1 && words[0] == "POINTS") return parse_count(words[1]);
  }
  return -1;
}

inline void refuse_foreign_format(const Source& source) {
  const std::string_view whole = source.bytes;
  if (whole.starts_with(stored_file_magic)) {
    source.fail("this is a coefficient or design file, not a graph or signal; `mcsfb synthesize` gives its signal");
  }
  if (whole.starts_with(stream_magic)) {
    source.fail("this is a codec stream, not a graph or signal; `mcsfb decode` gives its signal");
  }
  const std::string_view start = whole.substr(0, signature_bytes);
  const std::string line = first_line_of(whole);
  const bool is_binary = contains(start, {"\0", 1});
  const auto has_tag = [&](std::string_view tag) { return line.starts_with('<') && contains(start, tag); };
  const auto refuse = [&](bool matches, std::string_view format, const auto&... remedy) {
    if (matches) source.fail("this is ", format, ", which cannot be read; ", remedy...);
  };
  // Binary STL has a header that ends in a count, and 50 bytes for each triangle.
  const bool is_binary_stl =
      is_binary && whole.size() > stl_header_bytes &&
      whole.size() == stl_header_bytes + 50 * unsigned_from(whole.substr(stl_header_bytes - 4, 4));
  constexpr std::string_view meshio = "`meshio convert FILE mesh.ply`";
  constexpr std::string_view networkx =
      "load it in NetworkX, and save it with scipy.io.mmwrite('graph.mtx', networkx.to_scipy_sparse_array(G))";
  refuse(start.starts_with(vtk_signature) || has_tag("<VTKFile"), "a VTK file",
         "in ParaView, apply Extract Surface and save as PLY, or run ", meshio);
  refuse(is_one_of(line, {"$meshformat", "$nod"}), "a Gmsh file", "convert a surface with ", meshio);
  refuse(is_binary_stl || (line.starts_with("solid") && contains(start, "facet normal")), "an STL file",
         "its triangles share no vertices, so merge them with ", meshio);
  refuse(is_binary && line.ends_with("off binary"), "a binary OFF file", "save it as text, or as PLY");
  refuse(is_binary && is_one_of(start.substr(0, 4), {"CDF\x01", "CDF\x02", "CDF\x05"}), "a NetCDF file",
         "use `mcsfb pack`, or save a variable with numpy.save('signal.npy', xarray.open_dataset(FILE)[NAME])");
  refuse(start.starts_with("\x89HDF"), "an HDF5 or NetCDF-4 file",
         "use `mcsfb pack`, or save a data set with numpy.save('signal.npy', h5py.File(FILE)[NAME])");
  refuse(start.starts_with("MATLAB ") && start.find("MAT-file") < 16, "a MAT-file of MATLAB",
         "load it with scipy.io.loadmat, and save a graph with scipy.io.mmwrite, a signal with numpy.save");
  refuse(is_binary && start.starts_with("LASF"), "a LAS or LAZ file",
         "convert it with `pdal translate FILE points.ply`");
  refuse(start.starts_with(pcd_signature), "a PCD file", "convert it with `pcl_pcd2ply FILE points.ply`");
  refuse(has_tag("<graphml"), "a GraphML file", networkx);
  refuse(has_tag("<gexf"), "a GEXF file", networkx);
  refuse(line.starts_with("graph ["), "a GML file", networkx);
  refuse(line.starts_with("*vertices"), "a Pajek file", networkx);
  refuse(is_dimacs(whole), "a DIMACS file", R"(convert it with `awk '$1 == "a" || $1 == "e" {print $2, $3, $4}' FILE)",
         " > graph.txt`, and set distances (--distances) if its arcs have lengths");
  refuse(line.starts_with("<number of "), "a TNTP file", "convert a network with `awk '$1 ~ /^[0-9]+$/ {print $1, $2, ",
         "$4}' FILE > graph.txt`, and set distances (--distances) for its lengths");
  if (start.starts_with(std::string(8, '\0'))) source.fail("the file starts with zero bytes, not with data");
}

}  // namespace mcsfb::detail
