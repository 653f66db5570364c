// PLY, OBJ and OFF, as meshes, graphs, points and signals.
#include <algorithm>
#include <cstring>
#include <memory>
#include <numeric>
#include <random>
#include <set>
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
  CHECK(has_note(graph_file("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n").notes(), "1 other edge(s) were ignored"));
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

TEST_CASE("a face or a vertex of OFF may be wrapped, and binary OFF is refused by name", "[io]") {
  using namespace std::string_literals;
  check_house("OFF\n6 2 0\n" + points + "4 0\n1\n2\n3\n3\n3 2 4\n", "OFF");
  check_house("OFF\n6 2 0\n0\n0 " + points.substr(4) + faces, "OFF");
  CHECK_ERROR(graph_file("OFF\n6 2 0\n" + points.substr(2) + faces), "line 3: a position of 3 coordinates");
  CHECK_ERROR(graph_file("OFF BINARY\n\0\0\0\3\0\0\0\1"s), "this is a binary OFF file");
}

const std::string ply_edges = "element edge 2\nproperty int vertex1\nproperty uchar red\nproperty int vertex2\n";

TEST_CASE("lines make the graph of a file without faces, and bring a note beside faces", "[io]") {
  const std::string corner = "v 0 0 0\nv 1 0 0\nv 1 1 0\n";
  const std::string ply = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n";
  const std::string body = "end_header\n0 0\n1 0\n1 1\n";
  check_graphs(weighted_path(1, 1),
               {corner + "l 1 2 3\n", corner + "l 1/1 2/1\nl -1 -2\nl 2 1\n", ply + ply_edges + body + "0 9 1\n2 9 1\n",
                ply + "element edge 1\nproperty list uchar int vertex_indices\n" + body + "3 0 1 2\n"});
  check_graphs_refused({{corner + "l 1 2 4\n", "edge 1, counted from 0, has an end that is none of the 3 vertices"},
                        {corner + "l 1 2x\n", "edge 0"},
                        {ply + ply_edges + body + "0 9 1\n0.5 9 1\n", "edge 1"}});
  CHECK_ERROR(graph_file(corner + "l 1 2\n", {.weights = MeshWeights::cotangent}), "not for lines");
  CHECK_ERROR(graph_file(corner + "l 1 2\n", {.on_faces = true}), "no faces");

  // Edges that are not used may be broken.
  const GraphFile both = graph_file(ply_vertices + "element face 2\nproperty list uchar int vertex_indices\n" +
                                    ply_edges + "end_header\n" + points + faces + "4 0 5\n4 0 77\n");
  CHECK(identical<double>(both.matrix(), mesh_graph(house())));
  CHECK(has_note(both.notes(), "2 other edge(s) were ignored"));
}

TEST_CASE("welding joins the vertices at one position, and they keep their numbers", "[io]") {
  const std::string soup = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 0 -0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 4 5 6\n";
  CHECK(has_note(graph_file(soup).notes(), "in 2 pieces, but would be in 1"));
  CHECK(has_note(graph_file(soup, {.on_faces = true}).notes(), "--weld"));
  for (const MeshWeights weights : {MeshWeights::unit, MeshWeights::cotangent}) {
    Matrix<double> expected = graph_from(soup, {.weights = weights});
    expected(1, 3) = expected(3, 1) = expected(2, 5) = expected(5, 2) = 1;
    check_graphs(expected, {soup}, {.weights = weights, .weld = true});
  }
  CHECK(graph_file(soup, {.weld = true}).notes().empty());
  check_graphs(Matrix<double>{{0, 1}, {1, 0}}, {soup}, {.weld = true, .on_faces = true});
  CHECK(graph_file("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 0 0\nv 6 0 0\nv 5 1 0\nf 1 2 3\nf 4 5 6\n").notes().empty());
  CHECK_ERROR(graph_file("0 1\n", {.weld = true}), "weld (--weld) does not apply");
}

TEST_CASE("a welded soup of random triangles has the pieces and the neighbours of its mesh", "[io]") {
  std::mt19937 random(GENERATE(1, 2, 3));
  std::string whole;
  std::string soup;
  const auto vertex = [](unsigned number) { return detail::concatenate("v ", number % 7, " ", number / 7, " 0\n"); };
  std::vector<unsigned> numbers(40);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (const unsigned number : numbers) whole += vertex(number);
  std::set<unsigned> used;
  for (int face = 0; face < 60; ++face) {
    std::shuffle(numbers.begin() + 1, numbers.end(), random);
    const int first = face % 2;  // Vertex 0 is a hub.
    whole += detail::concatenate("f ", numbers[first] + 1, " ", numbers[2] + 1, " ", numbers[3] + 1, "\n");
    soup += vertex(numbers[first]) + vertex(numbers[2]) + vertex(numbers[3]) + "f -3 -2 -1\n";
    used.insert({numbers[first], numbers[2], numbers[3]});
  }
  CHECK(identical(graph_from(soup, {.weld = true, .on_faces = true}), graph_from(whole, {.on_faces = true})));
  const auto welded = graph_file(soup, {.weld = true}).matrix();
  CHECK(welded.nonZeros() == 2 * (180 + 180 - std::ssize(used)));
  CHECK(connected_components(welded).sizes.size() + 40 - used.size() ==
        connected_components(graph_file(whole).matrix()).sizes.size());
}

