// Edge lists as SNAP, NetworkX, NumPy, pandas and spreadsheets write them.
#include <string>
#include <vector>

#include "io/files.hpp"

namespace mcsfb::test::edge_list_test {

using Names = std::vector<std::string>;

TEST_CASE("every form of a weighted edge list gives the same graph", "[io]") {
  check_graphs(weighted_path(), {"0 1 1.5\n1 2 2\n",
                                 "3 2 2\n1 2 1.5",
                                 "0 1 1.5\n1 0 1.5\n2 1 2\n1 2 2\n",
                                 "  0 \t 1   1.5  # first\n\n1\t2 2\n",
                                 "0,1,1.5 # first\n1, 2, 2\n",
                                 "0.000000e+00 1.000000e+00 1.500000e+00\n1.0 2.0 2.0\n",
                                 "0 1 {'weight': 1.5, 'colour': 'red'}\n1 2 {'weight': np.float64(2.0)}\n",
                                 "0,1,{'colour': 'red', 'weight': 1.5}\n1,2,{'weight': 2}\n",
                                 "% KONECT\n// note\nsource,target,weight\n0,1,1.5\n1,2,2\n",
                                 "u v length\n0 1 1.5\n1 2 2\n",
                                 "Roads of the county, 2024\n\nu,v,w\n0,1,1.5\n1,2,2\n",
                                 "Roads of the county in 2024\n0 1 1.5\n1 2 2\n",
                                 "Roads,,\n,,\nFrom,To,Length\n-,-,km\n0,1,1.5\n,,\n1,2,2\n,,\n",
                                 ",source,target,weight\n0,0,1,1.5\n1,1,2,2\n",
                                 ",0,1,2\n0,0,1,1.5\n1,1,2,2\n",
                                 "Weight,Target,Type,Id,Source\n1.5,1,Undirected,7,0\n2,2,Undirected,8,1\n",
                                 ",0,1,1.5,\n,1,2,2,\n",
                                 "a b 1.5\nb c 2\n",
                                 "c,b,2\nb,a,1.5\n",
                                 "Roads\ntown,other town,km\nv9,v10,1.5\nv10,w,2\n",
                                 "Details,,Values\nx,y,z\na,b,1.5\nb,c,2\n",
                                 "a\tsource\t1.5\nsource\ttarget\t2\n"});
}

TEST_CASE("an edge without a weight weighs 1", "[io]") {
  check_graphs(weighted_path(1, 1),
               {"0 1\n1 2\n", "1,2\n2,3\n", "1;2;\n2;3;\n", "0 1 {}\n1 2 {}\n",
                "# Undirected graph\n# FromNodeId\tToNodeId\n0\t1\n1\t0\n1\t2\n2\t1\n", "node_1,node_2\n0,1\n1,2\n",
                "2024 roads\n0,1\n1,2\n", "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 2 3\n", "from_id,to_id\na,b\nb,c\n",
                "Frome,Totnes\nTotnes,Truro\n", "src,dst,timestamp\n0,1,1700000000\n1,2,1700000001\n",
                "Old Town,Park\nPark,Zoo\n"});
}

TEST_CASE("names are sorted, with their numbers by value", "[io]") {
  CHECK(graph_file("v10 v2\nv2 V1\nv2 v02\n").vertices() == VertexLabels{4, 0, {"V1", "v02", "v2", "v10"}});
  CHECK(graph_file("\"a, \"\"b\"\"\",\"c\nd\"\n\"c\nd\",e\n").vertices().names == Names{"a, \"b\"", "c\nd", "e"});
  CHECK(graph_file("Zoe\u0308,a b\nZo\u00EB ,a\u00A0b\n").vertices().names == Names{"Zo\u00EB", "a b"});
  CHECK(graph_file("900000000000 5\n5 70\n", {.numbering = Numbering::names}).vertices().names ==
        Names{"5", "70", "900000000000"});
  CHECK(has_note(graph_file("Park Zoo\nZoo park.\n").notes(), "'Park' and 'park.' were read as two vertices"));
}

TEST_CASE("the numbering and the number of vertices can be stated", "[io]") {
  CHECK(graph_file("0 1\n").vertices() == VertexLabels{2, 0});
  CHECK(graph_file("1 2\n").vertices() == VertexLabels{2, 1});
  CHECK(graph_file("1 2\n", {.numbering = Numbering::from_zero}).vertices() == VertexLabels{3, 0});
  CHECK(graph_file("0 1\n", {.vertex_count = 5}).matrix().rows() == 5);
  CHECK(has_note(graph_file("5 6\n").notes(), "counted from 1"));
  CHECK_ERROR(graph_file("0 1\n", {.numbering = Numbering::from_one}),
              "line 1: a vertex must be a whole number between 1");
  CHECK_ERROR(graph_file("1 2\n", {.vertex_count = 5}), "from 0 or from 1");
  CHECK_ERROR(graph_file("0 5\n", {.vertex_count = 5}), "vertex 5 is too large");
  CHECK_ERROR(graph_file("a b\n", {.vertex_count = 5}), "has 2 vertices, but vertex_count is 5");
}

TEST_CASE("options settle what an edge list leaves open", "[io]") {
  check_graphs(weighted_path(), {"0 1 1.5 77\n1 2 2 78\n"}, {.weight_column = "3"});
  check_graphs(weighted_path(), {"a,b,Cost,Travel Time\n0,1,9,1.5\n1,2,9,2\n"}, {.weight_column = "travel_time"});
  check_graphs(weighted_path(1, 1), {"0 1 1.5 x\n1 2 2 y\n"}, {.weight_column = "none"});
  check_graphs(weighted_path(1, 1), {"one,two\na,b\nb,c\n", "3 2\n0 1\n1 2\n"}, {.text = {.header = true}});
  check_graphs(weighted_path(1, 1), {"from,to\nto,z\n"}, {.text = {.header = false}});
  check_graphs(weighted_path(), {"0|1|1.5\n1|2|2\n"}, {.text = {.separator = '|'}});
  CHECK_ERROR(graph_file("a,b,w\n0,1,2\n", {.weight_column = "x"}), "no column 'x'; the columns are 'a', 'b', 'w'");
  CHECK(has_note(graph_file("a,b,year\n0,1,1999\n").notes(), "column 'year' was taken for the weight"));
}

TEST_CASE("a broken or ambiguous edge list is refused with its line", "[io]") {
  check_graphs_refused(
      {{"# nothing\n", "input: the file holds no data"},
       {"source,target\n", "no data below the header"},
       {"0.5\n0.7\n", "needs two columns of vertices"},
       {"0 1 1\n1 2\n2 3 1\n", "line 2: this row has 2 cell(s), but others have 3"},
       {"0 1\n1 2 5\n2 3\n", "line 2: this row has 3"},
       {"0,1,x\n1,2,2\n2,3,2\n", "line 1: 'x' is not a finite number"},
       {"from,to,weight\na,b,x\nb,c,2\nc,d,2\n", "line 2: 'x' is not a finite number"},
       {"0,1,\n1,2,2\n", "line 1: a value is missing"},
       {"0,1\n1,\n2,3\n", "line 2: a vertex is missing"},
       {"0 1\n1 2O\n2 3\n", "line 2: a vertex must be a whole number between 0 and 1000000000, but is '2O'; if these"},
       {"0 1\n-1 2\n", "but is '-1'"},
       {"0 1\n1 2.5\n", "but is '2.5'"},
       {"0 1 5 7\n1 2 6 7\n2 3 5 8\n3 0 5 9\n", "has 4 and no header"},
       {",a,b,c,d\na,0,1,1,0\nb,1,0,1,1\n", "a full matrix with named rows"},
       {"a,b,cost,km\n0,1,2,3\n", "the weight may be column 'cost' or 'km'"},
       {"one,two\na,b\nb,c\n", "line 1: this row may be a header or an edge"},
       {"4 4\n0 1\n1 2\n2 3\n3 0\n", "line 1: this row may be an edge, or the numbers of vertices and edges"},
       {"a,#b\n#b,c\n", "line 1: a name starts as the file's comments do"},
       {"graph G {\na -- b\n}\n", "in no format that can be read"},
       {"<?xml version=\"1.0\"?>\n", "in no format that can be read"}});
  std::string late_weight;
  for (int i = 0; i < 150; ++i) late_weight += "0,1,\n";
  CHECK_ERROR(graph_file(late_weight + "1,2,5\n"), "line 151: column 3 was empty until here");
}

}  // namespace mcsfb::test::edge_list_test
