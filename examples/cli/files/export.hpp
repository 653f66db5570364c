// The CSV tables that `--export` writes and examples/plot.py draws. They show the real part of the first signal.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "../arguments.hpp"

namespace mcsfb::cli {

/// Collects the tables, which docs/command-line.md lists.
class Export {
 public:
  /// Named columns of one length.
  using Table = std::vector<std::pair<std::string, Vector<double>>>;

  /// The rows of a table that holds curves over the spectrum.
  static constexpr Index curve_points = 501;

  /// Every file that an export may write.
  static std::vector<std::filesystem::path> paths(const std::string& folder);

  /// Without `--export`, `write` does nothing.
  Export(const Arguments& arguments, const Matrix<double>& coordinates);

  void add_table(const std::string& name, Table table) { tables_[name] = std::move(table); }
  /// The tables `bands` and `filters`. With `order` 0 the filters are ideal.
  void add_bands(const std::vector<double>& ends, int order, bool damping = true);
  void add_band_column(const std::string& name, const Vector<double>& values);
  void add_coefficients(const VertexSets& sets, const Vector<double>& magnitudes);

  /// One of the iterated bank's reduced graphs, with the original numbers of its `vertices` and the signal on them.
  void add_level(int level, const std::vector<Index>& vertices, const Sparse<double>& graph,
                 const Vector<double>& values);

  /// A column of the table `vertices`.
  template <class Derived>
  void add_signal(const std::string& name, const Eigen::MatrixBase<Derived>& signals) {
    tables_["vertices"].emplace_back(name, signals.col(0).real());
  }

  /// A signal beside what a command made of it.
  template <class Scalar>
  void add_comparison(const Matrix<Scalar>& signals, const std::string& name, const Matrix<Scalar>& results) {
    add_signal("signal", signals);
    add_signal(name, results);
    add_signal("difference", results - signals);
  }

  /// Throws `Error` if a file cannot be written.
  void write() const;

 private:
  void append_rows(const std::string& name, const std::vector<std::string>& columns, const Matrix<double>& rows);

  std::string folder_;
  std::map<std::string, Table> tables_;
};

}  // namespace mcsfb::cli
