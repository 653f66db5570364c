// The iterated M-CSFB: the paper's outlook, built from lifting steps so that it is invertible by construction.
#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/transform/coefficients.hpp"
#include "mcsfb/transform/iterated_bank.hpp"

namespace mcsfb {

/// The options of `IteratedMcsfb`.
struct IteratedOptions {
  /// The most bands. By default, as many as it takes to reach one vertex for each component.
  std::optional<int> bands{};
  ProgressCallback progress{};  ///< Called during the set-up, analysis and synthesis.
};

/// An exact, critically sampled wavelet transform on a graph of any size, with next to no set-up.
///
/// Each level keeps a coarse set of vertices, and replaces each other value by its difference from an interpolant:
/// detail = value - P known, then known += Pᵀ(mass ∘ detail) / mass. A band is a level, the coarsest first. The bands
/// are octave-like and overlap.
///
/// The weights are the magnitudes of the off-diagonal entries, so an adjacency matrix and its Laplacian give the same
/// bank. It computes in double precision. Copies share their data, and any number of threads may use one at once.
///
///     const mcsfb::IteratedMcsfb bank(L);
///     const auto restored = bank.synthesize(bank.analyze(f)).signal;
template <class ScalarType = double, SparseOperator Sparse = Eigen::SparseMatrix<ScalarType>>
class IteratedMcsfb {
  static_assert(std::same_as<ScalarType, typename Sparse::Scalar>, "the operator's entries must be of type Scalar");

 public:
  using Scalar = ScalarType;  ///< Of the operator, the signals and the coefficients.

  /// Builds the hierarchy. Throws `Error` unless `op` is square, finite and Hermitian.
  explicit IteratedMcsfb(const Sparse& op, const IteratedOptions& options = {}) : progress_(options.progress) {
    const int bands = options.bands.value_or(limits::bands);
    detail::require_in_range("bands", bands, 1, limits::bands);
    build(op, bands, /*shrinking=*/true);
  }

  /// The bank that made `design`. Throws `Error` if that was on another graph.
  template <std::same_as<Design> Stored>
  IteratedMcsfb(const Sparse& op, const Stored& design, ProgressCallback progress = {})
      : progress_(std::move(progress)) {
    build(op, bands_of(design), design.shrinking);
    bank_->require_same_atoms(design);
  }

  /// Its sets partition the vertices.
  [[nodiscard]] const Design& design() const { return *bank_->design(); }

  /// N coefficients for each column. Throws `Error` on a wrong length, a NaN or an infinity.
  [[nodiscard]] Coefficients<Scalar> analyze(const Signals<Scalar>& signals) const {
    return bank_->analyze<Scalar>(signals, progress_);
  }

  /// The inverse of `analyze`, with no iteration. Throws `Error` on coefficients of another graph or number of bands.
  [[nodiscard]] Synthesis<Scalar> synthesize(const Coefficients<Scalar>& coefficients) const {
    detail::require_valid(coefficients);
    const Design& made = *coefficients.design;
    std::optional<detail::IteratedBank> twin;
    if (weights_ && made.shrinking != design().shrinking) {
      detail::require_usable(made, Method::iterated, design().vertices, design().fingerprint);
      twin.emplace(*weights_, bands_of(made), made.shrinking, progress_);
    }
    const detail::IteratedBank& bank = twin ? *twin : *bank_;
    if (coefficients.design != bank.design()) bank.require_same_atoms(made);
    return {{}, bank.synthesize<Scalar>(coefficients.values, made.bands() - 1, progress_)};
  }

  /// The synthesis with all other bands set to zero, so that the bands sum to the signal.
  [[nodiscard]] Synthesis<Scalar> synthesize_band(const Coefficients<Scalar>& coefficients, int band) const {
    return synthesize(detail::band_alone(coefficients, band));
  }

  /// The signal whose only coefficient is a 1 at `vertex`. Throws `Error` unless the vertex is in the band's set.
  [[nodiscard]] Vector<Scalar> atom(int band, Index vertex) const {
    detail::require_in_range("the band", band, 0, design().bands() - 1);
    const std::vector<Index>& set = design().sets[band];
    const auto found = std::ranges::lower_bound(set, vertex);
    detail::require(found != set.end() && *found == vertex, "vertex ", vertex, " is not in the set of band ", band);
    const Vector<Scalar> unit =
        Vector<Scalar>::Unit(design().vertices, design().band_start(band) + (found - set.begin()));
    return bank_->synthesize<Scalar>(unit, design().bands() - 1, {});
  }

  /// The vertices of bands 0 to `level`, in increasing order. The last level has them all.
  [[nodiscard]] std::vector<Index> level_vertices(int level) const { return bank_->level_vertices(level); }

  /// The adjacency matrix of the reduced graph on `level_vertices(level)`.
  [[nodiscard]] Eigen::SparseMatrix<detail::RealOf<Scalar>> level_graph(int level) const {
    return bank_->level_graph<detail::RealOf<Scalar>>(level);
  }

  /// The lowpass signal on `level_vertices(level)`, in the signal's own units. It reads bands 0 to `level` only.
  [[nodiscard]] Matrix<Scalar> level_signal(const Coefficients<Scalar>& coefficients, int level) const {
    detail::require_valid(coefficients);
    if (coefficients.design != bank_->design()) bank_->require_same_atoms(*coefficients.design);
    return bank_->synthesize<Scalar>(coefficients.values, level, progress_);
  }

 private:
  static int bands_of(const Design& design) { return std::clamp(design.bands(), 1, limits::bands); }

  void build(const Sparse& op, int most_bands, bool shrinking) {
    bank_ = std::make_shared<const detail::IteratedBank>(detail::weights_of(op), most_bands, shrinking, progress_);
    if (bank_->depends_on_rule()) weights_ = std::make_shared<const detail::Weights>(detail::weights_of(op));
  }

  std::shared_ptr<const detail::IteratedBank> bank_;
  /// Kept only where the two rules for the hierarchy differ, so that `synthesize` can invert a file of the other rule.
  std::shared_ptr<const detail::Weights> weights_;
  ProgressCallback progress_;
};

/// Takes the scalar and sparse types from the operator.
template <SparseOperator Sparse>
IteratedMcsfb(const Sparse&, const IteratedOptions& = {}) -> IteratedMcsfb<typename Sparse::Scalar, Sparse>;
/// Takes the scalar and sparse types from the operator.
template <SparseOperator Sparse, std::same_as<Design> Stored>
IteratedMcsfb(const Sparse&, const Stored&, ProgressCallback = {}) -> IteratedMcsfb<typename Sparse::Scalar, Sparse>;

}  // namespace mcsfb
