#include "inputs.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/graph/summary.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "outputs.hpp"
#ifdef MCSFB_USE_NANOFLANN
#include "mcsfb/graph/point_cloud.hpp"
#endif

namespace mcsfb::cli {
namespace {

/// The readers' messages name the signal's flags, such as --header. The graph's is --graph-header.
std::string with_flags_of(const InputFile& file, std::string message) {
  std::vector<std::string> flags{"--encoding",  "--separator",     "--decimal",         "--header",
                                 "--no-header", "--vertex-column", "--no-vertex-column"};
  if (file.prefix == "coordinates-") flags.insert(flags.end(), {"--axes", "--geographic"});
  for (const std::string& flag : flags) {
    for (auto at = message.find(flag); at != std::string::npos; at = message.find(flag, at + 1)) {
      message.insert(at + 2, file.prefix);
    }
  }
  return message;
}

template <class Reader, class Options>
Reader read_with_notes(const InputFile& file, Options options, Console& console) {
  options.text = file.text;
  if constexpr (std::same_as<Options, SignalFileOptions>) {
    options.vertex_column = file.vertex_column;
    options.axes = file.axes;
    options.geographic = file.geographic;
  }
  try {
    Reader reader(file.path, options);
    for (const std::string& note : reader.notes()) console.warn(with_flags_of(file, note));
    return reader;
  } catch (const Error& error) {
    throw Error(with_flags_of(file, error.what()));
  }
}

template <class Scalar>
Index count_nan(const Matrix<Scalar>& values) {
  return std::count_if(values.data(), values.data() + values.size(), detail::is_nan<Scalar>);
}

bool reads_series(const Arguments& arguments) {
  return arguments.command == "encode" || arguments.command == "info";
}

/// The mean of each face's corners.
Matrix<double> face_centres(const Mesh& mesh) {
  Matrix<double> centres = Matrix<double>::Zero(mesh.faces.size(), mesh.positions.cols());
  for (Index face = 0; face < mesh.faces.size(); ++face) {
    const auto corners = static_cast<double>(mesh.faces[face].size());
    for (const int corner : mesh.faces[face]) centres.row(face) += mesh.positions.row(corner) / corners;
  }
  return centres;
}

/// `role` is "graph" or "signal".
template <class Reader>
void describe_file(const std::string& role, const Reader& file, Report& report) {
  report.add_word(role + "_format", file.format());
  if (!file.columns().empty()) report.add_words(role + "_columns", file.columns());
}

}  // namespace

template <class Scalar>
void describe_graph(const Sparse<Scalar>& graph, Report& report) {
  const GraphSummary summary = summarize_graph(graph);
  report.add("vertices", summary.vertices);
  report.add("edges", summary.edges);
  report.add("components", summary.components);
  report.add("isolated_vertices", summary.isolated_vertices);
  report.add("min_weight", summary.min_weight);
  report.add("max_weight", summary.max_weight);
}

template void describe_graph(const Sparse<double>&, Report&);

bool file_starts_with(const std::string& path, std::string_view magic) {
  std::error_code absent;
  if (path == "-" || !std::filesystem::is_regular_file(path, absent)) return false;
  std::string start(magic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == magic;
}

std::unique_ptr<std::istream> open_stream_file(const std::string& path) {
  if (file_starts_with(path, detail::stream_magic)) return std::make_unique<std::ifstream>(path, std::ios::binary);
  return std::make_unique<std::istringstream>(detail::load(path).bytes);
}

Index pick_column(const std::string& path, const std::string& column, Index count,
                  const std::vector<std::string>& names) {
  return detail::pick_places({.name = path}, {column}, count, names).front();
}

Inputs::Inputs(const Arguments& arguments, Console& console) {
  check_outputs(arguments);
  if (!arguments.stored.empty()) {
    const CoefficientFileOptions options{.max_work = arguments.max_work.value_or(CoefficientFileOptions{}.max_work)};
    stored_ = std::make_shared<const CoefficientFile>(arguments.stored, options);
    has_complex_coefficients_ = arguments.signal.path.empty() && stored_->is_complex();
  }
  if (arguments.graph.path.empty()) {
    vertices_.count = arguments.graph_options.vertex_count;
  } else if (arguments.graph_is_points()) {
    build_from_points(arguments, console);
  } else {
    read_graph_file(arguments, console);
  }
  if (!arguments.signal.path.empty() && !reads_series(arguments)) {
    read_signal_file(detail::load(arguments.signal.path), arguments, console);
  }
  if (!arguments.coordinates.path.empty()) {
    const SignalFileOptions options{.vertices = vertices_};
    coordinates_ = read_with_notes<CoordinateFile>(arguments.coordinates, options, console).coordinates();
  }
  if (writes_ply(arguments) && coordinates_.size() == 0) {
    throw Error(arguments.output +
                ": a PLY file needs positions; give a mesh or points as GRAPH, or --coordinates, or another --format");
  }
}

const Design* Inputs::stored_design() const {
  return stored_ ? &stored_->design() : nullptr;
}

template <class Scalar>
Coefficients<Scalar> Inputs::stored_coefficients() const {
  return stored_->coefficients<Scalar>();
}

template Coefficients<double> Inputs::stored_coefficients() const;
template Coefficients<Complex> Inputs::stored_coefficients() const;

/// From a graph file's matrix, or from the weights between points.
template <class Scalar>
void Inputs::set_operator(Sparse<Scalar> matrix, const Arguments& arguments, Console& console) {
  describe_graph(matrix, summary_);
  const std::string& command = arguments.command;
  const LaplacianKind kind = arguments.laplacian.value_or(LaplacianKind::combinatorial);
  // Weights give the same codec as their combinatorial Laplacian, in less memory.
  const bool is_codec = command == "encode" || command == "decode";
  if (!arguments.graph_options.is_operator && !(is_codec && kind == LaplacianKind::combinatorial)) {
    op_ = laplacian(matrix, kind);
    return;
  }
  if (arguments.negate) matrix *= -1;
  // `denoise` and `inpaint` change the sign themselves, and lifting reads only the magnitudes of the entries.
  const bool is_iterated = (stored_ ? stored_->design().method : arguments.method) == Method::iterated;
  const bool takes_either_sign = is_iterated || is_codec || command == "denoise" || command == "inpaint";
  if (!takes_either_sign && is_negated_laplacian(matrix)) {
    console.warn(arguments.graph.path + ": the operator looks like W - D, a Laplacian with the other sign, so that " +
                 "smooth signals are at the top of its spectrum; " + (arguments.negate ? "leave out" : "give") +
                 " --negate");
  }
  op_.emplace<Sparse<Scalar>>().swap(matrix);  // Eigen 3.4 would copy in place of moving.
}

void Inputs::read_graph_file(const Arguments& arguments, Console& console) {
  GraphFileOptions options = arguments.graph_options;
  options.sigma = arguments.sigma;
  const auto file = read_with_notes<GraphFile>(arguments.graph, options, console);
  describe_file("graph", file, summary_);
  vertices_ = file.vertices();
  mesh_ = file.mesh();
  if (mesh_) coordinates_ = options.on_faces ? face_centres(*mesh_) : mesh_->positions;
  if (file.is_complex()) {
    set_operator(file.matrix<Complex>(), arguments, console);
  } else {
    set_operator(file.matrix<double>(), arguments, console);
  }
}

void Inputs::build_from_points(const Arguments& arguments, Console& console) {
  const auto file = read_with_notes<CoordinateFile>(arguments.graph, SignalFileOptions{}, console);
  describe_file("graph", file, summary_);
  vertices_ = file.vertices();
  coordinates_ = file.coordinates();
#ifdef MCSFB_USE_NANOFLANN
  const PointCloudOptions options{.sigma = arguments.sigma, .geographic = arguments.graph.geographic};
  const Sparse<double> weights = arguments.knn ? knn_graph(coordinates_, *arguments.knn, options)
                                               : radius_graph(coordinates_, arguments.radius.value(), options);
  if (weights.nonZeros() == 0) console.warn("no two points are within the radius, so the graph has no edges");
  set_operator(weights, arguments, console);
#else
  throw Error("--knn and --radius need nanoflann, and this build does not have it");
#endif
}

SignalFileOptions Inputs::signal_options(const Arguments& arguments) const {
  return {.vertices = vertices_,
          .column = arguments.column,
          .allow_missing = reads_series(arguments) || arguments.command == "inpaint",
          .vertex_column = arguments.signal.vertex_column,
          .text = arguments.signal.text,
          .missing = arguments.missing,
          .allow_infinite = reads_series(arguments),
          .on_faces = arguments.graph_options.on_faces,
          .vertex_axis = arguments.vertex_axis ? std::optional(*arguments.vertex_axis - 1) : std::nullopt,
          .verbatim = arguments.command == "encode"};
}

void Inputs::read_signal_file(detail::Source source, const Arguments& arguments, Console& console) {
  const SignalFileOptions options = signal_options(arguments);
  const SignalFile file(std::move(source), options);
  console.warn(file.notes());
  layout_ = {file.column_names(), file.is_transposed(), file.is_single_precision()};
  if (file.is_complex()) {
    signals_ = file.signals<Complex>();
  } else {
    signals_ = file.signals<double>();
  }
  describe_file("signal", file, summary_);
  summary_.add("signals", file.count());
  if (file.is_transposed()) summary_.add_word("signal_layout", "a row for each signal");
  if (file.is_transposed() && arguments.writes_signals) {
    const bool keeps_rows = arguments.same_layout && !writes_ply(arguments);
    summary_.add_word("output_layout",
                      keeps_rows ? "a row for each signal" : "a row for each vertex (see --same-layout)");
  }
  if (options.allow_missing) {
    summary_.add("missing", std::visit([](const auto& values) { return count_nan(values); }, signals_));
  }
}

Sparse<Complex> Inputs::complex_op() const {
  return std::visit([](const auto& op) -> Sparse<Complex> { return op.template cast<Complex>(); }, op_);
}

Matrix<Complex> Inputs::complex_signals() const {
  return std::visit([](const auto& values) -> Matrix<Complex> { return values.template cast<Complex>(); }, signals_);
}

}  // namespace mcsfb::cli