TEST_CASE("the faces of a mesh can be the vertices of the graph, and carry the signals", "[io]") {
  const std::string text = ply_vertices + "element face 3\nproperty float pressure\nproperty list uchar int " +
                           "vertex_indices\nproperty int flags\nend_header\n" + points +
                           "7.5 4 0 1 2 3 0\n99 2 0 1 0\n8.5 3 3 2 4 0\n";
  check_graphs(Matrix<double>{{0, 1}, {1, 0}}, {text}, {.on_faces = true});
  check_signals(column_of({7.5, 8.5}), {text}, {.vertices = {2}, .on_faces = true});
  check_signals(column_of({-1, -1}), {binary_house(true)}, {.column = "flag", .on_faces = true});
  CHECK_ERROR(signals_from(text, {.column = "pressure"}), "for the faces' 'pressure', 'flags', set on_faces");
  CHECK_ERROR(signals_from(text), "--on faces");
  CHECK_ERROR(signals_from(ply_header + points + faces, {.on_faces = true}), "the faces have no values");
  CHECK_ERROR(graph_file(text, {.weights = MeshWeights::cotangent, .on_faces = true}), "for the sides of faces");
  CHECK_ERROR(graph_file("0 1\n", {.on_faces = true}), "on_faces (--on faces) does not apply");
}

TEST_CASE("signals written on the faces of a mesh read back with it", "[io]") {
  const Scratch scratch;
  const SignalOutputOptions options{.mesh = std::make_shared<const Mesh>(house()), .on_faces = true};
  const Matrix<double> signals{{0.1, -5}, {7, 1e-300}};
  write_signals(scratch / "a.ply", signals, options);
  check_house(bytes_of(scratch / "a.ply"), "PLY");
  CHECK(identical(read_signals(scratch / "a.ply", {.on_faces = true}), signals));
  CHECK_ERROR(write_signals(scratch / "b.ply", house().positions, options), "the mesh has 2 faces");
}

TEST_CASE("colours are the signals of a mesh that has only geometry beside them", "[io]") {
  const Matrix<double> colours{{1, 0, 0.5}, {0, 1, 0}};
  const auto ply = [](const std::vector<std::string>& names, const std::string& values) {
    std::string text = "ply\nformat ascii 1.0\nelement vertex 2\n";
    for (const std::string& name : names) text += "property float " + name + "\n";
    return text + "property float red\nproperty float green\nproperty float blue\nend_header\n" + values +
           " 1 0 0.5\n" + values + " 0 1 0\n";
  };
  check_signals(colours, {ply({"x", "s", "t"}, "5 0 1"), ply({"texture_u", "texture_v", "flags"}, "-1 2 32"),
                          "v 0 0 0 1 0 0.5\nv 1 0 0 0 1 0\n", "v 0 0 0 1 0 0,5 1\nv 1 0 0 0 1 0 1\n",
                          "COFF\n2 0 0\n0 0 0 1 0 0.5 1\n1 0 0 0 1 0 1\n",
                          "CNOFF\n2 0 0\n0 0 0 0 0 1 1 0 0.5 1\n1 0 0 0 0 1 0 1 0 1\n"});
  check_signals(Matrix<double>{{35, 12}, {35, 12}}, {ply({"s", "t"}, "35 12"), ply({"u", "v"}, "35 12")});
  CHECK(has_note(SignalFile(Scratch().put(ply({"s", "t"}, "35 12"))).notes(), "if they place a texture"));
  check_signals(column_of({0.5, 0.5}), {ply({"t"}, "0.5")});
  check_signals_refused(
      {{"v 0 0 0 1 0 0.5\nv 1 0 0\n", "is missing"}, {"NOFF\n1 0 0\n0 0 0 0 0 1\n", "has no values"}});
}

TEST_CASE("with its declared types, a text PLY has the cotangent weights of its binary twin", "[io]") {
  const std::string text = ply_header + "0.1 0 0\n2.3 0.2 0\n2.1 2.7 0.3\n0 1.9 0\n1 3.3 -0.7\n9 9 9\n" + faces;
  const Mesh as_written = read_mesh(Scratch().put(text));
  Mesh in_binary = as_written;
  in_binary.positions = Matrix<float>(as_written.positions.cast<float>()).cast<double>();
  const Matrix<double> rounded = mesh_graph(in_binary, MeshWeights::cotangent);
  const Matrix<double> released = mesh_graph(as_written, MeshWeights::cotangent);
  REQUIRE(rounded != released);
  check_graphs(rounded, {text}, {.weights = MeshWeights::cotangent, .declared_types = true});
  check_graphs(released, {text}, {.weights = MeshWeights::cotangent});
  std::string in_double = text;
  while (detail::contains(in_double, "float")) in_double.replace(in_double.find("float"), 5, "double");
  check_graphs(released, {in_double}, {.weights = MeshWeights::cotangent, .declared_types = true});
}

TEST_CASE("the mesh of the cortex gives its graph", "[io]") {
  SKIP_WITHOUT_SHARED_DATA();
  CHECK((read_graph(shared_file("cortex.off")) - read_graph(shared_file("cortex.mtx"))).norm() == 0);
}

}  // namespace mcsfb::test::mesh_file_test
