// The files that a command reads. The readers stay behind this header, so that they are compiled once.
#pragma once

#include <iosfwd>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "../arguments.hpp"
#include "../console.hpp"
#include "../report.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb {

class CoefficientFile;
struct Mesh;

namespace detail {
struct Source;
}

namespace cli {

/// Adds the numbers of vertices, edges, components and isolated vertices, and the range of the weights.
template <class Scalar>
void describe_graph(const Sparse<Scalar>& graph, Report& report);

/// Only a regular file is looked at, since a pipe can be read but once.
bool file_starts_with(const std::string& path, std::string_view magic);

/// A codec stream in which one can seek. That of a pipe is held in memory.
std::unique_ptr<std::istream> open_stream_file(const std::string& path);

/// The place, from 0, of the column that `--column` picks among the `count` of the file at `path`.
Index pick_column(const std::string& path, const std::string& column, Index count,
                  const std::vector<std::string>& names);

/// Reads the files that the arguments name, and throws `Error` on a bad one. It leaves a codec stream to `decode`, and
/// the SIGNAL of `encode` and `info` to `Series`.
/// The outputs are checked first, so that no work is done for a result that could not be kept.
class Inputs {
 public:
  using AnyOperator = std::variant<Sparse<double>, Sparse<Complex>>;
  using AnySignals = std::variant<Matrix<double>, Matrix<Complex>>;

  /// How the signal file holds its signals.
  struct Layout {
    std::vector<std::string> column_names{};  ///< Empty without a header.
    bool is_transposed = false;               ///< A row for each signal.
    bool is_single_precision = false;         ///< The values are of 32 bits.
  };

  Inputs(const Arguments& arguments, Console& console);

  /// Calls `work(op, signals)`, in complex numbers if any input has them. Without a signal file there are no columns.
  template <class Work>
  Report visit(const Work& work) const {
    const auto* real_op = std::get_if<Sparse<double>>(&op_);
    const auto* real_signals = std::get_if<Matrix<double>>(&signals_);
    if (real_op != nullptr && real_signals != nullptr && !has_complex_coefficients_) {
      return work(*real_op, *real_signals);
    }
    return work(complex_op(), complex_signals());
  }

  /// Each is real if its file is.
  [[nodiscard]] const AnyOperator& op() const { return op_; }
  [[nodiscard]] const AnySignals& signals() const { return signals_; }

  /// What was read. A command's report starts with it.
  [[nodiscard]] const Report& summary() const { return summary_; }
  [[nodiscard]] const VertexLabels& vertices() const { return vertices_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  /// Empty if they are not known.
  [[nodiscard]] const Matrix<double>& coordinates() const { return coordinates_; }
  /// Null unless GRAPH is a mesh.
  [[nodiscard]] const std::shared_ptr<const Mesh>& mesh() const { return mesh_; }

  /// Null without a coefficient or design file.
  [[nodiscard]] const Design* stored_design() const;
  template <class Scalar>
  [[nodiscard]] Coefficients<Scalar> stored_coefficients() const;

  [[nodiscard]] SignalFileOptions signal_options(const Arguments& arguments) const;
  void read_signal_file(detail::Source source, const Arguments& arguments, Console& console);
  /// Frees the operator.
  void release_op() { op_.emplace<Sparse<double>>(); }

 private:
  template <class Scalar>
  void set_operator(Sparse<Scalar> matrix, const Arguments& arguments, Console& console);
  void read_graph_file(const Arguments& arguments, Console& console);
  void build_from_points(const Arguments& arguments, Console& console);
  [[nodiscard]] Sparse<Complex> complex_op() const;
  [[nodiscard]] Matrix<Complex> complex_signals() const;

  AnyOperator op_;
  AnySignals signals_;
  Report summary_;
  VertexLabels vertices_;
  Layout layout_;
  Matrix<double> coordinates_;
  std::shared_ptr<const Mesh> mesh_;
  std::shared_ptr<const CoefficientFile> stored_;
  bool has_complex_coefficients_ = false;
};

}  // namespace cli
}  // namespace mcsfb
