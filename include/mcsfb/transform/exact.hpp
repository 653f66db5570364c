// The paper's exact M-CSFB (its Section II): ideal bands and an exact inverse, from a full eigendecomposition.
#pragma once

#include <array>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>

#include "mcsfb/transform/coefficients.hpp"
#include "mcsfb/transform/exact_bands.hpp"
#include "mcsfb/transform/exact_blocks.hpp"

namespace mcsfb {
namespace detail {

/// Clang 14 tries a conversion before a constraint, and stops with an error if it tries designated options on a
/// `std::function`. This keeps it from trying.
template <class Stored>
using ProgressAfter = std::enable_if_t<std::same_as<Stored, Design>, ProgressCallback>;

}  // namespace detail

/// The paper's exact filter bank. With A = U Λ Uᴴ, the coefficients of band m are U[V_m, R_m] U[:, R_m]ᴴ f, where R_m
/// are its eigenvalues and the uniqueness sets V_m partition the vertices. Bad input throws `Error`.
///
/// The set-up takes O(N³) time, and a transform O(N²). Both work in double precision. Copies share their data.
template <class ScalarType = double, SparseOperator Sparse = Eigen::SparseMatrix<ScalarType>>
class ExactMcsfb {
  static_assert(std::same_as<ScalarType, typename Sparse::Scalar>, "the operator's entries must be of type Scalar");

 public:
  using Scalar = ScalarType;  ///< Of the operator, the signals and the coefficients.

  /// Finds the eigenvectors and the sets. Throws `Error` for more than `options.max_vertices` vertices.
  explicit ExactMcsfb(const Sparse& op, const ExactOptions& options = {}) {
    const auto matrix = detail::double_precision_copy(op);
    detail::checked_band_count(options, matrix.rows());
    build(solved_basis(matrix, {options.max_vertices, options.progress}), options);
  }

  /// Reuses the bands and sets of an earlier bank on the same operator. The eigenvectors are found again, at any
  /// size, since `max_vertices` allowed it when the design was made. Throws `Error` for another operator.
  template <std::same_as<Design> Stored>
  ExactMcsfb(const Sparse& op, const Stored& design, const detail::ProgressAfter<Stored>& progress = {}) {
    const auto matrix = detail::double_precision_copy(op);
    detail::require_exact_design(design, matrix.rows(), fingerprint_of(matrix));
    build(solved_basis(matrix, {design.vertices, progress}), design);
  }

  /// Takes an eigendecomposition that the caller has, of any size. Throws `Error` unless it is that of `op`.
  template <std::same_as<Eigendecomposition<ScalarType>> Known>
  ExactMcsfb(const Sparse& op, Known eigen, const ExactOptions& options = {}) {
    build(given_basis(detail::double_precision_copy(op), std::move(eigen)), options);
  }

  /// Takes both an eigendecomposition and a design. Throws `Error` unless they belong to `op`.
  template <std::same_as<Eigendecomposition<ScalarType>> Known, std::same_as<Design> Stored>
  ExactMcsfb(const Sparse& op, Known eigen, const Stored& design) {
    build(given_basis(detail::double_precision_copy(op), std::move(eigen)), design);
  }

  /// The bands and their uniqueness sets.
  [[nodiscard]] const Design& design() const { return *blocks_->design(); }
  /// The operator's eigenvalues, in increasing order.
  [[nodiscard]] const Vector<double>& eigenvalues() const { return blocks_->basis()->eigen.values; }

  /// N coefficients for each column. Throws `Error` for a wrong length, a NaN or an infinity.
  [[nodiscard]] Coefficients<Scalar> analyze(const Signals<Scalar>& signals) const {
    detail::require_signals(signals, design().vertices);
    return {blocks_->design(), rounded(blocks_->analyze(signals.template cast<Double>()))};
  }

  /// f = Σ U[:, R_m] U[V_m, R_m]⁻¹ y_m, by a direct solve, so `iterations` is 0. The coefficients may come from any
  /// exact bank on the same operator. Throws `Error` for others, or if they are not finite.
  [[nodiscard]] Synthesis<Scalar> synthesize(const Coefficients<Scalar>& coefficients) const {
    detail::require_valid(coefficients);
    return synthesize_bands(coefficients, 0, coefficients.design->bands());
  }

  /// One band's part of the reconstruction. Throws `Error` for a band out of range.
  [[nodiscard]] Synthesis<Scalar> synthesize_band(const Coefficients<Scalar>& coefficients, int band) const {
    detail::require_valid(coefficients);
    detail::require_in_range("the band", band, 0, coefficients.design->bands() - 1);
    return synthesize_bands(coefficients, band, band + 1);
  }

  /// h_band(A) δ_vertex, whether or not the vertex is in the band's set. Throws `Error` if either is out of range.
  [[nodiscard]] Vector<Scalar> atom(int band, Index vertex) const {
    detail::require_in_range("the band", band, 0, design().bands() - 1);
    detail::require_in_range("the vertex", vertex, 0, design().vertices - 1);
    return rounded(blocks_->atoms(band, std::array{vertex}));
  }

