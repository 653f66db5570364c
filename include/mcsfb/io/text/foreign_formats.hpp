// Formats that are not read, each with the way to convert it.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

/// What a format is recognized by.
struct FileStart {
  explicit FileStart(const Source& source)
      : whole(source.bytes), start(whole.substr(0, signature_bytes)), is_binary(contains(start, {"\0", 1})) {
    std::string_view rest = whole;
    std::string_view line;
    while (!rest.empty() && (line.empty() || is_comment(line))) line = trim(take_line(rest));
    first_line = lower_case(line.substr(0, signature_line_bytes));
  }

  [[nodiscard]] bool has_magic(std::string_view magic) const { return is_binary && start.starts_with(magic); }
  [[nodiscard]] bool is_xml_with(std::string_view tag) const {
    return first_line.starts_with('<') && contains(start, tag);
  }

  std::string_view whole;
  std::string_view start;
  bool is_binary;
  std::string first_line;  ///< That is neither empty nor a comment, in lower case.
};

/// The text form; or a header that ends in a count, and 50 bytes for each triangle.
inline bool is_stl(const FileStart& file) {
  if (file.first_line.starts_with("solid") && contains(file.start, "facet normal")) return true;
  return file.is_binary && file.whole.size() > stl_header_bytes &&
         file.whole.size() == stl_header_bytes + 50 * unsigned_from(file.whole.substr(stl_header_bytes - 4, 4));
}

/// Comments that start with `c`, and then a line such as `p sp 8 18`.
inline bool is_dimacs(const FileStart& file) {
  std::string_view rest = file.whole;
  Cells words;
  while (!rest.empty() && (words.empty() || words[0] == "c"))
    split_words(take_line(rest).substr(0, signature_line_bytes), words);
  return words.size() == 4 && words[0] == "p" && is_one_of(words[1], {"sp", "edge", "edges", "col", "max"}) &&
         parse_count(words[2]) >= 0 && parse_count(words[3]) >= 0;
}

inline constexpr std::string_view vtk_signature = "# vtk DataFile";
inline constexpr std::string_view pcd_signature = "# .PCD";

/// The count in the line `POINTS n` of a legacy VTK or a PCD file, or else -1.
inline Index stated_points(const Source& source) {
  std::string_view rest = std::string_view(source.bytes).substr(0, signature_bytes);
  if (!rest.starts_with(vtk_signature) && !rest.starts_with(pcd_signature)) return -1;
  for (Cells words; !rest.empty();) {
    split_words(take_line(rest), words);
    if (words.size() > 1 && words[0] == "POINTS") return parse_count(words[1]);
  }
  return -1;
}

struct ForeignFormat {
  std::string_view name;
  std::string_view remedy;
  bool (*matches)(const FileStart&);
};

inline void refuse_foreign_format(const Source& source) {
  using File = const FileStart&;
  constexpr std::string_view by_meshio = "convert a surface with `meshio convert FILE mesh.ply`";
  constexpr std::string_view by_networkx =
      "load it in NetworkX, and save it with scipy.io.mmwrite('graph.mtx', networkx.to_scipy_sparse_array(G))";
  static constexpr auto formats = std::to_array<ForeignFormat>({
      {"a VTK file", "in ParaView, apply Extract Surface and save as PLY, or run `meshio convert FILE mesh.ply`",
       [](File file) { return file.start.starts_with(vtk_signature) || file.is_xml_with("<VTKFile"); }},
      {"a Gmsh file", by_meshio,
       [](File file) {
         return is_one_of(file.first_line, {"$meshformat", "$nod"});
       }},
      {"an STL file", "its triangles share no vertices, so merge them with `meshio convert FILE mesh.ply`", is_stl},
      {"a binary OFF file", "save it as text, or as PLY",
       [](File file) { return file.first_line.ends_with("off binary") && file.is_binary; }},
      {"a NetCDF file",
       "use `mcsfb pack`, or save a variable with numpy.save('signal.npy', xarray.open_dataset(FILE)[NAME])",
       [](File file) { return file.has_magic("CDF\x01") || file.has_magic("CDF\x02") || file.has_magic("CDF\x05"); }},
      {"an HDF5 or NetCDF-4 file",
       "use `mcsfb pack` for NetCDF, or save a data set with numpy.save('signal.npy', h5py.File(FILE)[NAME])",
       [](File file) { return file.start.starts_with("\x89HDF"); }},
      {"a MAT-file of MATLAB",
       "load it with scipy.io.loadmat, and save a graph with scipy.io.mmwrite, a signal with numpy.save",
       [](File file) { return file.start.starts_with("MATLAB ") && file.start.find("MAT-file") < 16; }},
      {"a LAS or LAZ file", "convert it with `pdal translate FILE points.ply`",
       [](File file) { return file.has_magic("LASF"); }},
      {"a PCD file", "convert it with `pcl_pcd2ply FILE points.ply`",
       [](File file) { return file.start.starts_with(pcd_signature); }},
      {"a GraphML file", by_networkx, [](File file) { return file.is_xml_with("<graphml"); }},
      {"a GEXF file", by_networkx, [](File file) { return file.is_xml_with("<gexf"); }},
      {"a GML file", by_networkx, [](File file) { return file.first_line.starts_with("graph ["); }},
      {"a Pajek file", by_networkx, [](File file) { return file.first_line.starts_with("*vertices"); }},
      {"a DIMACS file",
       R"(convert it with `awk '$1 == "a" || $1 == "e" {print $2, $3, $4}' FILE > graph.txt`, and set distances )"
       "(--distances) if its arcs have lengths",
       is_dimacs},
      {"a TNTP file",
       "convert a network with `awk '$1 ~ /^[0-9]+$/ {print $1, $2, $4}' FILE > graph.txt`, and set distances "
       "(--distances) for its lengths",
       [](File file) { return file.first_line.starts_with("<number of "); }},
  });
  if (source.bytes.starts_with(stored_file_magic)) {
    source.fail("this is a coefficient or design file, not a graph or signal; `mcsfb synthesize` gives its signal");
  }
  if (source.bytes.starts_with(stream_magic)) {
    source.fail("this is a codec stream, not a graph or signal; `mcsfb decode` gives its signal");
  }
  const FileStart file(source);
  for (const ForeignFormat& format : formats) {
    if (format.matches(file)) source.fail("this is ", format.name, ", which cannot be read; ", format.remedy);
  }
  if (file.start.starts_with(std::string(8, '\0'))) source.fail("the file starts with zero bytes, not with data");
}

}  // namespace mcsfb::detail
