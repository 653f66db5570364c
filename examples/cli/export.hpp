// The CSV tables that `--export` writes and examples/plot.py draws. They show the real part of the first signal.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "arguments.hpp"
#include "mcsfb/spectral/density.hpp"

namespace mcsfb::cli {

/// Refuses outputs that cannot be written or that would replace an input, and makes the export's folder.
void check_outputs(const Arguments& arguments);

class Export {
 public:
  /// Without `--export`, `write` does nothing.
  Export(const Arguments& arguments, const Matrix<double>& coordinates);

  void add_density(const SpectralDensity& density);
  /// With `order` 0 the filters are ideal.
  void add_bands(const std::vector<double>& ends, int order, bool damping = true);
  void add_band_column(const std::string& name, const Vector<double>& values);
  void add_coefficients(const VertexSets& sets, const Vector<double>& magnitudes);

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

  void write() const;

 private:
  using Table = std::vector<std::pair<std::string, Vector<double>>>;

  std::string folder_;
  std::map<std::string, Table> tables_;
};

}  // namespace mcsfb::cli
