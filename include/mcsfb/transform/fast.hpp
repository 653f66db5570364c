// The paper's fast M-CSFB (its Sections III and IV): quick to set up at any size, with an approximate inverse.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/solve/interpolation.hpp"
#include "mcsfb/transform/band_resolution.hpp"
#include "mcsfb/transform/coefficients.hpp"
#include "mcsfb/transform/fast_options.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"
#include "mcsfb/transform/random_designer.hpp"

namespace mcsfb {
namespace detail {

/// Analysis by sets drawn for these signals. Several signals share their sets, and each has the same say in them.
template <class Scalar>
Coefficients<Scalar> analyze_adapted(const PolynomialBank& bank, const RandomDesigner& designer,
                                     const Signals<Scalar>& signals) {
  require_signals(signals, bank.op().vertices());
  Coefficients<Scalar> result;
  Matrix<Scalar> centred = signals;
  if (bank.design()->mean_removed) {
    result.means = column_means<Scalar>(signals);
    centred.rowwise() -= result.means.transpose();
  }
  const auto units = normalize_columns(centred);
  const auto bands = filter_signals<Scalar>(bank.op(), bank.atoms().filters(), centred);
  Matrix<double> strength = Matrix<double>::Zero(centred.rows(), std::ssize(bands));
  for (Index j = 0; j < centred.cols(); ++j) {
    const double power = static_cast<double>(centred.col(j).squaredNorm()) / static_cast<double>(centred.rows());
    for (Index m = 0; m < strength.cols() && power > 0; ++m) {
      strength.col(m) += bands[m].col(j).cwiseAbs2().template cast<double>() / power;
    }
  }
  strength = (strength / static_cast<double>(centred.cols())).cwiseSqrt();
  result.design = designer.draw(strength);
  result.values.resize(result.design->atoms(), centred.cols());
  for (int m = 0; m < result.design->bands(); ++m) {
    result.band(m) = bands[m](result.design->sets[m], Eigen::indexing::all);
  }
  restore_columns(result.values, units);
  return result;
}

/// The sum of the interpolants of the bands from `first` to before `last`.
template <class Scalar>
Synthesis<Scalar> interpolate_bands(const Operator& op, const Coefficients<Scalar>& coefficients, int first, int last,
                                    const ProgressCallback& progress) {
  const Design& design = *coefficients.design;
  std::vector<BandSamples<Scalar>> bands;
  for (int m = first; m < last; ++m) {
    bands.push_back({penalty_filter(design.bounds(), design.band_ends[m], design.band_ends[m + 1], design.order,
                                    design.interpolation.penalty),
                     design.sets[m], design.probabilities[m], coefficients.band(m)});
  }
  Interpolation<Scalar> sum = interpolate(op, bands, design.interpolation, progress);
  Synthesis<Scalar> result{{}, std::move(sum.signal), std::move(sum.bands)};
  for (const SolveReport& band : result.bands) keep_worst(result, band);
  if (first == 0) add_means(coefficients, result.signal);
  return result;
}

}  // namespace detail

/// The paper's fast filter bank on a Hermitian operator A. The coefficients are (h_m(A) f)(i), for polynomial filters
/// h_m and vertices i drawn at random for each band. Synthesis interpolates each band from its samples, so it only
/// approximates f. Bad input throws `Error`.
///
/// `Sparse` is an Eigen sparse matrix or a `MatrixFreeOperator`. The bank keeps its own copy.
template <class ScalarType = double, HermitianOperator Sparse = Eigen::SparseMatrix<ScalarType>>
class FastMcsfb {
  static_assert(std::same_as<ScalarType, typename Sparse::Scalar>, "the operator's entries must be of type Scalar");

 public:
  using Scalar = ScalarType;  ///< Of the operator, the signals and the coefficients.

  /// Estimates the spectrum, places the bands and draws their vertices. Throws `Error` for bad input.
  explicit FastMcsfb(const Sparse& op, const FastOptions& options = {}) : progress_(options.progress) {
    const detail::Operator kernel = detail::prepare(op, detail::checked(options).bounds);
    auto designer = std::make_shared<const detail::RandomDesigner>(kernel, options);
    bank_ = std::make_shared<const detail::PolynomialBank>(kernel, designer->draw());
    if (designer->adapts()) designer_ = std::move(designer);
  }

  /// Reuses the sets of an earlier bank on the same operator. Throws `Error` if it is another.
  template <std::same_as<Design> Stored>
  FastMcsfb(const Sparse& op, const Stored& design, ProgressCallback progress = {})
      : bank_(std::make_shared<const detail::PolynomialBank>(detail::prepare(op, design, Method::random),
                                                             std::make_shared<const Design>(design))),
        progress_(std::move(progress)) {}

  /// The bands and their sets. A signal-adapted bank draws new sets in each `analyze`, for its coefficients.
  [[nodiscard]] const Design& design() const { return *bank_->design(); }

  /// Warnings for the user: the order is too low to resolve some bands. Each call may estimate the spectrum again.
  [[nodiscard]] std::vector<std::string> notes() const { return detail::resolution_notes(*bank_); }

  /// The samples of each column's bands. Throws `Error` for a wrong length, a NaN or an infinity.
  [[nodiscard]] Coefficients<Scalar> analyze(const Signals<Scalar>& signals) const {
    return designer_ ? detail::analyze_adapted<Scalar>(*bank_, *designer_, signals) : bank_->analyze<Scalar>(signals);
  }

  /// The sum of the bands' interpolants (see `interpolate`). `converged` refers to their equations, whose exact
  /// solution only approximates the signal. Throws `Error` for coefficients that are not finite, or for another graph.
  [[nodiscard]] Synthesis<Scalar> synthesize(const Coefficients<Scalar>& coefficients) const {
    const detail::Operator op = operator_for(coefficients);
    return detail::interpolate_bands(op, coefficients, 0, coefficients.design->bands(), progress_);
  }

  /// One band's part of the reconstruction. The mean goes with band 0. Throws `Error` for a band out of range.
  [[nodiscard]] Synthesis<Scalar> synthesize_band(const Coefficients<Scalar>& coefficients, int band) const {
    const detail::Operator op = operator_for(coefficients);
    detail::require_in_range("the band", band, 0, coefficients.design->bands() - 1);
    return detail::interpolate_bands(op, coefficients, band, band + 1, progress_);
  }

  /// h_band(A) δ_vertex, whether or not the vertex is in the band's set. Throws `Error` if either is out of range.
  [[nodiscard]] Vector<Scalar> atom(int band, Index vertex) const { return bank_->atom<Scalar>(band, vertex); }

 private:
  [[nodiscard]] detail::Operator operator_for(const Coefficients<Scalar>& coefficients) const {
    detail::require_valid(coefficients);
    return detail::adopt(bank_->op(), *coefficients.design, Method::random);
  }

  std::shared_ptr<const detail::PolynomialBank> bank_;
  std::shared_ptr<const detail::RandomDesigner> designer_;  ///< Kept only if the sets depend on the signal.
  ProgressCallback progress_;
};

/// The scalar type is the operator's.
template <HermitianOperator Sparse>
FastMcsfb(const Sparse&, const FastOptions& = {}) -> FastMcsfb<typename Sparse::Scalar, Sparse>;
/// The scalar type is the operator's.
template <HermitianOperator Sparse, std::same_as<Design> Stored>
FastMcsfb(const Sparse&, const Stored&, ProgressCallback = {}) -> FastMcsfb<typename Sparse::Scalar, Sparse>;

}  // namespace mcsfb
