// The files that a command reads, and the signal that it writes.
#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "commands.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/signal_file.hpp"

namespace mcsfb::cli {

using Complex = std::complex<double>;

template <class Scalar>
using Sparse = Eigen::SparseMatrix<Scalar>;

/// The outputs are checked first, so that no work is done for a result that could not be kept.
class Inputs {
 public:
  Inputs(const Arguments& arguments, Console& console);

  /// Calls `work(op, signals)`, in complex numbers if any input has them. Without a signal file there are no columns.
  template <class Work>
  Report visit(const Work& work) const {
    return std::visit(
        [&]<class Scalar>(const Sparse<Scalar>& op) {
          return work(op, signals_ ? signals_->signals<Scalar>() : Matrix<Scalar>());
        },
        op_);
  }

  [[nodiscard]] const std::optional<CoefficientFile>& stored() const { return stored_; }
  /// Empty if they are not known.
  [[nodiscard]] const Matrix<double>& coordinates() const { return coordinates_; }

  template <class Scalar>
  void write_output(const Matrix<Scalar>& signals) const {
    write_signals(output_, signals,
                  {format_, vertices_, signals_ ? signals_->column_names() : std::vector<std::string>()});
  }

 private:
  void read_graph_file(const Arguments& arguments, Console& console);
  void build_from_points(const Arguments& arguments, Console& console);

  std::variant<Sparse<double>, Sparse<Complex>> op_;
  VertexLabels vertices_;
  Matrix<double> coordinates_;
  std::optional<SignalFile> signals_;
  std::optional<CoefficientFile> stored_;
  std::filesystem::path output_;
  SignalFormat format_;
};

}  // namespace mcsfb::cli
