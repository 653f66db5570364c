// The exact transform's arithmetic, in double precision: a Fourier basis, and the blocks U[V_m, R_m] of one design.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/transform/coefficients.hpp"
#include "mcsfb/transform/exact_bands.hpp"

namespace mcsfb::detail {

template <class Scalar>
struct FourierBasis {
  Eigendecomposition<Scalar> eigen;
  Fingerprint fingerprint;
  double resolution = 0;  ///< See `SpectrumCuts`.
  DenseAlgebra<Scalar> algebra;
  double orthogonality_loss = orthogonality_loss_of(eigen.vectors, algebra);

  /// Solves Uᴴ f = spectrum. The rotations of a QR eigensolver can leave UᴴU off by 1e-13, which one step of iterative
  /// refinement makes up for.
  [[nodiscard]] Matrix<Scalar> invert(const Matrix<Scalar>& spectrum) const {
    Matrix<Scalar> signals = algebra.product(eigen.vectors, spectrum);
    constexpr double negligible_loss = 1e-14;  // The rounding of the products themselves.
    if (orthogonality_loss < negligible_loss) return signals;
    const Matrix<Scalar> misfit = spectrum - algebra.product(eigen.vectors, signals, ProductForm::left_adjoint);
    return signals + algebra.product(eigen.vectors, misfit);
  }

  /// Identifies the choice of basis within a repeated eigenvalue. It is never 0.
  [[nodiscard]] std::uint64_t digest() const {
    Random hash(0);
    for (const double part : read_parts(eigen.vectors).reshaped()) hash = hash.fork(std::bit_cast<std::uint64_t>(part));
    return hash.bits() | 1U;
  }
};

inline void require_exact_design(const Design& design, Index vertices, const Fingerprint& fingerprint) {
  require_usable(design, Method::exact, vertices, fingerprint);
  require(!design.mean_removed, "the exact transform does not remove the mean, but this design does");
}

template <class Scalar>
Design make_exact_design(const FourierBasis<Scalar>& basis, const ExactOptions& options) {
  const Matrix<Scalar>& vectors = basis.eigen.vectors;
  const SpectrumCuts spectrum(basis.eigen.values, basis.resolution);
  Design design{.method = Method::exact, .vertices = vectors.rows(), .fingerprint = basis.fingerprint};
  set_ideal_bands(design, spectrum, options);
  const BandMembers bands = members_of(design.band_of_eigenvalue, static_cast<int>(design.band_ends.size()) - 1);
  design.sets = Partitioner<Scalar>::run(vectors, vectors, bands, basis.algebra, options.progress);
  if (spectrum.splits_an_eigenvalue(design.band_of_eigenvalue)) design.eigenvector_digest = basis.digest();
  return design;
}

/// A design that the caller brought means the same atoms in this basis. Cuts that were clean may have narrowed a little
/// in another solver's rounding, hence the half.
template <class Scalar>
void require_same_atoms(const FourierBasis<Scalar>& basis, const Design& design) {
  require_exact_design(design, basis.eigen.vectors.rows(), basis.fingerprint);
  const bool split =
      design.eigenvector_digest != 0 ||
      SpectrumCuts(basis.eigen.values, basis.resolution / 2).splits_an_eigenvalue(design.band_of_eigenvalue);
  require(!split || design.eigenvector_digest == basis.digest(),
          "the design's bands split a repeated eigenvalue, and these eigenvectors differ from those that it was made "
          "with: pass the original eigendecomposition, in its original precision");
}

template <class Scalar>
class ExactBlocks {
 public:
  ExactBlocks(std::shared_ptr<const FourierBasis<Scalar>> basis, std::shared_ptr<const Design> design)
      : basis_(std::move(basis)), design_(std::move(design)) {
    Index start = 0;
    for (std::vector<Index>& members : members_of(design_->band_of_eigenvalue, design_->bands())) {
      Band band{start, std::move(members)};
      band.block = submatrix<Scalar>(vectors(), design_->sets[bands_.size()], band.members);
      band.factors = algebra().factor(band.block);
      // The block is part of a unitary matrix, so the size of its inverse alone says whether it is singular.
      Matrix<Scalar> probe = unit_probe<Scalar>(band.size());
      algebra().solve(band.factors, probe);
      constexpr double largest_inverse = 1e10;  // It would leave a signal only six digits.
      require(is_finite(probe.norm()) && probe.norm() < largest_inverse, "the vertices of band ", bands_.size(),
              " are not a uniqueness set for it");
      start += band.size();
      bands_.push_back(std::move(band));
    }
  }

