#include "export.hpp"

#include <algorithm>
#include <filesystem>
#include <functional>

#include "../report.hpp"
#include "mcsfb/io/output.hpp"
#include "mcsfb/spectral/filter.hpp"

namespace mcsfb::cli {
namespace {

namespace fs = std::filesystem;

/// The exact transform may have a band for each vertex, and so many curves would show nothing.
constexpr Index most_curves = 100;

fs::path table_path(const std::string& folder, const std::string& table) {
  return fs::path(folder) / (table + ".csv");
}

}  // namespace

std::vector<fs::path> Export::paths(const std::string& folder) {
  std::vector<fs::path> result;
  for (const char* table :
       {"contents", "spectrum", "filters", "bands", "coefficients", "vertices", "pyramid", "pyramid_edges"}) {
    result.push_back(table_path(folder, table));
  }
  return result;
}

Export::Export(const Arguments& arguments, const Matrix<double>& coordinates) : folder_(arguments.export_folder) {
  for (Index axis = 0; axis < std::min<Index>(coordinates.cols(), 3); ++axis) {
    add_signal(std::string(1, "xyz"[axis]), coordinates.col(axis));
  }
}

void Export::add_bands(const std::vector<double>& ends, int order, bool damping) {
  const Index bands = std::ssize(ends) - 1;
  add_band_column("from", Vector<double>::Map(ends.data(), bands));
  add_band_column("to", Vector<double>::Map(ends.data() + 1, bands));
  const Vector<double> lambda = Vector<double>::LinSpaced(curve_points, ends.front(), ends.back());
  Table& filters = tables_["filters"] = {{"lambda", lambda}};
  for (Index m = 0; m < std::min(bands, most_curves); ++m) {
    std::function<double(double)> response = [&](double value) {
      return value >= ends[m] && (value < ends[m + 1] || m + 1 == bands) ? 1 : 0;
    };
    if (order > 0) response = ideal_filter({ends.front(), ends.back()}, ends[m], ends[m + 1], order, damping);
    filters.emplace_back("band_" + std::to_string(m), lambda.unaryExpr([&](double value) { return response(value); }));
  }
}

void Export::add_band_column(const std::string& name, const Vector<double>& values) {
  tables_["bands"].emplace_back(name, values);
}

void Export::add_coefficients(const VertexSets& sets, const Vector<double>& magnitudes) {
  Vector<double> bands(magnitudes.size());
  Vector<double> vertices(magnitudes.size());
  Index row = 0;
  for (std::size_t m = 0; m < sets.size(); ++m) {
    for (const Index vertex : sets[m]) {
      bands[row] = static_cast<double>(m);
      vertices[row++] = static_cast<double>(vertex);
    }
  }
  tables_["coefficients"] = {{"band", bands}, {"vertex", vertices}, {"magnitude", magnitudes}};
}

void Export::add_level(int level, const std::vector<Index>& vertices, const Sparse<double>& graph,
                       const Vector<double>& values) {
  const auto number = [&](Index i) { return static_cast<double>(vertices[i]); };
  Matrix<double> points(values.size(), 3);
  Matrix<double> edges(graph.nonZeros(), 4);
  Index count = 0;
  for (Index i = 0; i < values.size(); ++i) {
    points.row(i) << level, number(i), values[i];
    for (Sparse<double>::InnerIterator edge(graph, i); edge; ++edge) {
      if (edge.row() > i) edges.row(count++) << level, number(i), number(edge.row()), edge.value();
    }
  }
  append_rows("pyramid", {"level", "vertex", "value"}, points);
  append_rows("pyramid_edges", {"level", "from", "to", "weight"}, edges.topRows(count));
}

void Export::append_rows(const std::string& name, const std::vector<std::string>& columns, const Matrix<double>& rows) {
  Table& table = tables_[name];
  table.resize(columns.size());
  for (Index j = 0; j < rows.cols(); ++j) {
    auto& [title, column] = table[j];
    title = columns[j];
    column.conservativeResize(column.size() + rows.rows());
    column.tail(rows.rows()) = rows.col(j);
  }
}

void Export::write() const {
  if (folder_.empty()) return;
  // The folder may hold other tables from an earlier command, so this lists those that belong together.
  std::string contents = "table\n";
  for (const auto& [name, table] : tables_) {
    std::string text;
    for (const auto& column : table) text += column.first + ',';
    text.back() = '\n';
    for (Index row = 0; row < table.front().second.size(); ++row) {
      for (const auto& column : table) text += exact_text(column.second[row]) + ',';
      text.back() = '\n';
    }
    write_file(table_path(folder_, name), text);
    contents += name + '\n';
  }
  write_file(table_path(folder_, "contents"), contents);
}

}  // namespace mcsfb::cli
