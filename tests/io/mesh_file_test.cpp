// PLY, OBJ and OFF, as meshes, graphs, points and signals.
#include <algorithm>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::mesh_file_test {

/// A square and a triangle beside it, and a vertex that no face uses.
Mesh house() {
  return {Matrix<double>{{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}, {1, 3, -0.5}, {9, 9, 9}},
          Polygons(Eigen::MatrixXi{{0, 1, 2, 3}, {3, 2, 4, 4}})};
}

const std::string points = "0 0 0\n2 0 0\n2 2 0\n0 2 0\n1 3 -0.5\n9 9 9\n";
const std::string faces = "4 0 1 2 3\n3 3 2 4\n";
const std::string ply_vertices =
    "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n";
const std::string ply_header = ply_vertices + "element face 2\nproperty list uchar int vertex_indices\nend_header\n";

void check_house(const std::string& bytes, std::string_view format) {
  INFO(bytes);
  const Scratch scratch;
  const Mesh mesh = read_mesh(scratch.put(bytes));
  CHECK(identical(mesh.positions, house().positions));
  CHECK(mesh.faces == house().faces);
  const GraphFile graph(scratch / "input");
  CHECK(graph.format() == format);
  CHECK(graph.notes().empty());
  CHECK(identical<double>(graph.matrix(), mesh_graph(house())));
  CHECK(identical(read_coordinates(scratch / "input"), house().positions));
}

/// Faces first, and properties of every size, with lists and an element that are to be skipped.
std::string binary_house(bool big_endian) {
  std::string bytes = detail::concatenate(
      "ply\r\nformat binary_", big_endian ? "big" : "little", "_endian 1.0\r\ncomment caf\xE9\r\n",
      "element face 2\nproperty list uint8 float32 texcoord\nproperty list int ushort vertex_index\nproperty char "
      "flag\n",
      "element vertex 6\nproperty short height\nproperty double z\nproperty list uchar int near\nproperty uchar x\n",
      "property float y\nproperty float32 intensity\nelement camera 1\nproperty uint width\nend_header\r\n");
  const auto put = [&](auto value) {
    std::string word(sizeof value, ' ');
    std::memcpy(word.data(), &value, sizeof value);
    if (big_endian != (std::endian::native == std::endian::big)) std::reverse(word.begin(), word.end());
    bytes += word;
  };
  const Mesh mesh = house();
  for (Index face = 0; face < 2; ++face) {
    put(std::uint8_t{1});
    put(0.5F);
    put(static_cast<std::int32_t>(mesh.faces[face].size()));
    for (const int corner : mesh.faces[face]) put(static_cast<std::uint16_t>(corner));
    put(std::int8_t{-1});
  }
  for (Index i = 0; i < 6; ++i) {
    put(static_cast<std::int16_t>(-300 * i));
    put(mesh.positions(i, 2));
    put(std::uint8_t{0});
    put(static_cast<std::uint8_t>(mesh.positions(i, 0)));
    put(static_cast<float>(mesh.positions(i, 1)));
    put(0.1F * static_cast<float>(i));
  }
  put(std::uint32_t{640});
  return bytes;
}

TEST_CASE("every form of a mesh file gives the same mesh", "[io]") {
  check_house(ply_header + points + faces, "PLY");
  check_house(binary_house(false), "PLY");
  check_house(binary_house(true), "PLY");
  check_house("OFF\n6 2 0\n" + points + faces, "OFF");
  check_house("# by hand\nOFF6 2 7\n\n" + points + "# faces\n4 0 1 2 3 255 0 0\r\n3 3 2 4 # roof", "OFF");
  check_house(
      "CNOFF 6 2 0\n0 0 0 0 0 1 9 9 9 9\n2 0 0 0 0 1 9 9 9 9\n2 2 0 0 0 1 9 9 9 9\n0 2 0 0 0 1 9 9 9 9\n"
      "1 3 -0,5 0 0 1 9 9 9 9\n9 9 9 0 0 1 9 9 9 9\n" +
          faces,
      "OFF");
  check_house(
      "mtllib \"a b.mtl\no walls\nv 0 0 0\nv 2 0 0 1\nv 2 2 0 .1 .2 .3\nv 0 2 0\nvt 0 0\nvn 0 0 1\ns off\n"
      "f 1/1/1 2//1 \\\n 3/1 -1\ng roof\nusemtl red\nf -1 -2/1 5 # ahead\nv 1 3 -5e-1\nv 9 9 9\n",
      "OBJ");
}

TEST_CASE("triangle strips are triangles that face one way", "[io]") {
  const Mesh mesh =
      read_mesh(Scratch().put(ply_vertices + "element tristrips 1\nproperty list int int vertex_indices\n" +
                              "end_header\n" + points + "9 0 1 3 2 -1 3 2 4 4\n"));
  CHECK(mesh.faces == Polygons(Eigen::MatrixXi{{0, 1, 3}, {3, 1, 2}, {3, 2, 4}}));
}

TEST_CASE("a mesh takes cotangent weights, and refuses options for other files", "[io]") {
  const std::string text = ply_header + points + faces;
  CHECK(identical<double>(graph_from(text, {.weights = MeshWeights::cotangent}),
                          mesh_graph(house(), MeshWeights::cotangent)));
  CHECK_ERROR(graph_file("0 1\n", {.weights = MeshWeights::cotangent}), "is for meshes");
  CHECK_ERROR(graph_file(text, {.is_operator = true}), "whose format is PLY");
  CHECK_ERROR(graph_file(text, {.format = GraphFormat::metis}), "says that its format is PLY");
  CHECK_ERROR(graph_file(ply_vertices + "end_header\n" + points), "--knn");
  CHECK_ERROR(read_mesh(Scratch().put("0 1\n")), "not a mesh");
  CHECK(has_note(graph_file("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2\n").notes(), "fewer than 3 corners"));
  CHECK(has_note(graph_file("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n").notes(), "'l' on line 5"));
}

