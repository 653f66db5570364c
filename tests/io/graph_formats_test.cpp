// Full matrices, METIS, the warnings about edge lists with the options that settle them, and formats that are refused.
#include <cmath>
#include <string>
#include <vector>

#include "io/files.hpp"

namespace mcsfb::test::graph_formats_test {

using Names = std::vector<std::string>;

const Matrix<double> kite{{0, 1.5, 0, 4}, {1.5, 0, 2, 0}, {0, 2, 0, 0}, {4, 0, 0, 0}};

bool is_quiet(std::string_view text, const GraphFileOptions& options = {}) {
  return graph_file(text, options).notes().empty();
}

bool warns(std::string_view text, std::string_view part) {
  return has_note(graph_file(text).notes(), part);
}

TEST_CASE("a full matrix is read bare or with labels", "[io]") {
  for (const std::string_view text : {
           "0,1.5,0,4\n1.5,0,2,0\n0,2,0,0\n4,0,0,0\n",
           "0;1,5;0;4;\n1,5;0;2;0;\n0;2;0;0;\n4;0;0;0;\n",
           "0,1,2,3\n0,1.5,0,4\n1.5,0,2,0\n0,2,0,0\n4,0,0,0\n",
           ",0,1,2,3\n0,0,1.5,0,4\n1,1.5,0,2,0\n2,0,2,0,0\n3,4,0,0,0\n",
           "a b c d\na 0 1.5 0 4\nb 1.5 0 2 0\nc 0 2 0 0\nd 4 0 0 0\n",
           "d c b a\n0 1.5 0 4\n1.5 0 2 0\n0 2 0 0\n4 0 0 0\n",
           ",a,b,c,d\nd,4,0,1.5,0\nc,0,2,0,1.5\nb,0,0,2,0\na,0,0,0,4\n",
           "id,40.0,30.0,20.0,10.0\n40,0,1.5,0,4\n30,1.5,0,2,0\n20,0,2,0,0\n10,4,0,0,0\n",
           "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",0,1.5,0,4\n\"2\",1.5,0,2,0\n\"3\",0,2,0,0\n\"4\",4,0,0,0\n",
       }) {
    check_graphs(kite, {text});
    CHECK(is_quiet(text));
  }
  const GraphFile named = graph_file(",z,y\nz,0,1\ny,1,0\n");
  CHECK(named.format() == "matrix");
  CHECK(named.vertices().names == Names{"z", "y"});
  CHECK(SignalFile(Scratch().put("5\n6\n"), {.vertices = named.vertices()}).notes().empty());

  const Scratch scratch;
  write_signals(scratch / "a.npy", kite);
  CHECK(identical<double>(read_graph(scratch / "a.npy"), kite));
  write_signals(scratch / "b.npy", kite.leftCols(2));
  CHECK_ERROR(read_graph(scratch / "b.npy"), "4 rows and 2 columns");
  write_signals(scratch / "c.npy", Matrix<double>{{0, 1}, {2, 0}});
  CHECK_ERROR(read_graph(scratch / "c.npy"),
              "c.npy: the graph is directed, not symmetric: (1, 0) is 2, but (0, 1) is 1");
}

TEST_CASE("in a full matrix an empty cell is no edge, and truth values are 0 and 1", "[io]") {
  check_graphs(kite,
               {",A,B,C,D\nA,,1.5,,4\nB,1.5,,2,\nC,,2,,\nD,4,,,\n", ";0;1;2;3\n0;;1,5;;4\n1;1,5;;2;\n2;;2;;\n3;4;;;\n",
                "town,A,B,C,D\nA,,1.5,,4\nB,1.5,,2,\nC,,2,,\nD,4,,,\n"});
  check_graphs(Matrix<double>{{0, 2, 0}, {2, 0, 0}, {0, 0, 0}}, {",a,b,c\na,,2,\nb,2,,\nc,,,\n"});
  check_graphs(kite.cwiseSign(),
               {",A,B,C,D\nA,False,True,False,True\nB,True,False,True,False\nC,False,True,False,False\n"
                "D,True,False,False,False\n",
                "FALSE TRUE FALSE TRUE\nTRUE FALSE TRUE FALSE\nFALSE TRUE FALSE FALSE\nTRUE FALSE FALSE FALSE\n"});
  check_graphs_refused({{",a,b,c\na,,2,1\nb,,,3\nc,,,\n", "--symmetrize"}});
}

TEST_CASE("a METIS file needs a line for each vertex", "[io]") {
  const Scratch scratch;
  const auto path = scratch.put("9000000 2\n2\n1 3\n2\n", "short.graph");
  CHECK_ERROR(read_graph(path), "cut short: it has lines for 3 of its 9000000 vertices");
  const GraphFile stripped(scratch.put("4 2\n2\n1 3\n2\n", "short.graph"));
  CHECK(stripped.vertices().count == 4);
  CHECK(has_note(stripped.notes(), "--vertex-count"));
  CHECK(GraphFile(scratch.put("90 2\n2\n1 3\n2\n", "short.graph"), {.vertex_count = 90}).notes().empty());
}

TEST_CASE("a table that can be an edge list stays one", "[io]") {
  const std::string_view triangle = "0,2,1\n2,0,1\n1,1,0\n";
  CHECK(graph_file(triangle).format() == "edge list");
  CHECK(warns(triangle, "--graph-format matrix"));
  CHECK(is_quiet(triangle, {.format = GraphFormat::edge_list}));
  check_graphs(Matrix<double>{{0, 2, 1}, {2, 0, 1}, {1, 1, 0}}, {triangle}, {.format = GraphFormat::matrix});
  check_graphs(weighted_path(), {"0 1.5 0\n1.5 0 2\n0 2 0\n"});
  CHECK(is_quiet("0 1 2\n1 2 3\n2 3 4\n"));
  CHECK(warns("3 3\n2 3\n1 3\n1 2\n", "--graph-format metis"));

  check_graphs_refused({{"0 1 5 7\n1 2 6 7\n2 3 5 8\n3 0 5 9\n", "--weight-column"}}, {.symmetrize = true});
  check_graphs_refused({{"0 1 0 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", "--symmetrize"},
                        {"NaN 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n", "line 1: a value is missing"},
                        {"from,to,weight\n0,1,2\n1,0,3\n2,3,0\n", "--symmetrize"},
                        {",a,b,c\na,0,1,1\nb,1,0,1\nx,1,1,0\n", "'c' has no row"}});
  check_graphs_refused({{"0 1 1 1\n1 0 1 1\n1 1 0 1\n", "not square"}, {"0 1 1 1\n", "not square"}},
                       {.format = GraphFormat::matrix});
}

TEST_CASE("METIS files are read with their weights", "[io]") {
  check_graphs(kite, {"% kite\n4 3 1\n2 1.5 4 4\n1 1.5 3 2\n% half\n2 2\n1 4\n",
                      "4 3 011 2\n7 7 2 1.5 4 4\n7 7 1 1.5 3 2\n7 7 2 2\n7 7 1 4\n\n",
                      "4 3 111\n5 7 2 1.5 4 4\n5 7 1 1.5 3 2\n5 7 2 2\n5 7 1 4"});
  const GraphFile gaps = graph_file("4 1\n3\n\n1\n\n");
  CHECK(gaps.format() == "METIS");
  CHECK(has_note(graph_file("2 1 1\n2 5\n1 5\n", {.weight_column = "none", .format = GraphFormat::metis}).notes(),
                 "was ignored"));
  CHECK(gaps.matrix().rows() == 4);
  CHECK(gaps.matrix().coeff(2, 0) == 1);
  CHECK(graph_from("5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n")(0, 1) == 1);
  check_graphs_refused({{"3 2\n2\n1 3\n", "need 4 neighbours"},
                        {"3 2\n2\n1 4\n2\n", "line 3: a neighbour must be"},
                        {"3 2\n2\n1 3\n1\n", "the graph is directed"},
                        {"3 2 1\n2 1\n1 1 3\n2 1\n", "line 3: a weight is missing"},
                        {"3 400000000\n", "too small"},
                        {"900000000 1\n2\n1\n", "the number of vertices"}},
                       {.format = GraphFormat::metis});
  CHECK_ERROR(read_graph(Scratch().put("3 2\n2\n1 3\n", "cut.graph")), "METIS header");
}

TEST_CASE("lengths become Gaussian weights", "[io]") {
  const std::string_view roads = "from,to,lanes,length_km\n0,1,2,1\n1,2,4,3\n2,2,1,50\n";
  CHECK(is_quiet(roads, {.distances = true}));
  CHECK(graph_file(roads, {.distances = true}).columns() == Names{"from", "to", "length_km"});
  check_graphs(weighted_path(std::exp(-0.25), std::exp(-2.25)), {roads, ",a,b,c\na,0,1,0\nb,1,0,3\nc,0,3,0\n"},
               {.distances = true});
  check_graphs(weighted_path(1, std::exp(-1.0)), {"0 1 0\n1 2 5\n"}, {.distances = true, .sigma = 5});
  CHECK(graph_from("0 1 1e9\n", {.distances = true, .sigma = 1})(0, 1) > 0);
  CHECK(warns("from,to,distance\n0,1,1\n", "--distances"));
  check_graphs_refused({{"0 1\n", "no lengths"},
                        {"0 1 -1\n", "a negative length"},
                        {"0 1 5\n1 0 6\n", "the values shown are the weights"}},
                       {.distances = true});
  CHECK_ERROR(graph_file(roads, {.distances = true, .sigma = 0}), "sigma must be positive");
  CHECK_ERROR(graph_file(roads, {.sigma = 1}), "needs distances");
}

TEST_CASE("the ends may be any two columns", "[io]") {
  const std::string_view links = "LINK,A,B\n1,1,2\n2,2,3\n";
  CHECK(warns(links, "--end-columns A,B"));
  CHECK(warns("0 4 1\n1 3 2\n2 1 3\n3 2 4\n4 1 2\n5 4 3\n", "--end-columns 2,3"));
  CHECK(is_quiet("0 1 3\n1 2 1\n2 3 5\n3 4 2\n4 5 4\n"));
  CHECK(is_quiet(links, {.end_columns = {"A", "B"}}));
  check_graphs(weighted_path(1, 1), {links, "road,a,b\nM1,x,y\nM2,y,z\n"}, {.end_columns = {"A", "B"}});
  check_graphs(weighted_path(), {"1700 0 1 1.5\n1800 1 2 2\n"}, {.end_columns = {"2", "3"}});
  CHECK_ERROR(graph_file(links, {.end_columns = {"A", "2"}}), "different columns");
  CHECK_ERROR(graph_file(links, {.end_columns = {"A"}}), "must name 2");
}

TEST_CASE("the two sides of a bipartite list are kept apart on request", "[io]") {
  const Matrix<double> expected{{0, 0, 1, 1}, {0, 0, 1, 0}, {1, 1, 0, 0}, {1, 0, 0, 0}};
  check_graphs(expected, {"% bip\n1 1\n1 2\n2 1\n", "0 0\n0 1\n1 0\n"}, {.bipartite = true});
  CHECK(graph_file("a a\na b\nc a\n", {.bipartite = true}).vertices().names == Names{"a", "a (2)", "b", "c"});
  CHECK(warns("% bip unweighted\n1 2\n", "--bipartite"));
  CHECK(is_quiet("% bip unweighted\n1 2\n", {.bipartite = true}));
  check_graphs_refused({{"% bip\n1 2\n2 1\n1 3\n", "--bipartite"}});
}

TEST_CASE("time stamps, sparse identifiers and twin names bring a note", "[io]") {
  CHECK(warns("0 1 1600000000\n1 2 1600000020\n", "--weight-column none"));
  CHECK(warns("0 1 1600000000123\n1 2 1600000020456\n", "--weight-column none"));
  CHECK(is_quiet("0 1 1600000000\n1 2 20\n"));
  check_graphs_refused({{"0 1 1600000000\n0 1 1600000020\n", "look like time stamps"}});
  CHECK(warns("100 200\n200 300\n", "297 of the 300"));
  CHECK(warns("0 200\n200 300\n", "--numbering names"));
  CHECK(is_quiet("0 200\n200 300\n", {.numbering = Numbering::from_zero}));
  CHECK(warns("St.Paul Oslo\nOslo st.paul\n", "were read as two vertices"));
}

TEST_CASE("other formats are refused by name, with a way to convert them", "[io]") {
  using namespace std::string_literals;
  const std::vector<std::pair<std::string, std::string>> files{
      {"# vtk DataFile Version 3.0\nmesh\nASCII\n", "VTK"},
      {"<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\">\n", "VTK"},
      {"$MeshFormat\n4.1 0 8\n", "Gmsh"},
      {"solid a\n facet normal 0 0 1\n", "STL"},
      {std::string(80, '\0') + "\1\0\0\0"s + std::string(50, 'x'), "STL"},
      {"CDF\1\0\0\0\0"s, "NetCDF"},
      {"\x89HDF\r\n\x1A\n\0"s, "HDF5"},
      {"MATLAB 7.3 MAT-file", "MATLAB"},
      {"<?xml version=\"1.0\"?>\n<graphml>\n", "GraphML"},
      {"LASF\0\0"s, "LAS"},
      {"PK\3\4 arr_0.npy", ".npz"},
      {"c roads\np sp 2 1\na 1 2 5\n", "DIMACS"},
      {"<NUMBER OF ZONES> 2\n", "TNTP"},
      {std::string(detail::stream_magic) + "\1", "mcsfb decode"},
      {std::string(detail::stored_file_magic) + "\1", "mcsfb synthesize"}};
  for (const auto& file : files) {
    for (const std::string& message :
         {error_of([&] { graph_file(file.first); }), error_of([&] { signals_from(file.first); })}) {
      INFO(message);
      CHECK(detail::contains(message, file.second));
      CHECK_FALSE(detail::contains(message, "edge list"));
    }
  }
  check_signals(column_of({1, 2}), {"LASF\n1\n2\n", "solid\n1\n2\n"});
}

TEST_CASE("VTK and PCD with only a line for each point keep their reading as tables", "[io]") {
  const std::string vtk = "# vtk DataFile Version 3.0\ncloud\nASCII\nDATASET POLYDATA\nPOINTS ";
  std::string rows;
  Matrix<double> points(12, 3);
  for (int i = 0; i < points.rows(); ++i) {
    points.row(i) << i + 0.5, i % 3, 7;
    rows += detail::concatenate(i, ".5 ", i % 3, " 7\n");
  }
  const Scratch scratch;
  for (const std::string& header :
       {vtk + "12 float\n", std::string("# .PCD v0.7\nFIELDS x y z\nPOINTS 12\nDATA ascii\n")}) {
    const CoordinateFile file(scratch.put(header + rows));
    CHECK(identical(file.coordinates(), points));
    CHECK(has_note(file.notes(), "--axes"));
    CHECK_ERROR(read_graph(scratch / "input"), "cannot be read");
  }
  CHECK_ERROR(read_coordinates(scratch.put(vtk + "36 float\n" + rows)), "this is a VTK file");
  CHECK_ERROR(read_coordinates(scratch.put(vtk + "12 float\n" + rows + "POLYGONS 1 4\n3 0 1 2\n")),
              "this is a VTK file");
}

}  // namespace mcsfb::test::graph_formats_test
