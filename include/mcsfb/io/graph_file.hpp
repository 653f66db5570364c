// Graphs and operators in Matrix Market files and edge lists. docs/files.md has the rules.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/io/graph/graph_parser.hpp"
#include "mcsfb/io/output.hpp"

namespace mcsfb {

/// A graph file that has been read and checked. The path `-` is standard input.
class GraphFile {
 public:
  explicit GraphFile(const std::filesystem::path& path, const GraphFileOptions& options = {})
      : graph_(detail::parse_graph(detail::load(path), options)) {}

  [[nodiscard]] const VertexLabels& vertices() const { return graph_.vertices; }
  /// Whether any entry has an imaginary part.
  [[nodiscard]] bool is_complex() const { return graph_.lower.values.is_complex(); }
  /// What the reader assumed or left out, for a program to show as warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return graph_.notes; }

  /// Exactly Hermitian, with both triangles and no stored zeros.
  template <class Scalar = double>
  [[nodiscard]] Eigen::SparseMatrix<Scalar> matrix() const {
    return detail::whole_matrix<Scalar>(graph_);
  }

 private:
  detail::ParsedGraph graph_;
};

template <class Scalar = double>
Eigen::SparseMatrix<Scalar> read_graph(const std::filesystem::path& path, const GraphFileOptions& options = {}) {
  return GraphFile(path, options).matrix<Scalar>();
}

/// Writes a Hermitian matrix as Matrix Market, with the digits to read it back exactly.
template <SparseOperator Sparse>
void write_graph(const std::filesystem::path& path, const Sparse& matrix) {
  using Scalar = typename Sparse::Scalar;
  using Entry = typename detail::RowMajorSparse<Scalar>::InnerIterator;
  const auto hermitian = detail::hermitian_part<Scalar>(matrix);
  std::string text;
  Index count = 0;
  for (Index row = 0; row < hermitian.rows(); ++row) {
    for (Entry entry(hermitian, row); entry && entry.col() <= row; ++entry, ++count) {
      for (const Index vertex : {row, entry.col()}) {
        detail::append_number(text, vertex + 1);
        text += ' ';
      }
      detail::append_number(text, std::real(entry.value()));
      if constexpr (detail::is_complex<Scalar>) detail::append_number(text += ' ', entry.value().imag());
      text += '\n';
    }
  }
  text.insert(0, detail::concatenate("%%MatrixMarket matrix coordinate ",
                                     detail::is_complex<Scalar> ? "complex hermitian\n" : "real symmetric\n",
                                     hermitian.rows(), ' ', hermitian.rows(), ' ', count, '\n'));
  write_file(path, text);
}

}  // namespace mcsfb
