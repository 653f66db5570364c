// From the bytes of a graph file, in any format, to a Hermitian matrix.
#pragma once

#include <algorithm>
#include <complex>
#include <numeric>
#include <string>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/io/graph/edge_list.hpp"
#include "mcsfb/io/graph/matrix_market.hpp"
#include "mcsfb/io/graph/pairing.hpp"

namespace mcsfb::detail {

struct ParsedGraph {
  std::string name{};
  std::vector<std::string> notes{};
  VertexLabels vertices{};
  LowerTriangle lower{};
};

/// Other graph formats, whose lines could pass for edges between named vertices.
inline void refuse_other_formats(const Source& source) {
  std::string_view text = source.bytes;
  std::string_view first;
  while (!text.empty() && (first.empty() || is_comment(first))) first = trim(take_line(text));
  const std::string start = lower_case(first.substr(0, 80));
  const bool is_dot = start.ends_with('{') && contains(start, "graph");
  if (is_dot || start == "{" || start.starts_with("{\"") || start.starts_with("<?xml") ||
      start.starts_with("<!doctype") || start.starts_with("<html") || start.starts_with("<graphml") ||
      start.starts_with("graph [") || start.starts_with("*vertices")) {
    source.fail("a file that starts with ", excerpt(first), " is neither Matrix Market nor an edge list");
  }
}

inline Entries read_entries(Source& source, const GraphFileOptions& options) {
  if (source.bytes.starts_with(npy_magic)) source.fail("this is a NumPy array; save a graph with scipy.io.mmwrite");
  decode_text(source, options.text.encoding);
  refuse_other_formats(source);
  const MarketHeader banner = find_banner(source);
  if (banner.line == 0) return EdgeListReader(source, options).read();
  return read_market_entries(source, MarketReader(source, banner, options.text));
}

inline void refuse_negative_weights(const Source& source, const Entries& entries) {
  if (entries.values.is_complex()) return;
  const std::size_t count = entries.values.size();
  std::size_t negative = 0;
  while (negative < count && entries.values[negative].real() >= 0) ++negative;
  if (negative == count) return;
  bool signs_of_laplacian = true;
  bool has_diagonal = false;
  for (std::size_t entry = 0; entry < count; ++entry) {
    const bool diagonal = entries.places[entry].row == entries.places[entry].column;
    has_diagonal = has_diagonal || diagonal;
    signs_of_laplacian = signs_of_laplacian && entries.values[entry].real() * (diagonal ? 1 : -1) >= 0;
  }
  source.fail_at(entries.places[negative].line, "a negative weight: ", describe_entry(entries, negative),
                 signs_of_laplacian && has_diagonal ? "; the file seems to hold a Laplacian already" : "",
                 "; to use the matrix as it stands, set is_operator (--operator)");
}

inline ParsedGraph parse_graph(Source source, const GraphFileOptions& options) {
  require_in_range("vertex_count", options.vertex_count, 0, limits::vertices);
  Entries entries = read_entries(source, options);
  std::string().swap(source.bytes);  // Frees the text.
  if (options.vertex_count != 0 && options.vertex_count != entries.vertices.count) {
    source.fail("the file has ", entries.vertices.count, " vertices, but vertex_count is ", options.vertex_count);
  }
  if (!options.is_operator) refuse_negative_weights(source, entries);
  LowerTriangle lower = EntryPairing(source, entries, options).run();
  return {std::move(source.name), std::move(source.notes), std::move(entries.vertices), std::move(lower)};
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
  prefer_huge_pages(matrix.innerIndexPtr(), next.back() * sizeof(int));
  prefer_huge_pages(matrix.valuePtr(), next.back() * sizeof(Scalar));
  for_each_entry([&](int row, int column, Scalar value) {
    matrix.data().index(next[column]) = row;
    matrix.data().value(next[column]++) = value;
  });
  return matrix;
}

}  // namespace mcsfb::detail
