// The lossless M-CSFB: the paper's polynomial atoms, chosen by pivoting and inverted together. This method is not in
// the paper.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/transform/band_resolution.hpp"
#include "mcsfb/transform/coefficients.hpp"
#include "mcsfb/transform/joint/joint_bank.hpp"
#include "mcsfb/transform/joint/lossless_designer.hpp"
#include "mcsfb/transform/lossless_options.hpp"

namespace mcsfb {

/// A filter bank on any Hermitian operator A, with an exact inverse. The coefficients are (h_m(A) f)(i) for N pairs of
/// a band and a vertex, or a few more (see `LosslessOptions::max_surplus`), whose atoms span all signals. Synthesis is
/// a least-squares solve. The set-up is long, and depends on the graph alone. Bad input throws `Error`.
///
/// `Sparse` is an Eigen sparse matrix: choosing atoms needs the graph's edges. The bank keeps its own copy.
template <class ScalarType = double, SparseOperator Sparse = Eigen::SparseMatrix<ScalarType>>
class LosslessMcsfb {
  static_assert(std::same_as<ScalarType, typename Sparse::Scalar>, "the operator's entries must be of type Scalar");

 public:
  using Scalar = ScalarType;  ///< Of the operator, the signals and the coefficients.

  /// Chooses the atoms. Throws `Error` if no design passes its check, unless `allow_lossy` is set.
  explicit LosslessMcsfb(const Sparse& op, const LosslessOptions& options = {}) : progress_(options.progress) {
    const detail::Operator kernel = detail::prepare(op, detail::checked(options).bounds);
    bank_ = std::make_shared<const detail::JointBank>(kernel,
                                                      detail::design_lossless<detail::RealOf<Scalar>>(kernel, options));
  }

  /// Skips the set-up, with the design of an earlier bank or of a compressed signal on the same operator. A design can
  /// be edited, so a passed check is confirmed, in about the time of a synthesis. `check()` has the outcome. Throws
  /// `Error` if the design belongs to another operator or another kind of bank.
  template <std::same_as<Design> Stored>
  LosslessMcsfb(const Sparse& op, const Stored& design, ProgressCallback progress = {})
      : bank_(detail::verified_bank(detail::prepare(op, design, Method::lossless),
                                    std::make_shared<const Design>(design), progress)),
        progress_(std::move(progress)) {}

  /// The bands and the chosen atoms.
  [[nodiscard]] const Design& design() const { return *bank_->design(); }
  /// The outcome of the round trip that tested these atoms.
  [[nodiscard]] const DesignCheck& check() const { return design().check; }

  /// Atoms per vertex: 1 is critical sampling.
  [[nodiscard]] double redundancy() const {
    return static_cast<double>(design().atoms()) / static_cast<double>(design().vertices);
  }

  /// For each band, the mean of its filter over the eigenvalues that it passes, tr(h²)/tr(h). An ideal filter has 1.
  /// Below about 0.2, the order is too low to tell the band from its neighbours.
  [[nodiscard]] std::vector<double> band_resolution() const { return detail::band_resolution(*bank_); }

  /// Warnings for the user: the order is too low to resolve some bands. Each call may estimate the spectrum again.
  [[nodiscard]] std::vector<std::string> notes() const { return detail::resolution_notes(*bank_); }

  /// The inner products of each column with the atoms. Throws `Error` for a wrong length, a NaN or an infinity.
  [[nodiscard]] Coefficients<Scalar> analyze(const Signals<Scalar>& signals) const {
    return bank_->analyze<Scalar>(signals);
  }

  /// The f whose coefficients fit best, by CGLS. `converged` means that its error is within the tolerance, which only a
  /// design that passed its check can promise. Coefficients from `compress` give the projection onto their atoms.
  /// Throws `Error` for coefficients that are not finite, or that belong to another operator or kind of bank.
  [[nodiscard]] Synthesis<Scalar> synthesize(const Coefficients<Scalar>& coefficients,
                                             const SynthesisOptions& options = {}) const {
    Synthesis<Scalar> result = bank_for(coefficients)->invert(coefficients.values, options, progress_);
    detail::add_means(coefficients, result.signal);
    return result;
  }

  /// The synthesis with all other bands set to zero, so that the bands sum to the signal. A mean goes with band 0.
  /// Throws `Error` as `synthesize` does, or for a band out of range.
  [[nodiscard]] Synthesis<Scalar> synthesize_band(const Coefficients<Scalar>& coefficients, int band,
                                                  const SynthesisOptions& options = {}) const {
    return synthesize(detail::band_alone(coefficients, band), options);
  }

  /// h_band(A) δ_vertex, whether or not the vertex is in the band's set. Throws `Error` if either is out of range.
  [[nodiscard]] Vector<Scalar> atom(int band, Index vertex) const { return bank_->atom<Scalar>(band, vertex); }

 private:
  [[nodiscard]] std::shared_ptr<const detail::JointBank> bank_for(const Coefficients<Scalar>& coefficients) const {
    detail::require_valid(coefficients);
    if (coefficients.design == bank_->design()) return bank_;
    Design theirs = *coefficients.design;
    theirs.check = check();  // The same atoms need no second check.
    if (theirs == design()) return bank_;
    return detail::verified_bank(detail::adopt(bank_->op(), *coefficients.design, Method::lossless),
                                 coefficients.design, progress_);
  }

  std::shared_ptr<const detail::JointBank> bank_;
  ProgressCallback progress_;
};

/// The scalar type is the operator's.
template <SparseOperator Sparse>
LosslessMcsfb(const Sparse&, const LosslessOptions& = {}) -> LosslessMcsfb<typename Sparse::Scalar, Sparse>;
/// The scalar type is the operator's.
template <SparseOperator Sparse, std::same_as<Design> Stored>
LosslessMcsfb(const Sparse&, const Stored&, ProgressCallback = {}) -> LosslessMcsfb<typename Sparse::Scalar, Sparse>;

}  // namespace mcsfb
