// A baseline: the orthonormal basis of Coifman and Maggioni, "Diffusion Wavelets" (2006), in dense arithmetic.
#pragma once

#include <Eigen/QR>
#include <cmath>
#include <utility>
#include <vector>

#include "../common.hpp"

namespace experiments {

/// Level j takes an orthonormal basis Φ for the columns of T^(2^j), to the given precision, by pivoted QR. These are
/// the scaling functions. The wavelets Ψ come likewise from the columns of I - Φ Φᵀ, and the next level works on
/// (Φᵀ T Φ)².
class DiffusionWavelets {
 public:
  /// `diffusion` is symmetric, with norm 1. The last of the `scales` holds scaling functions, and the others wavelets.
  DiffusionWavelets(Eigen::MatrixXd diffusion, int scales, double precision) {
    for (int level = 1; level < scales && diffusion.size() > 0; ++level) {
      const Index size = diffusion.rows();
      const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> columns(diffusion);
      Index rank = 0;
      while (rank < size && std::abs(columns.matrixR()(rank, rank)) > precision) ++rank;
      Eigen::MatrixXd basis = columns.householderQ();
      if (rank < size) {
        // With I - Φ Φᵀ = C Cᵀ and Cᵀ P = Q R, the pivoted columns of that projector have the basis C Q.
        const Eigen::MatrixXd rotation = basis.rightCols(size - rank).transpose().colPivHouseholderQr().householderQ();
        basis.rightCols(size - rank) = basis.rightCols(size - rank) * rotation;
      }
      const Eigen::MatrixXd diffused = diffusion * basis.leftCols(rank);
      const Eigen::MatrixXd compressed = basis.leftCols(rank).transpose() * diffused;
      diffusion = compressed * compressed;
      bases_.push_back(std::move(basis));
    }
  }

  /// The scaling coefficients, and then the wavelets' from coarse to fine.
  [[nodiscard]] Eigen::VectorXd analyze(Eigen::VectorXd x) const {
    for (const Eigen::MatrixXd& basis : bases_) x.head(basis.rows()) = basis.transpose() * x.head(basis.rows());
    return x;
  }

  [[nodiscard]] Eigen::VectorXd synthesize(Eigen::VectorXd y) const {
    for (std::size_t level = bases_.size(); level-- > 0;) {
      const Eigen::MatrixXd& basis = bases_[level];
      y.head(basis.rows()) = basis * y.head(basis.rows());
    }
    return y;
  }

 private:
  std::vector<Eigen::MatrixXd> bases_;  ///< [Φ Ψ] of each level, in the scaling functions of the level before.
};

}  // namespace experiments
