// Signals and coordinates in text, and the writers.
#include <cmath>
#include <complex>
#include <limits>
#include <string>

#include "io/files.hpp"

namespace mcsfb::test::signal_file_test {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

SignalFileOptions numbered(Index first = 0) {
  return {.vertices = {3, first}};
}
SignalFileOptions named() {
  return {.vertices = {3, 0, {"a", "b c", "d"}}};
}
Matrix<double> clean() {
  return column_of({1.5, -2, 30});
}

TEST_CASE("every form of one signal gives the same vector", "[io]") {
  const SignalFileOptions options = GENERATE(SignalFileOptions{}, numbered(0), numbered(1));
  check_signals(clean(),
                {"1.5\n-2\n30\n",
                 "1.5 -2 30",
                 "1.5, -2, 30\n",
                 "1,5;-2;30\n",
                 "1,5\n-2\n30\n",
                 "1,50\n-2,00\n30,00\n",
                 "1.5,\n-2,\n30,\n",
                 "# note\nvalue\n1.5\n\n-2\n30\n\n",
                 "Temperatures in March 2018\nvalue\nK\n1.5\n-2\n30\n",
                 "a,b,c\n1.5,-2,30\n",
                 "vertex,value\n2,30\n0,1.5\n1,-2\n",
                 "3 30\n1 1.5\n2 -2\n",
                 "value;Node\n30;3\n1,5;1\n-2;2\n",
                 "station,value\n1,1.5\n3,30\n2,-2\n",
                 ",0\n0,1.5\n1,-2\n2,30\n",
                 ",vertex,value\n0,2,30\n1,0,1.5\n2,1,-2\n",
                 "a,1.5\nb,-2\nc,30\n",
                 "value,remark\n1.5,ok\n-2,\n30,checked\n",
                 "%%MatrixMarket matrix array real general\n3 1\n1.5\n-2\n30\n",
                 "%%MatrixMarket matrix array real general\n1 3\n1.5\n-2\n30\n"},
                options);
  check_signals(clean(), {"level,1.5,-2,30\n"}, numbered());
  check_signals(column_of({7, 5, 6}), {"1,5\n2,6\n0,7\n"}, options);
}

TEST_CASE("names place the values on the graph's vertices", "[io]") {
  check_signals(clean(),
                {"d,30\na,1.5\nb c,-2\n", "level\ttown\n30\td\n1.5\ta\n-2\tb c\n", "d,a,b c\n30,1.5,-2\n",
                 ",town,level\n0,d,30\n1,a,1.5\n2,b c,-2\n", "1.5\n-2\n30\n",
                 "Details,Values\nvertex,value\nd,30\na,1.5\nb c,-2\n"},
                named());
  check_signals(clean(), {"900 30\n5 1.5\n70 -2\n"}, {.vertices = {3, 0, {"5", "70", "900"}}});
  CHECK(has_note(SignalFile(Scratch().put("1\n2\n3\n"), named()).notes(), "in the sorted order"));
  CHECK(has_note(SignalFile(Scratch().put("z,1\ny,2\nx,3\n"), numbered()).notes(), "the rows were taken in order"));
  check_signals_refused({{"a,1\nx,2\nd,3\n", "line 2: 'x' is none of the 3 vertices"},
                         {"a,1\nd,2\nd,3\n", "line 3: vertex 'd' was given on line 2"},
                         {"a,1\nd,3\n", "vertex 'b c' has no value"}},
                        named());
  CHECK_ERROR(signals_from("b,1\na,2\n"), "the graph's vertices are needed");
  CHECK_ERROR(signals_from("1\n", {.vertices = {2, 0, {"a"}}}), "1 names for 2 vertices");
}

TEST_CASE("several columns are several signals, or one is picked", "[io]") {
  const Matrix<double> both{{1.5, 4}, {-2, 5}, {30, 6}};
  check_signals(both,
                {"1.5 4\n-2 5\n30 6\n", "1.5 -2 30\n4 5 6\n", "vertex,2019,2020\n2,30,6\n1,-2,5\n0,1.5,4\n",
                 "%%MatrixMarket matrix array real general\n3 2\n1.5\n-2\n30\n4\n5\n6\n"},
                numbered());
  check_signals(clean(),
                {"rain,Mean Temp\n4,1.5\n5,-2\n6,30\n", "# rain mean_temp\n4 1.5\n5 -2\n6 30\n",
                 "id,rain,mean_temp\n2,x,30\n1,,-2\n0,4,1.5\n"},
                {.column = "mean_temp"});
  check_signals(clean(),
                {"4 1.5\n5 -2\n6 30\n", "%%MatrixMarket matrix array real general\n3 2\n4\n5\n6\n1.5\n-2\n30\n"},
                {.column = "2"});
  check_signals(Matrix<double>{{1, 4}, {0, 5}}, {"1 4\n0 5\n"}, {.vertex_column = false});
  check_signals(Matrix<double>{{1, 4}, {4, 5}}, {"%%MatrixMarket matrix array real symmetric\n2 2\n1\n4\n5\n"});
  check_signals_refused({{"a,b\n1.5,2\n", "there is no column 'c'; the columns are 'a', 'b'"},
                         {"c,c\n1.5,2\n", "several columns are named 'c'"},
                         {"%%MatrixMarket matrix array real general\n1 1\n1\n", "the columns are numbered 1 to 1"}},
                        {.column = "c"});
  CHECK_ERROR(read_signal(Scratch().put("1.5 4\n-2 5\n")), "holds 2 signals; to pick one, set column");
}

TEST_CASE("a comma between two whole numbers is not guessed at", "[io]") {
  const std::string text = "7,5\n-3,25\n";
  CHECK_ERROR(signals_from(text), "line 1: '7,5' may be one number or two");
  CHECK_ERROR(signals_from("level\n1,5\n2,5\n"), "line 2: '1,5' may be one number or two");
  check_signals(column_of({7.5, -3.25}), {text}, {.text = {.decimal_comma = true}});
  check_signals(Matrix<double>{{7, 5}, {-3, 25}}, {text}, {.text = {.decimal_comma = false}});
  check_signals(Matrix<double>{{7, 5}, {-3, 25}}, {"a,b\n" + text});
  check_signals(column_of({7.5, -3.25}), {"level\n" + text});
}

TEST_CASE("missing values are NaN on request, and otherwise refused", "[io]") {
  const SignalFileOptions options{.vertices = {3}, .allow_missing = true};
  for (const char* text : {"1.5\nNaN\n30\n", "1.5\n\n30\n", "1.5\n\"\"\n30\n", "1.5\n#N/A\n30\n", "1.5,,30\n",
                           "0,1.5\n1,\n2,30\n", "0\t1.5\n1\t\n2\t30\n", "0 1.5\n1 NA\n2 30\n", "0,1.5\n2,30\n",
                           "%%MatrixMarket matrix array real general\n3 1\n1.5\nnan\n30\n"}) {
    check_signals(column_of({1.5, missing, 30}), {text}, options);
    const std::string message = error_of([&] { signals_from(text, numbered()); });
    CAPTURE(text, message);
    CHECK((detail::contains(message, "a value is missing") || detail::contains(message, "vertex '1' has no value")));
  }
  check_signals(column_of({1.5, missing, missing}), {"town,level\na,1.5\nb c,\nd,\n"},
                {.vertices = named().vertices, .allow_missing = true});
  check_signals(column_of({missing, 2, missing}), {"value\n\n2\n\n"}, options);
  check_signals(clean(), {"1.5\n\n-2\n30\n\n"}, options);
}

TEST_CASE("a broken signal is refused with its line", "[io]") {
  check_signals_refused({{"1\n2\n", "input: the signal has length 2, but the graph has 3 vertices"},
                         {"1 2 3 4\n", "has length 4"},
                         {"1\nx\n3\n", "line 2: 'x' is not a finite number"},
                         {"1.2.3\n2\n3\n", "line 1: '1.2.3' is not"},
                         {"value\nabout 1\n2\n3\n", "line 2"},
                         {"1.5,x,3\n", "line 1: 'x' is not"},
                         {"t,rain\n1.5,3 mm\n2.5,4 mm\n3.5,5 mm\n", "line 2: '3 mm' is not"},
                         {"vertex\n0\n1\n2\n", "has vertices, but no values"},
                         {"vertex,value\n0,1\n1,2\n7,3\n", "line 4: '7' is none of the 3 vertices"},
                         {"%%MatrixMarket matrix coordinate real general\n3 3 0\n", "is it the graph?"}},
                        numbered());
}

TEST_CASE("coordinates keep a row for each vertex", "[io]") {
  const auto read = [](std::string_view text) { return read_coordinates(Scratch().put(text)); };
  check_readings(read, Matrix<double>{{0, 5}, {1, 7}},
                 {"0 5\n1 7\n", "0,5\n1,7\n", "x,y\n0,5\n1,7\n", "Y,X\n5,0\n7,1\n", "id,x,y\n2,1,7\n1,0,5\n",
                  "town,lon,lat\nz,0,5\na,1,7\n"});
  check_readings(read, Matrix<double>{{1, 2, 3}}, {"1 2 3\n"});
  CHECK(CoordinateFile(Scratch().put("id,x\n20,0.5\n10,1\n")).vertices() == VertexLabels{2, 0, {"20", "10"}});
  CHECK(CoordinateFile(Scratch().put("z,0,5\na,1,7\n")).vertices() == VertexLabels{2, 0, {"z", "a"}});
}

TEST_CASE("identifiers and measurements are not taken for axes", "[io]") {
  const auto read = [](std::string_view text) { return read_coordinates(Scratch().put(text)); };
  check_readings(read, Matrix<double>{{0, 5}, {1, 7}},
                 {"station_id,east,north\n104,0,5\n37,1,7\n", "StationID,east,north\n104,0,5\n37,1,7\n",
                  "station,x,y\n104,0,5\n37,1,7\n", "id,x,y,rain\n1,0,5,3.5\n2,1,7,9\n",
                  "rain,Latitude,Longitude\n3.5,5,0\n9,7,1\n"});
  const CoordinateFile stations(Scratch().put("station,x,y,rain\n104,0,5,3.5\n37,1,7,9\n"));
  CHECK(has_note(stations.notes(), "column 'rain' is not an axis"));
  check_signals(column_of({3.5, 9}), {"station,rain\n37,9\n104,3.5\n"}, {.vertices = stations.vertices()});
  CHECK(has_note(CoordinateFile(Scratch().put("humid,b,c\n4,0,5\n3,1,7\n")).notes(), "all 3 from 'humid' to 'c'"));

  std::string counted;
  for (int point = 1; point <= 10; ++point) counted += std::to_string(point) + " 0.5 2\n";
  CHECK_ERROR(read(counted), "line 1: the first column may number the points or be an axis");
  CHECK(read_coordinates(Scratch().put(counted), {.vertex_column = true}).cols() == 2);
  CHECK(read_coordinates(Scratch().put(counted), {.vertex_column = false}).cols() == 3);
}

TEST_CASE("the names of signals survive a CSV file", "[io]") {
  const Scratch scratch;
  const Matrix<double> values{{1, 4, 7}, {0, 5, 8}};
  const std::vector<std::string> names{"rain, mm", "2019", "=température"};
  write_signals(scratch / "a.csv", values, {.vertices = {2, 1}, .column_names = names});
  const SignalFile file(scratch / "a.csv");
  CHECK(file.column_names() == names);
  CHECK(file.signals() == values);
  CHECK(read_signal(scratch / "a.csv", {.column = "2019"}) == values.col(1));
  CHECK(SignalFile(scratch.put("a,b,c\n1.5,2,3\n")).column_names().empty());  // One signal in a row.
  CHECK_ERROR(write_signals(scratch / "a.csv", values, {.column_names = {"a"}}), "1 column names for 3 signals");
}

TEST_CASE("signals are written as text and CSV", "[io]") {
  const Scratch scratch;
  const auto written = [&](std::string_view name, const Matrix<double>& signals, const SignalOutputOptions& options) {
    write_signals(scratch / name, signals, options);
    return bytes_of(scratch / name);
  };
  CHECK(written("a.txt", column_of({0.1, 1.0 / 3, missing}), {}) == "0.1\n0.3333333333333333\nnan\n");
  CHECK(written("a.CSV", clean(), {.vertices = {3, 1}}) == "vertex,value\n1,1.5\n2,-2\n3,30\n");
  const Matrix<double> ramp{{1, 4}, {0, 5}};
  check_signals(ramp, {written("a", ramp, {}), written("a", ramp, {.format = SignalFormat::csv})});
  CHECK_ERROR(written("b", clean(), {.vertices = {2}}), "has length 3, but there are 2 vertices");
  CHECK_ERROR(written("b", column_of({1, std::numeric_limits<double>::infinity()}), {}), "infinite value at row 1");
  CHECK_ERROR(written("b", {}, {}), "no signal to write");
}

TEST_CASE("a name stays text in a spreadsheet, and reads back", "[io]") {
  const Scratch scratch;
  const VertexLabels labels{8, 0, {"=1+1", "007", "MARCH1", "true", "'a", "a", "b,\"c\"", "Zo\u00EB"}};
  const Matrix<double> signal = column_of({1, 2, 3, 4, 5, 6, 7, 8});
  write_signals(scratch / "a.csv", signal, {.vertices = labels});
  CHECK(bytes_of(scratch / "a.csv") ==
        "\uFEFFvertex,value\n\"'=1+1\",1\n\"'007\",2\n\"'MARCH1\",3\n\"'true\",4\n\"''a\",5\n\"a\",6\n"
        "\"b,\"\"c\"\"\",7\n\"Zo\u00EB\",8\n");
  CHECK(identical(read_signals(scratch / "a.csv", {.vertices = labels}), signal));
}

TEST_CASE("complex signals read back in every format", "[io]") {
  using Single = std::complex<float>;
  const Scratch scratch;
  const Matrix<Single> signals{{{0.1F, -1e-20F}, 2}, {{0, 1e20F}, {-1e-8F, 1.0F / 3}}};
  const auto path = scratch / GENERATE("a.txt", "a.csv", "a.npy");
  write_signals(path, signals);
  CHECK(SignalFile(path).is_complex());
  CHECK(identical(read_signals<Single>(path), signals));
  CHECK_ERROR(read_signals(path), "holds complex numbers");
  CHECK(identical(signals_from<Single>(" (1.0e+00-2.5e-01j)\n3i\n"),
                  Matrix<Single>{{Single{1, -0.25F}}, {Single{0, 3}}}));
}

}  // namespace mcsfb::test::signal_file_test