  /// Φ, with the atoms as its columns in the order of the coefficients, which are Φᴴ f.
  [[nodiscard]] Matrix<Scalar> dictionary() const {
    Matrix<Scalar> atoms(design().vertices, design().vertices);
    for (int m = 0; m < design().bands(); ++m) {
      const auto& set = design().sets[m];
      atoms.middleCols(design().band_start(m), std::ssize(set)) = rounded(blocks_->atoms(m, set));
    }
    return atoms;
  }

  /// The condition number of the block U[V_band, R_band] in the 2-norm, and 1 for an empty band. Each call takes
  /// O(|V_band|³) time. Throws `Error` for a band out of range.
  [[nodiscard]] double condition_number(int band) const {
    detail::require_in_range("the band", band, 0, design().bands() - 1);
    return blocks_->condition_number(band);
  }

 private:
  using Double = detail::DoubleOf<Scalar>;
  using DoubleSparse = detail::RowMajorSparse<Double>;
  using Basis = std::shared_ptr<const detail::FourierBasis<Double>>;
  using Blocks = detail::ExactBlocks<Double>;

  static Fingerprint fingerprint_of(const DoubleSparse& matrix) {
    return detail::fingerprint_of(detail::RowMajorSparse<Scalar>(matrix.template cast<Scalar>()));
  }

  static Basis basis_of(const DoubleSparse& matrix, Eigendecomposition<Double> eigen) {
    // Relative to the norm. Across a smaller gap, the rounding of the entries mixes the eigenvectors visibly.
    const double resolution = std::same_as<Scalar, Double> ? 1e-8 : 1e-5;
    return std::make_shared<const detail::FourierBasis<Double>>(detail::FourierBasis<Double>{
        std::move(eigen), fingerprint_of(matrix), resolution, detail::fastest_algebra<Double>()});
  }

  static Basis solved_basis(const DoubleSparse& matrix, const EigenOptions& options) {
    return basis_of(matrix, detail::decompose(matrix, options, detail::fastest_algebra<Double>()));
  }

  static Basis given_basis(const DoubleSparse& matrix, Eigendecomposition<Scalar> eigen) {
    Eigendecomposition<Double> converted = detail::converted<Double>(std::move(eigen));
    const auto epsilon = static_cast<double>(std::numeric_limits<detail::RealOf<Scalar>>::epsilon());
    detail::require_decomposes(converted, matrix, epsilon, detail::fastest_algebra<Double>());
    return basis_of(matrix, std::move(converted));
  }

  static Matrix<Scalar> rounded(Matrix<Double> values) {
    if constexpr (std::same_as<Scalar, Double>) {
      return values;
    } else {
      Matrix<Scalar> result = values.template cast<Scalar>();
      detail::require_no_overflow(result);
      return result;
    }
  }

  static std::shared_ptr<const Blocks> blocks_for(const Basis& basis, const Design& design) {
    detail::require_same_atoms(*basis, design);
    return std::make_shared<const Blocks>(basis, std::make_shared<const Design>(design));
  }

  void build(const Basis& basis, const Design& design) { blocks_ = blocks_for(basis, design); }
  void build(const Basis& basis, const ExactOptions& options) {
    build(basis, detail::make_exact_design(*basis, options));
  }

  [[nodiscard]] Synthesis<Scalar> synthesize_bands(const Coefficients<Scalar>& coefficients, int first,
                                                   int last) const {
    const auto blocks = *coefficients.design == design() ? blocks_ : blocks_for(blocks_->basis(), *coefficients.design);
    Synthesis<Double> result = blocks->synthesize(coefficients.values.template cast<Double>(), first, last);
    return {{.residual = result.residual}, rounded(std::move(result.signal))};
  }

  std::shared_ptr<const Blocks> blocks_;
};

/// The scalar type is the operator's.
template <SparseOperator Sparse>
ExactMcsfb(const Sparse&, const ExactOptions& = {}) -> ExactMcsfb<typename Sparse::Scalar, Sparse>;
/// The scalar type is the operator's.
template <SparseOperator Sparse, std::same_as<Design> Stored>
ExactMcsfb(const Sparse&, const Stored&, const detail::ProgressAfter<Stored>& = {})
    -> ExactMcsfb<typename Sparse::Scalar, Sparse>;
/// The scalar type is the operator's.
template <SparseOperator Sparse, class Scalar>
ExactMcsfb(const Sparse&, Eigendecomposition<Scalar>, const ExactOptions& = {}) -> ExactMcsfb<Scalar, Sparse>;
/// The scalar type is the operator's.
template <SparseOperator Sparse, class Scalar, std::same_as<Design> Stored>
ExactMcsfb(const Sparse&, Eigendecomposition<Scalar>, const Stored&) -> ExactMcsfb<Scalar, Sparse>;

}  // namespace mcsfb
