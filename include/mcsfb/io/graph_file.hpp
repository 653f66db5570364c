// Graphs, operators and meshes in files. docs/files.md has the rules.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/io/graph/graph_parser.hpp"
#include "mcsfb/io/output.hpp"

namespace mcsfb {

/// A graph file that has been read and checked: Matrix Market, an edge list, a full matrix, METIS or a mesh.
class GraphFile {
 public:
  /// The path `-` is standard input. Throws `Error`, with the place and the cause, if the file is broken or ambiguous.
  explicit GraphFile(const std::filesystem::path& path, const GraphFileOptions& options = {})
      : graph_(detail::parse_graph(detail::load(path), options)) {}

  /// What the file calls its vertices.
  [[nodiscard]] const VertexLabels& vertices() const { return graph_.vertices; }
  /// Whether any entry has an imaginary part.
  [[nodiscard]] bool is_complex() const { return graph_.lower.values.is_complex(); }
  /// What the reader assumed or left out, for a program to show as warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return graph_.notes; }
  /// "Matrix Market", "edge list", "matrix", "NumPy", "METIS", "PLY", "OBJ" or "OFF".
  [[nodiscard]] const std::string& format() const { return graph_.format; }
  /// The columns of an edge list that gave the two ends and any weight: names, or positions counted from 1.
  [[nodiscard]] const std::vector<std::string>& columns() const { return graph_.columns; }
  /// The positions and faces, or null if the file is not a mesh.
  [[nodiscard]] const std::shared_ptr<const Mesh>& mesh() const { return graph_.mesh; }

  /// The matrix: exactly Hermitian, with both triangles and no stored zeros.
  /// Throws `Error` if `Scalar` cannot hold an entry.
  template <class Scalar = double>
  [[nodiscard]] Eigen::SparseMatrix<Scalar> matrix() const {
    return detail::whole_matrix<Scalar>(graph_);
  }

 private:
  detail::ParsedGraph graph_;
};

/// The matrix of a `GraphFile`, without its notes. Throws as `GraphFile` does.
template <class Scalar = double>
Eigen::SparseMatrix<Scalar> read_graph(const std::filesystem::path& path, const GraphFileOptions& options = {}) {
  return GraphFile(path, options).matrix<Scalar>();
}

/// The positions and faces in a PLY, OBJ or OFF file. Throws `Error` if the file is broken or in another format.
inline Mesh read_mesh(const std::filesystem::path& path, const TextOptions& options = {}) {
  detail::Source source = detail::load(path);
  const detail::FileFormat* const format = detail::identify(source, options);
  if (format == nullptr || format->read_mesh == nullptr) source.fail("this is not a mesh in PLY, OBJ or OFF format");
  detail::ParsedMesh parsed = format->read_mesh(source, options);
  return detail::mesh_from(source, parsed);
}

/// Writes a Hermitian matrix as Matrix Market, with the digits to read it back exactly. Throws `Error` if it is
/// not Hermitian, or if the file cannot be written.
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