  [[nodiscard]] const std::shared_ptr<const FourierBasis<Scalar>>& basis() const { return basis_; }
  [[nodiscard]] const std::shared_ptr<const Design>& design() const { return design_; }

  /// y_m = U[V_m, R_m] U[:, R_m]ᴴ f
  [[nodiscard]] Matrix<Scalar> analyze(Matrix<Scalar> signals) const {
    const auto units = normalize_columns(signals);
    const Matrix<Scalar> spectrum = algebra().product(vectors(), signals, ProductForm::left_adjoint);
    const std::vector<Index> all = indices(0, signals.cols());
    for (const Band& band : bands_) {
      signals.middleRows(band.start, band.size()) =
          algebra().product(band.block, submatrix<Scalar>(spectrum, band.members, all));
    }
    restore_columns(signals, units);
    return signals;
  }

  /// Σ U[:, R_m] U[V_m, R_m]⁻¹ y_m, over the bands from `first` to before `last`.
  [[nodiscard]] Synthesis<Scalar> synthesize(Matrix<Scalar> values, int first, int last) const {
    const auto units = normalize_columns(values);
    Synthesis<Scalar> result;
    Matrix<Scalar> spectrum = Matrix<Scalar>::Zero(values.rows(), values.cols());
    for (const Band& band : std::span(bands_).subspan(first, last - first)) {
      const Matrix<Scalar> samples = values.middleRows(band.start, band.size());
      Matrix<Scalar> weights = samples;
      algebra().solve(band.factors, weights);
      for (Index i = 0; i < band.size(); ++i) spectrum.row(band.members[i]) = weights.row(i);
      const double misfit = (algebra().product(band.block, weights) - samples).norm();
      if (samples.norm() > 0) result.residual = std::max(result.residual, misfit / samples.norm());
    }
    result.signal = basis_->invert(spectrum);
    restore_columns(result.signal, units);
    return result;
  }

  /// U[:, R_m] U[vertices, R_m]ᴴ
  [[nodiscard]] Matrix<Scalar> atoms(int band, std::span<const Index> vertices) const {
    const std::vector<Index>& members = bands_[band].members;
    return algebra().product(submatrix<Scalar>(vectors(), indices(0, vectors().rows()), members),
                             submatrix<Scalar>(vectors(), vertices, members), ProductForm::right_adjoint);
  }

  /// ‖B‖ ‖B⁻¹‖. Each is a largest eigenvalue, which a Gram matrix keeps accurate where it would lose the smallest.
  [[nodiscard]] double condition_number(int band) const {
    if (bands_[band].size() == 0) return 1;
    const auto norm = [&](const Matrix<Scalar>& matrix) {
      Matrix<Scalar> gram = algebra().product(matrix, matrix, ProductForm::left_adjoint);
      return std::sqrt(algebra().diagonalize(gram, false).maxCoeff());
    };
    return norm(bands_[band].block) * norm(algebra().inverse(bands_[band].factors));
  }

 private:
  struct Band {
    Index start = 0;               ///< Its first row among the coefficients.
    std::vector<Index> members{};  ///< R_m
    Matrix<Scalar> block{};
    LuFactors<Scalar> factors{};

    [[nodiscard]] Index size() const { return std::ssize(members); }
  };

  [[nodiscard]] const Matrix<Scalar>& vectors() const { return basis_->eigen.vectors; }
  [[nodiscard]] const DenseAlgebra<Scalar>& algebra() const { return basis_->algebra; }

  std::shared_ptr<const FourierBasis<Scalar>> basis_;
  std::shared_ptr<const Design> design_;
  std::vector<Band> bands_;
};

}  // namespace mcsfb::detail