TEST_CASE("tables with the words of mesh formats stay tables", "[io]") {
  CHECK(graph_file("v f 1\nv g 2\nf g 3\n").format() == "edge list");
  CHECK(graph_file("OFF ON 1\nON IDLE 2\n").format() == "edge list");
  check_signals(column_of({1, 2, 3}), {"off\n1\n2\n3\n", "ply\n1\n2\n3\n"});
  CHECK(read_coordinates(Scratch().put("v 1 2 3\nw 4 5 6\n")).rows() == 2);
}

TEST_CASE("a broken mesh is refused with the place, before anything large is allocated", "[io]") {
  check_graphs_refused({
      {ply_header + points + "4 0 1 2 3\n3 3 2 6\n", "line 17: a corner must be a whole number between 0 and 5"},
      {ply_header + points + "4 0 1 2 3\n", "cut short"},
      {ply_header + points + faces + faces, "line 18: the file goes on"},
      {ply_header + "0 0\n" + points + faces, "line 10: the line has 2 value(s)"},
      {ply_header + "nan" + points.substr(1) + faces, "position of vertex 0"},
      {ply_vertices, "no end_header"},
      {"ply\nformat ascii 1.0\nelement vertex 1\nproperty real x\nend_header\n0\n", "line 4: 'real' is not a PLY type"},
      {"ply\nformat binary_big_endian 1.0\nelement vertex 999999999\nproperty float x\nend_header\n", "too small"},
      {binary_house(true) + "x", "1 bytes more than its header counts"},
      {"OFF\n999999999 1 0\n0 0 0\n", "line 2: the file is cut short"},
      {"OFF\n6 2 0\n" + points + "4 0 1 2\n3 3 2 4\n", "line 9: the number of corners"},
      {"4OFF\n1 0 0\n0 0 0 1\n", "four dimensions"},
      {"v 0 0 0\nv 1 0 0\nf 1 2 3\n", "line 3: a corner is 3, but there are 2"},
      {"v 0 0 0\nv 1 0 0\nf 1 2 -3\n", "line 3: a corner counted back"},
      {"v 0 0 0\nv 1 0 0\nf 0 1 2\n", "line 3: a corner must be"},
  });
  const std::string whole = binary_house(false);
  for (std::size_t size = whole.find("end_header"); size < whole.size(); ++size) {
    CHECK_ERROR(graph_file(whole.substr(0, size)), "input");
  }
}

TEST_CASE("the properties of a PLY's vertices are signals", "[io]") {
  const Scratch scratch;
  const auto path = scratch.put(binary_house(true));
  CHECK(SignalFile(path).column_names() == std::vector<std::string>{"height", "intensity"});
  CHECK(identical<double>(read_signal(path, {.column = "Height"}), column_of({0, -300, -600, -900, -1200, -1500})));
  CHECK_FALSE(SignalFile(path).is_single_precision());
  const SignalFile intensity(path, {.column = "intensity", .missing = {0.1}});
  CHECK(intensity.is_single_precision());
  CHECK(std::isnan(intensity.signals()(1)));
  CHECK(intensity.signals<float>()(2) == 0.2F);
  CHECK_ERROR(read_signal(path, {.column = "heat"}), "named 'height', 'z', 'x'");
  CHECK_ERROR(signals_from(ply_header + points + faces), "set column (--column)");
}

TEST_CASE("signals written on a mesh read back with it", "[io]") {
  const Scratch scratch;
  const auto mesh = std::make_shared<const Mesh>(house());
  Matrix<double> signals = Matrix<double>::Random(6, 3);
  signals.col(0) << 0.1, -5, 5, std::nan(""), 0, 1;
  write_signals(scratch / "a.PLY", signals, {.column_names = {"sea level", "x", "sea-level"}, .mesh = mesh});
  check_house(bytes_of(scratch / "a.PLY"), "PLY");
  const SignalFile file(scratch / "a.PLY", {.allow_missing = true});
  CHECK(identical(file.signals(), signals));
  CHECK(file.column_names() == std::vector<std::string>{"sea_level", "signal_x", "sea_level_3"});
  const Vector<double> red = read_signal(scratch / "a.PLY", {.column = "red"});
  CHECK(identical<double>(red.segment(1, 4), column_of({59, 180, 0, 221})));

  Mesh disc{.positions = Matrix<double>::Random(300, 2)};
  disc.faces = Polygons(Eigen::RowVectorXi::LinSpaced(300, 0, 299));
  write_signals(scratch / "b.ply", Vector<float>::Ones(300), {.mesh = std::make_shared<const Mesh>(disc)});
  CHECK(read_mesh(scratch / "b.ply").faces == disc.faces);
  CHECK(SignalFile(scratch / "b.ply").is_single_precision());
  CHECK_ERROR(write_signals(scratch / "c.ply", signals), "needs the positions");
  CHECK_ERROR(write_signals(scratch / "c.ply", signals.topRows(2), {.mesh = mesh}), "the mesh has 6 vertices");
}

TEST_CASE("the mesh of the cortex gives its graph", "[io]") {
  SKIP_WITHOUT_SHARED_DATA();
  CHECK((read_graph(shared_file("cortex.off")) - read_graph(shared_file("cortex.mtx"))).norm() == 0);
}

}  // namespace mcsfb::test::mesh_file_test
