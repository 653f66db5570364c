// Tables with a row for each time, marks for missing values, and the choice of axes.
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "io/files.hpp"

namespace mcsfb::test::signal_layout_test {

using Names = std::vector<std::string>;

const VertexLabels sensors{3, 0, {"101", "205", "330"}};
const Matrix<double> readings{{1.5, 4}, {2, 5}, {3, 6}};
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

SignalFile signal_file(std::string_view text, const SignalFileOptions& options) {
  return SignalFile(Scratch().put(text), options);
}

CoordinateFile coordinate_file(std::string_view text, const SignalFileOptions& options = {}) {
  return CoordinateFile(Scratch().put(text), options);
}

void check_time_rows(const VertexLabels& vertices, std::initializer_list<std::string_view> texts) {
  for (const std::string_view text : texts) {
    check_signals(readings, {text}, {.vertices = vertices});
    check_signals(readings.col(1), {text}, {.vertices = vertices, .column = "2"});
    INFO(text);
    const SignalFile file = signal_file(text, {.vertices = vertices});
    CHECK(file.is_transposed());
    CHECK(file.count() == 2);
    CHECK(file.notes().empty());
  }
}

TEST_CASE("a table may have a row for each time", "[io]") {
  check_time_rows(sensors, {"330,101,205\n3,1.5,2\n6,4,5\n", "330.0 1.01e2 205.0\n3 1.5 2\n6 4 5\n",
                            "time,330,101,205\n0,3,1.5,2\n1,6,4,5\n", "vertex,330,101,205\nrain,3,1.5,2\nsnow,6,4,5\n",
                            ",330,101,205\n2024-05-01 00:00,3,1.5,2\n2024-05-01 00:05,6,4,5\n",
                            "330;101;205;date\n3;1,5;2;1.5.2024\n6;4;5;2.5.2024\n"});
  check_time_rows({3, 0, {"a", "b", "c"}}, {"c,a,b\n3,1.5,2\n6,4,5\n", "when,c,a,b\n0.5,3,1.5,2\n1,6,4,5\n"});
  check_time_rows({3, 1}, {"1.5 2 3\n4 5 6\n", "time,s1,s2,s3\n1,1.5,2,3\n2,4,5,6\n", "t,3,1,2\n1,3,1.5,2\n2,6,4,5\n",
                           ",0,1,2\n0,1.5,2,3\n1,4,5,6\n", "May,1.5,2,3\nJune,4,5,6\n"});
  // As many times as vertices.
  check_signals(Matrix<double>{{1, 4, 7}, {2, 5, 8}, {3, 6, 9}},
                {"date,330,101,205\nMon,3,1,2\nTue,6,4,5\nWed,9,7,8\n"}, {.vertices = sensors});
  check_signals(readings.col(1), {"year,101,205,330\n2019,1.5,2,3\n2020,4,5,6\n"},
                {.vertices = sensors, .column = "2020"});
}

TEST_CASE("identifiers that do not match the vertices are reported", "[io]") {
  const std::string_view partial = "330,101\n3,1.5\n6,4\n";
  check_signals_refused({{partial, "vertex '205' has no column"}}, {.vertices = sensors});
  check_signals(Matrix<double>{{1.5, 4}, {nan, nan}, {3, 6}}, {partial}, {.vertices = sensors, .allow_missing = true});
  CHECK(has_note(signal_file("101,205,330,999\n1,2,3,4\n", {.vertices = sensors}).notes(), "belong to no vertex"));
  CHECK(has_note(signal_file("t,101,205,330\n1,1,2,3\nTotal,1,2,3\n", {.vertices = sensors}).notes(), "'Total'"));
  const SignalFileOptions letters{.vertices = {3, 0, {"a", "b", "c"}}};
  const SignalFile renamed = signal_file("a,b2,c\n1.5,2,3\n4,5,6\n", letters);
  CHECK(identical(renamed.signals(), readings));
  CHECK(has_note(renamed.notes(), "sorted order"));
  check_signals_refused(
      {{"c,b2,a\n3,2,1.5\n6,5,4\n", "'b' has no column"}, {"time,b,c\n0,2,3\n1,5,6\n", "'a' has no column"}}, letters);
  const SignalFile unnamed = signal_file("11 13 12 14\n1.5 2 3 4\n", {.vertices = {4}});
  CHECK(unnamed.count() == 2);
  CHECK(has_note(unnamed.notes(), "--header"));
}

TEST_CASE("times may have a unit, fill several columns, or be the index of pandas", "[io]") {
  check_time_rows({3}, {"Time (s),a,b,c\n0.0,1.5,2,3\n0.5,4,5,6\n", "t [ms],a,b,c\n0,1.5,2,3\n1,4,5,6\n",
                        "a,b,c,time_utc\n1.5,2,3,0\n4,5,6,1\n", ",a,b,c\n0,1.5,2,3\n1,4,5,6\n",
                        ",time,a,b,c\n0,0.0,1.5,2,3\n1,0.5,4,5,6\n", "year,month,2,0,1\n2024,1,3,1.5,2\n2024,2,6,4,5\n",
                        "Dateland,time_2,c\n1.5,2,3\n4,5,6\n", "first,second,t\n1.5,2,3\n4,5,6\n"});
  const SignalFile file =
      signal_file("date,time,0,1,2\n2024-01-01,10:00,1.5,2,3\n2024-01-01,11:00,4,5,6\n", {.vertices = {3}});
  CHECK(identical(file.signals(), readings));
  CHECK(file.column_names() == Names{"2024-01-01 10:00", "2024-01-01 11:00"});
  CHECK(file.notes().empty());
}

TEST_CASE("a heading of times decides which way round a table is", "[io]") {
  const SignalFileOptions three{.vertices = {3}, .allow_missing = true};
  const Matrix<double> square{{1.5, 4, 7}, {2, 5, 8}, {3, 6, 9}};
  check_signals(square,
                {"time,a,b,c\n0,1.5,2,3\n1,4,5,6\n2,7,8,9\n", "a,b,c\n1.5,4,7\n2,5,8\n3,6,9\n",
                 ",a,b,c\n0,1.5,4,7\n1,2,5,8\n2,3,6,9\n", "year,vertex,b,c\n3,2,6,9\n2,1,5,8\n1.5,0,4,7\n"},
                three);
  check_signals(square.leftCols(2), {"t,rain\n1.5,4\n2,5\n3,6\n"}, three);
  check_signals_refused({{"time,a,b\n0.0,1.5,2\n0.5,4,5\n", "there are 2 column(s), but the graph has 3 vertices"},
                         {"step,a,b\n0,1.5,2\n1,4,5\n", "there are 2 column(s)"},
                         {"date,a,b,c,d\nMon,1,2,3,4\n", "there are 4 column(s)"},
                         {",a,b\n0.25,1.5,2\n0.5,4,5\n", "has length 2"}},
                        three);
  CHECK(has_note(signal_file("frame,a,b,c\n0,1.5,2,3\n1,4,5,6\n", three).notes(), "head it 'vertex' or 'time'"));
  CHECK(has_note(signal_file(",a,b\n0,1.5,2\n1,4,5\n", three).notes(), "may count times"));
  check_signals(readings, {",a,b,c\n,K,K,K\n0,1.5,2,3\n1,4,5,6\n", ",a,b,c,remark\n0,1.5,2,3,ok\n1,4,5,6,ok\n"}, three);
}

TEST_CASE("a header that does not match the vertices brings a note with a name from each side", "[io]") {
  const SignalFileOptions towns{.vertices = {3, 0, {"Oslo", "Bergen", "Alta"}, true}};
  for (const auto& [header, name] :
       std::initializer_list<std::pair<std::string, std::string>>{{"ALTA,OSLO,BERGEN", "ALTA"},
                                                                  {"Alta_temp,Oslo_temp,Bergen_temp", "Alta_temp"},
                                                                  {"Alta,Alta,Oslo", "Alta"}}) {
    for (const std::string& text : {"date," + header + "\nMon,1.5,2,3\nTue,4,5,6\n", header + "\n1.5,2,3\n4,5,6\n"}) {
      INFO(text);
      const SignalFile file = signal_file(text, towns);
      CHECK(identical(file.signals(), readings));
      CHECK(has_note(file.notes(), "vertex 'Oslo' got the values of '" + name + "'"));
    }
  }
  CHECK(has_note(signal_file("date,101,205,330\n2024-01-01,1.5,2,3\n", {.vertices = {3}}).notes(), "of '101'"));
}

TEST_CASE("shuffled columns under their names reach their vertices, whatever the times and their number", "[io]") {
  std::mt19937 random(1);
  const std::vector<std::pair<std::string, std::string>> stamps{
      {"time,", "0."}, {"Time (s),", ""}, {"date,time,", "2024-01-01,10:0"}, {"Date/Time,", "2024-01-01 10:0"}};
  for (int trial = 0; trial < 200; ++trial) {
    VertexLabels labels{.count = 2 + trial % 5, .first = trial % 2};
    for (Index i = 0; i < labels.count && trial % 3 > 0; ++i) {
      labels.names.push_back((trial % 3 == 1 ? "s" : "10") + std::to_string(i));
    }
    std::vector<Index> order(labels.count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    const auto& [heading, stamp] = stamps[random() % stamps.size()];
    Matrix<double> expected(labels.count, 1 + static_cast<Index>(random() % 7));
    std::string text = heading;
    for (const Index vertex : order) text += labels.label(vertex) + ',';
    for (Index time = 0; time < expected.cols(); ++time) {
      text.back() = '\n';
      text += detail::concatenate(stamp, time, ',');
      for (const Index vertex : order) {
        expected(vertex, time) = static_cast<double>(random() % 20) / 2;
        text += detail::concatenate(expected(vertex, time), ',');
      }
    }
    text.back() = '\n';
    check_signals(expected, {text}, {.vertices = labels});
  }
}

TEST_CASE("signals can be written with a row for each", "[io]") {
  const Scratch scratch;
  write_signals(scratch / "a.csv", readings,
                {.vertices = sensors, .column_names = {"2024-05-01", "=1"}, .transposed = true});
  CHECK(bytes_of(scratch / "a.csv") == "time,101,205,330\n2024-05-01,1.5,2,3\n\"'=1\",4,5,6\n");
  CHECK(SignalFile(scratch / "a.csv", {.vertices = sensors}).column_names() == Names{"2024-05-01", "=1"});
  for (const char* name : {"b.npy", "b.txt", "b.csv"}) {
    write_signals(scratch / name, readings, {.vertices = {3}, .transposed = true});
    CHECK(identical<double>(read_signals(scratch / name, {.vertices = {2}, .vertex_column = false}),
                            readings.transpose()));
    CHECK(SignalFile(scratch / name, {.vertices = {3}}).is_transposed());
  }
}

TEST_CASE("chosen values stand for missing ones", "[io]") {
  check_signals(column_of({5, nan, nan, 7}),
                {"5\n0.0\n-9999\n7\n", "vertex,value\n0,5\n1,0\n3,7\n2,NA\n",
                 "%%MatrixMarket matrix array real general\n4 1\n5\n-9.999e3\nnan\n7\n"},
                {.missing = {0, -9999}});
  CHECK(has_note(signal_file("5\n-9999\n7\n", {}).notes(), "--missing -9999"));
  CHECK(signal_file("5\n-9999\n-9000\n", {}).notes().empty());
}

TEST_CASE("infinities pass only on request", "[io]") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const Scratch scratch;
  const Matrix<double> values = column_of({infinity, 1, -infinity, nan});
  for (const char* name : {"a.txt", "a.csv", "a.npy"}) {
    write_signals(scratch / name, values, {.allow_infinite = true});
    const SignalFile file(scratch / name, {.allow_missing = true, .allow_infinite = true});
    CHECK(identical(file.signals(), values));
    CHECK(file.signals<float>()(0) == std::numeric_limits<float>::infinity());
    CHECK_ERROR(read_signal(scratch / name, {.allow_missing = true}), "inf");
  }
}

TEST_CASE("columns that are no axes bring a note, and the axes can be chosen", "[io]") {
  const Matrix<double> plane{{0.5, 1}, {2, 3.5}};
  const std::string_view stations = "900,0.5,1\n700,2,3.5\n";
  CHECK(has_note(coordinate_file(stations).notes(), "--axes 2,3"));
  const CoordinateFile chosen = coordinate_file(stations, {.axes = {"2", "3"}});
  CHECK(identical(chosen.coordinates(), plane));
  CHECK(chosen.notes().empty());
  CHECK(chosen.vertices().names == Names{"900", "700"});
  CHECK(identical(coordinate_file(stations, {.vertices = {2}, .axes = {"2", "3"}}).coordinates(), plane));

  const std::string_view colours = "//X Y Z R G B\n0.5 1 0.1 255 0 0\n2 3.5 0.2 9 9 9\n";
  CHECK(has_note(coordinate_file(colours).notes(), "--axes 1,2,3"));
  CHECK(has_note(coordinate_file("0.5 1 0.1 0.6 0.8 0.01\n2 3.5 0.2 0.01 0.6 0.8\n").notes(), "normals"));
  CHECK(identical(coordinate_file(colours, {.axes = {"X", "Y"}}).coordinates(), plane));
  CHECK(coordinate_file("0.5 1.5 0.1 0.7\n2.5 3.5 0.2 0.9\n").notes().empty());

  const Scratch scratch;
  write_signals(scratch / "a.npy", Matrix<double>{{1, 9, 0.5}, {3.5, 9, 2}});
  CHECK(identical(read_coordinates(scratch / "a.npy", {.axes = {"3", "1"}}), plane));
}

TEST_CASE("longitudes and latitudes are checked and put in order", "[io]") {
  const Matrix<double> fiji{{179.5, -17}, {-179.5, -16}};
  for (const std::string_view text : {"lat,lon\n-17,179.5\n-16,-179.5\n", "179.5 -17\n-179.5 -16\n"}) {
    CHECK(has_note(coordinate_file(text).notes(), "--geographic"));
    CHECK(identical(coordinate_file(text, {.geographic = true}).coordinates(), fiji));
    CHECK(coordinate_file(text, {.geographic = true}).notes().empty());
  }
  CHECK(identical(
      coordinate_file("lat,lon\n-17,179.5\n-16,-179.5\n", {.axes = {"lat", "lon"}, .geographic = true}).coordinates(),
      fiji));
  CHECK(coordinate_file("lon,lat\n10.5,45\n11,46\n").notes().empty());
  CHECK_ERROR(coordinate_file("-17 179.5\n-16 -179.5\n", {.geographic = true}),
              "179.5 in column '2' is not a latitude");
  CHECK_ERROR(coordinate_file("1.5 2 3\n4 5 6\n", {.geographic = true}), "--axes");
}

}  // namespace mcsfb::test::signal_layout_test
