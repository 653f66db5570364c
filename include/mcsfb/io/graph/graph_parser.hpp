// From the bytes of a graph file, in any format, to a Hermitian matrix.
#pragma once

#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/graph/gaussian_weights.hpp"
#include "mcsfb/io/graph/edge_list.hpp"
#include "mcsfb/io/graph/formats.hpp"
#include "mcsfb/io/graph/mesh_edges.hpp"
#include "mcsfb/io/graph/metis.hpp"
#include "mcsfb/io/graph/pairing.hpp"

namespace mcsfb::detail {

struct ParsedGraph {
  std::string name{};
  std::string format{};
  std::vector<std::string> notes{};
  std::vector<std::string> columns{};
  VertexLabels vertices{};
  LowerTriangle lower{};
  std::shared_ptr<const Mesh> mesh{};
};

/// Markup, whose lines could pass for edges between named vertices.
inline void refuse_markup(const Source& source) {
  const std::string start = first_line_of(source.bytes);
  const bool is_dot = start.ends_with('{') && contains(start, "graph");
  if (is_dot || start == "{" || start.starts_with("{\"") || start.starts_with("<?xml") ||
      start.starts_with("<!doctype") || start.starts_with("<html")) {
    source.fail("a file that starts with ", excerpt(start), " is in no format that can be read; save the graph as ",
                "Matrix Market, for example with scipy.io.mmwrite");
  }
}

inline void refuse_negative_weights(const Source& source, const Entries& entries) {
  const std::vector<double>& weights = entries.values.reals();
  const std::size_t negative =
      std::ranges::find_if(weights, [](double weight) { return weight < 0; }) - weights.begin();
  if (negative == weights.size() || entries.values.is_complex()) return;
  bool signs_of_laplacian = true;
  bool has_diagonal = false;
  for (std::size_t entry = 0; entry < weights.size(); ++entry) {
    const bool diagonal = entries.places[entry].row == entries.places[entry].column;
    has_diagonal = has_diagonal || diagonal;
    signs_of_laplacian = signs_of_laplacian && weights[entry] * (diagonal ? 1 : -1) >= 0;
  }
  source.fail_at(entries.places[negative].line, "a negative weight: ", describe_entry(entries, negative),
                 signs_of_laplacian && has_diagonal ? "; the file seems to hold a Laplacian already" : "",
                 "; to use the matrix as it stands, set is_operator (--operator)");
}

/// Replaces each length d by exp(-d²/σ²). The distance from a vertex to itself is no edge.
inline void weigh_distances(Source& source, Entries& entries, std::optional<double> sigma) {
  if (!entries.has_values) source.fail("the edges have no lengths, but distances (--distances) is set");
  if (entries.values.is_complex()) source.fail("a length cannot be a complex number");
  const auto is_loop = [&](std::size_t i) { return entries.places[i].row == entries.places[i].column; };
  double mean = 0;
  double count = 0;
  for (std::size_t i = 0; i < entries.values.size(); ++i) {
    const double length = entries.values[i].real();
    if (length < 0) source.fail_at(entries.places[i].line, "a negative length: ", describe_entry(entries, i));
    if (!is_loop(i)) mean += (length - mean) / ++count;
  }
  for (std::size_t i = 0; i < entries.values.size(); ++i) {
    entries.values.set(i, is_loop(i) ? 0 : gaussian_weight<double>(entries.values[i].real(), sigma.value_or(mean)));
  }
  source.error_suffix += ". Note: the values shown are the weights that the lengths were turned into";
}

/// Options for another kind of file would be ignored silently.
inline void require_options_fit(Source& source, std::string_view format, bool is_mesh, Index vertices,
                                const GraphFileOptions& options) {
  const auto refuse_if = [&](bool misplaced, std::string_view option) {
    if (misplaced) source.fail(option, " does not apply to this file, whose format is ", format);
  };
  refuse_if(!is_mesh && options.weights != MeshWeights::unit, "weights (--weights), which is for meshes,");
  refuse_if(!is_mesh && (options.weld || options.on_faces), options.weld ? "weld (--weld)" : "on_faces (--on faces)");
  refuse_if(format != "edge list" && !options.end_columns.empty(), "end_columns (--end-columns)");
  refuse_if(format != "edge list" && options.bipartite, "bipartite (--bipartite)");
  refuse_if(is_mesh && options.is_operator, "is_operator (--operator)");
  refuse_if(is_mesh && options.distances, "distances (--distances)");
  // Only a note, since release 0.1 let it pass.
  if (format != "edge list" && !options.weight_column.empty()) {
    source.note("weight_column (--weight-column) was ignored, since the format is ", format, " and not an edge list");
  }
  if (options.vertex_count != 0 && options.vertex_count != vertices) {
    source.fail("the file has ", vertices, " vertices, but vertex_count is ", options.vertex_count);
  }
}

inline ParsedGraph graph_of_entries(Source& source, std::string_view format, Entries entries,
                                    const GraphFileOptions& options) {
  require_options_fit(source, format, false, entries.vertices.count, options);
  if (options.distances) weigh_distances(source, entries, options.sigma);
  if (!options.is_operator) refuse_negative_weights(source, entries);
  LowerTriangle lower = EntryPairing(source, entries, options).run();
  return {source.name,     std::string(format), source.notes, std::move(entries.columns), std::move(entries.vertices),
          std::move(lower)};
}

inline ParsedGraph graph_of_mesh(Source& source, std::string_view format, ParsedMesh parsed,
                                 const GraphFileOptions& options) {
  source.release();
  const auto mesh = std::make_shared<const Mesh>(mesh_from(source, parsed));
  const Eigen::SparseMatrix<double> sides = mesh_edges(source, *mesh, parsed, options);
  require_options_fit(source, format, true, sides.rows(), options);
  ParsedGraph graph{.name = source.name, .format = std::string(format), .notes = source.notes, .mesh = mesh};
  graph.vertices = {.count = sides.rows(), .first = format == "OBJ" ? 1 : 0};
  graph.lower.starts.assign(sides.outerIndexPtr(), sides.outerIndexPtr() + sides.cols() + 1);
  graph.lower.rows.assign(sides.innerIndexPtr(), sides.innerIndexPtr() + sides.nonZeros());
  graph.lower.values.assign_reals(sides.valuePtr(), sides.nonZeros());
  return graph;
}

/// `last_use` lets the text be freed before the matrix is built.
inline ParsedGraph read_table_as(GraphFormat format, Source& source, const GraphFileOptions& options, bool last_use) {
  Entries entries = format == GraphFormat::metis    ? read_metis(source, options.vertex_count)
                    : format == GraphFormat::matrix ? read_matrix_table(source, options.text)
                                                    : EdgeListReader(source, options).read();
  if (last_use) source.release();
  const char* const name = format == GraphFormat::metis    ? "METIS"
                           : format == GraphFormat::matrix ? "matrix"
                                                           : "edge list";
  return graph_of_entries(source, name, std::move(entries), options);
}

/// The other formats that a plain table has the shape of, and whether each is likelier than a broken edge list.
inline std::vector<std::pair<GraphFormat, bool>> find_alternatives(Source& source, const GraphFileOptions& options) {
  constexpr Index widest_edge_list = 8;  // Beyond this, an edge list with as many rows as columns is improbable.
  std::vector<std::pair<GraphFormat, bool>> found;
  if (!options.weight_column.empty() || !options.end_columns.empty() || options.bipartite) return found;
  if (may_be_metis(source)) found.emplace_back(GraphFormat::metis, has_metis_name(source));
  try {
    const std::optional<MatrixLayout> layout = find_matrix_layout(source, options.text);
    const bool is_likely = layout && (layout->size > widest_edge_list ||
                                      (layout->size > 3 && layout->has_zero_diagonal) || layout->has_matching_labels);
    if (is_likely || (layout && layout->size >= 3)) found.emplace_back(GraphFormat::matrix, is_likely);
  } catch (const Error&) {
    return found;  // Its rows differ in length.
  }
  return found;
}

/// A table that can be an edge list is one, with a note if it could as well be something else.
inline ParsedGraph read_plain_table(Source& source, const GraphFileOptions& options) {
  refuse_markup(source);
  if (options.format != GraphFormat::automatic) return read_table_as(options.format, source, options, true);
  const auto alternatives = find_alternatives(source, options);
  if (alternatives.empty()) return read_table_as(GraphFormat::edge_list, source, options, true);

  const std::vector<std::string> notes = source.notes;
  std::optional<Error> refusal;
  const auto attempt = [&](GraphFormat format, bool is_likely) -> std::optional<ParsedGraph> {
    source.notes = notes;
    source.error_suffix.clear();
    GraphFileOptions strict = options;  // With `symmetrize`, any square table would pass for a matrix.
    strict.symmetrize = options.symmetrize && is_likely;
    try {
      return read_table_as(format, source, strict, false);
    } catch (const Error& error) {
      if (is_likely) refusal = error;
      return std::nullopt;
    }
  };
  std::optional<ParsedGraph> edges = attempt(GraphFormat::edge_list, true);
  for (const auto& [format, is_likely] : alternatives) {
    std::optional<ParsedGraph> other = attempt(format, is_likely);
    if (!other) continue;
    if (!edges) return std::move(*other);
    if (has_loop(other->lower) && !options.is_operator) continue;
    const bool metis = format == GraphFormat::metis;
    edges->notes.push_back(concatenate(source.name, ": this was read as an edge list, but is also a valid ",
                                       metis ? "METIS file" : "full matrix", "; set format (--graph-format ",
                                       metis ? "metis" : "matrix", " or --graph-format edges)"));
  }
  if (!edges) throw Error(refusal.value());
  return std::move(*edges);
}

inline ParsedGraph parse_graph(Source source, const GraphFileOptions& options) {
  require_in_range("vertex_count", options.vertex_count, 0, limits::vertices);
  require(options.end_columns.empty() || options.end_columns.size() == 2,
          "end_columns (--end-columns) must name 2 columns, but names ", options.end_columns.size());
  require(options.distances || !options.sigma, "sigma (--sigma) needs distances (--distances)");
  require_valid_sigma(options.sigma);
  require(!options.distances || !options.is_operator, "an operator (--operator) cannot hold distances (--distances)");

  const FileFormat* const format = identify(source, options.text);
  if (format == nullptr) return read_plain_table(source, options);
  const bool is_mesh = format->read_mesh != nullptr;
  if (options.format != GraphFormat::automatic && (is_mesh || options.format != GraphFormat::matrix)) {
    source.fail("the file says that its format is ", format->name, "; leave format (--graph-format) unset");
  }
  if (is_mesh) return graph_of_mesh(source, format->name, format->read_mesh(source, options.text), options);
  Entries entries = format->read_entries(source, options.text);
  source.release();
  return graph_of_entries(source, format->name, std::move(entries), options);
}

/// With both triangles. The columns are filled from the left, so that the rows of each come out in order.
template <class Scalar>
Eigen::SparseMatrix<Scalar> whole_matrix(const ParsedGraph& graph) {
  const LowerTriangle& lower = graph.lower;
  const auto for_each_entry = [&](const auto& visit) {
    for (int j = 0; j < graph.vertices.count; ++j) {
      for (int k = lower.starts[j]; k < lower.starts[j + 1]; ++k) {
        const auto value = lower.values.as<Scalar>(k, graph.name);
        if (value == Scalar(0)) continue;  // Too small for single precision.
        visit(lower.rows[k], j, value);
        if (lower.rows[k] != j) visit(j, lower.rows[k], Eigen::numext::conj(value));
      }
    }
  };
  std::vector<int> next(lower.starts.size());
  for_each_entry([&](int, int column, Scalar) { ++next[column + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());

  Eigen::SparseMatrix<Scalar> matrix(graph.vertices.count, graph.vertices.count);
  std::copy(next.begin(), next.end(), matrix.outerIndexPtr());
  matrix.resizeNonZeros(next.back());
  prefault(matrix.innerIndexPtr(), next.back() * sizeof(int));
  prefault(matrix.valuePtr(), next.back() * sizeof(Scalar));
  for_each_entry([&](int row, int column, Scalar value) {
    matrix.data().index(next[column]) = row;
    matrix.data().value(next[column]++) = value;
  });
  return matrix;
}

}  // namespace mcsfb::detail
