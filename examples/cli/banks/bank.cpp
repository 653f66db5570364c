#include "bank.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace mcsfb::cli {
namespace {

/// The member of a set that is nearest to the middle of the picture.
Index central_vertex(const std::vector<Index>& set, const Matrix<double>& coordinates) {
  if (coordinates.size() == 0) return set[set.size() / 2];
  const Eigen::RowVectorXd middle = coordinates.colwise().mean();
  return std::ranges::min(set, {}, [&](Index vertex) { return (coordinates.row(vertex) - middle).squaredNorm(); });
}

}  // namespace

void describe_design(const Design& design, Report& report) {
  report.add_word("method", name_of(design.method));
  report.add("band_sizes", design.band_sizes());
  if (design.method == Method::iterated) return;  // Its bands are levels, and not intervals of the spectrum.
  report.add("band_ends", design.band_ends);
  if (design.method != Method::exact) report.add("order", design.order);
}

template <class Scalar>
Export transform_tables(const Arguments& arguments, const Matrix<double>& coordinates, const Sparse<Scalar>& op,
                        const Bank<Scalar>& bank, const Matrix<Scalar>& signals,
                        const Coefficients<Scalar>& coefficients) {
  constexpr int most_atoms = 12;  // Two rows of pictures.
  Export tables(arguments, coordinates);
  if (arguments.export_folder.empty()) return tables;
  const Design& design = *coefficients.design;
  if (design.method != Method::iterated) {
    tables.add_table("spectrum", spectrum_table(op));
    tables.add_bands(design.band_ends, design.method == Method::exact ? 0 : design.order, design.damping);
  }
  tables.add_coefficients(design.sets, coefficients.values.col(0).cwiseAbs());
  tables.add_comparison(signals, "reconstruction", bank.invert(coefficients).signal);
  for (int m = 0; m < std::min(design.bands(), most_atoms); ++m) {
    if (design.sets[m].empty()) continue;
    tables.add_signal("atom_" + std::to_string(m), bank.atom(m, central_vertex(design.sets[m], coordinates)));
  }
  bank.add_pyramid(tables, coefficients);
  return tables;
}

template Export transform_tables(const Arguments&, const Matrix<double>&, const Sparse<double>&, const Bank<double>&,
                                 const Matrix<double>&, const Coefficients<double>&);
template Export transform_tables(const Arguments&, const Matrix<double>&, const Sparse<Complex>&, const Bank<Complex>&,
                                 const Matrix<Complex>&, const Coefficients<Complex>&);

}  // namespace mcsfb::cli
