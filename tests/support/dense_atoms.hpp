// A dictionary of atoms beside its dense matrix, for the tests of the solvers and searches that work on one.
#pragma once

#include <optional>
#include <vector>

#include "mcsfb/sampling/dictionary.hpp"
#include "mcsfb/spectral/filtering.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::reference {

/// Three bands of equal width, with no atom chosen yet.
struct DenseAtoms {
  Spectrum<> spectrum;
  detail::Operator op;
  std::vector<ChebyshevFilter> filters;
  detail::Dictionary dictionary;

  explicit DenseAtoms(const Sparse& matrix)
      : spectrum(matrix),
        op(detail::prepare(matrix, std::nullopt)),
        filters(band_filters({0, op.bounds().upper / 3, 2 * op.bounds().upper / 3, op.bounds().upper}, 8)),
        dictionary(op, detail::polynomials_of(op, filters), 0) {}

  /// B, whose rows are the chosen atoms times their scales. Rows and columns are in the kernel's order.
  [[nodiscard]] Matrix<double> matrix() const {
    const detail::ChosenAtoms chosen = dictionary.chosen_atoms();
    std::vector<Matrix<double>> bands;
    bands.reserve(filters.size());
    for (const ChebyshevFilter& filter : filters) bands.push_back(spectrum.of(filter));
    const auto& source = op.layout().source;
    Matrix<double> rows(chosen.atoms.size(), op.rows());
    chosen.atoms.for_each([&](Index sample, Index band, Index row) {
      for (Index i = 0; i < op.rows(); ++i) {
        rows(sample, i) = static_cast<double>(chosen.scales[sample]) * bands[band](source[row], source[i]);
      }
    });
    return rows;
  }

  /// Of B, in increasing order. There are as many as B has rows or columns, whichever is fewer.
  [[nodiscard]] Vector<double> singular_values() const {
    Matrix<double> rows = matrix();
    if (rows.rows() > rows.cols()) rows.transposeInPlace();
    return Spectrum<>(Matrix<double>(rows * rows.transpose()).sparseView()).values().cwiseMax(0).cwiseSqrt();
  }

  /// Chooses each atom with the probability `share`.
  void choose_at_random(double share) {
    detail::Random random(5);
    for (bool& flag : dictionary.chosen.reshaped()) flag = random.uniform() < share;
  }
};

template <class Real>
detail::Block<Real> block_of(const Matrix<double>& values) {
  detail::Block<Real> block(values.rows(), static_cast<int>(values.cols()));
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) block.row(i)[j] = static_cast<Real>(values(i, j));
  }
  return block;
}

template <class Real>
Matrix<double> matrix_of(const detail::Block<Real>& block) {
  Matrix<double> values(block.rows(), block.vectors());
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) values(i, j) = static_cast<double>(block.row(i)[j]);
  }
  return values;
}

}  // namespace mcsfb::test::reference
