#include "inputs.hpp"

#include <string>

#include "export.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#ifdef MCSFB_USE_NANOFLANN
#include "mcsfb/graph/point_cloud.hpp"
#endif

namespace mcsfb::cli {
namespace {

/// The readers' messages name the signal's flags, such as --header. The graph's is --graph-header.
std::string with_flags_of(const InputFile& file, std::string message) {
  for (const std::string flag :
       {"--encoding", "--separator", "--decimal", "--header", "--no-header", "--vertex-column", "--no-vertex-column"}) {
    for (auto at = message.find(flag); at != std::string::npos; at = message.find(flag, at + 1)) {
      message.insert(at + 2, file.prefix);
    }
  }
  return message;
}

template <class Reader, class Options>
Reader read_with_notes(const InputFile& file, Options options, Console& console) {
  options.text = file.text;
  if constexpr (requires { options.vertex_column; }) options.vertex_column = file.vertex_column;
  try {
    Reader reader(file.path, options);
    for (const std::string& note : reader.notes()) console.warn(with_flags_of(file, note));
    return reader;
  } catch (const Error& error) {
    throw Error(with_flags_of(file, error.what()));
  }
}

}  // namespace

Inputs::Inputs(const Arguments& arguments, Console& console) : output_(arguments.output), format_(arguments.format) {
  check_outputs(arguments);
  if (!arguments.stored.empty()) stored_.emplace(arguments.stored);
  if (arguments.knn || arguments.radius) {
    build_from_points(arguments, console);
  } else {
    read_graph_file(arguments, console);
  }
  if (!arguments.signal.path.empty()) {
    const SignalFileOptions options{
        .vertices = vertices_, .column = arguments.column, .allow_missing = arguments.command == "inpaint"};
    signals_ = read_with_notes<SignalFile>(arguments.signal, options, console);
  }
  if (!arguments.coordinates.path.empty()) {
    const SignalFileOptions options{.vertices = vertices_};
    coordinates_ = read_with_notes<CoordinateFile>(arguments.coordinates, options, console).coordinates();
  }
  const bool has_complex_values = signals_ ? signals_->is_complex() : stored_ && stored_->is_complex();
  if (const auto* real = std::get_if<Sparse<double>>(&op_); real != nullptr && has_complex_values) {
    op_ = Sparse<Complex>(real->cast<Complex>());
  }
}

void Inputs::read_graph_file(const Arguments& arguments, Console& console) {
  const auto file = read_with_notes<GraphFile>(arguments.graph, arguments.graph_options, console);
  vertices_ = file.vertices();
  const auto operator_of = [&](const auto& matrix) {
    if (arguments.graph_options.is_operator) return matrix;
    return laplacian(matrix, arguments.laplacian.value_or(LaplacianKind::combinatorial));
  };
  if (file.is_complex()) {
    op_ = operator_of(file.matrix<Complex>());
  } else {
    op_ = operator_of(file.matrix<double>());
  }
}

void Inputs::build_from_points(const Arguments& arguments, Console& console) {
  const auto file = read_with_notes<CoordinateFile>(arguments.graph, SignalFileOptions{}, console);
  vertices_ = file.vertices();
  coordinates_ = file.coordinates();
#ifdef MCSFB_USE_NANOFLANN
  const Sparse<double> weights = arguments.knn ? knn_graph(coordinates_, *arguments.knn, {arguments.sigma})
                                               : radius_graph(coordinates_, *arguments.radius, {arguments.sigma});
  if (weights.nonZeros() == 0) console.warn("no two points are within the radius, so the graph has no edges");
  op_ = laplacian(weights, arguments.laplacian.value_or(LaplacianKind::combinatorial));
#else
  throw Error("--knn and --radius need nanoflann, and this build does not have it");
#endif
}

}  // namespace mcsfb::cli
