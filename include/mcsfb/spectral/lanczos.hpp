// The extreme Ritz values of an operator, by Spectra's implicitly restarted Lanczos method.
#pragma once

#include <Spectra/SymEigsSolver.h>
#include <Spectra/Util/Version.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/kernel/recurrence.hpp"

namespace mcsfb::detail {

/// S/2 + 3 for Spectra. Its spectrum lies in [2, 4], so it is never zero or of low rank, on which Spectra fails, and a
/// relative tolerance means the same at both ends.
class LanczosProduct {
 public:
  using Scalar = double;
  static constexpr double shift = 3;

  explicit LanczosProduct(const Operator& op) : recurrence_(op, 1) {}
  [[nodiscard]] Index rows() const { return recurrence_.op().rows(); }
  [[nodiscard]] Index cols() const { return rows(); }

  void perform_op(const double* x, double* y) const {
    recurrence_.chebyshev(1, [&](int step, Tiles tiles, Block<double>& term, const Block<double>& /*before*/) {
      const Index end = std::min(tiles.last_row(), rows());
      double* values = term.row(0);
      if (step == 0) std::copy(x + tiles.first_row(), x + end, values + tiles.first_row());
      for (Index i = tiles.first_row(); i < end && step == 1; ++i) y[i] = values[i] + shift * x[i];
    });
  }

 private:
  mutable Recurrence<double> recurrence_;
};

}  // namespace mcsfb::detail

// Half of the time that Spectra takes to compile goes on two virtual functions that are never called here, and on one
// inner product for each type of Eigen expression. Each specialization names `LanczosProduct`, so a program's own
// solvers are not affected. They rely on the internals of version 1.0.1, and any other version is used as it is.
/// @cond
#if SPECTRA_VERSION == 10001
namespace Spectra {

template <>
class ArnoldiOp<double, mcsfb::detail::LanczosProduct, IdentityBOp> {
 public:
  ArnoldiOp(const mcsfb::detail::LanczosProduct& op, const IdentityBOp& /*identity*/) : op_(&op) {}

  [[nodiscard]] Eigen::Index rows() const { return op_->rows(); }
  void perform_op(const double* x, double* y) const { op_->perform_op(x, y); }

  template <class X, class Y>
  [[nodiscard]] double inner_product(const X& x, const Y& y) const {
    return dot(x.data(), y.data());
  }

  template <class X>
  [[nodiscard]] double norm(const X& x) const {
    return std::sqrt(dot(x.data(), x.data()));
  }

  /// result = basisᵀ y
  template <class Basis, class Y, class Result>
  void trans_product(const Basis& basis, const Y& y, Result&& result) const {
    mcsfb::detail::parallel_for(basis.cols(), rows(), [&](Eigen::Index j) {
      result.data()[j] = dot(basis.data() + j * basis.outerStride(), y.data());
    });
  }

 private:
  double dot(const double* x, const double* y) const { return mcsfb::detail::dot_product(x, y, rows()); }

  const mcsfb::detail::LanczosProduct* op_;
};

/// `Lanczos` overrides it.
template <>
inline void Arnoldi<double, ArnoldiOp<double, mcsfb::detail::LanczosProduct, IdentityBOp>>::factorize_from(
    Index /*from_k*/, Index /*to_m*/, Index& /*op_counter*/) {
  mcsfb::detail::fail("the Arnoldi factorization is not compiled for this operator");
}

template <>
inline Eigen::MatrixXd SymEigsBase<mcsfb::detail::LanczosProduct, IdentityBOp>::eigenvectors(Index /*nvec*/) const {
  mcsfb::detail::fail("Ritz vectors are not compiled for this operator");
}

}  // namespace Spectra
#endif
/// @endcond

namespace mcsfb::detail {

/// The extreme Ritz values, which lie inside the spectrum, or nothing if Lanczos fails. It is a template so that only
/// its users compile Spectra.
template <class Product = LanczosProduct>
std::optional<SpectrumBounds> ritz_bounds(const Operator& op) {
  constexpr Index basis_size = 12;      // Each vector takes 8 bytes a row, and more of them save few products.
  constexpr Index most_restarts = 200;  // Far more than this tolerance needs. A failure only leaves looser bounds.
  constexpr double tolerance = 5e-3;    // On a residual. The Ritz values are then well within the margin of 1%.
  if (op.rows() < 3) return std::nullopt;
  Product product(op);
  Spectra::SymEigsSolver<Product> solver(product, 2, std::min(op.rows(), basis_size));
  solver.init();
  solver.compute(Spectra::SortRule::BothEnds, most_restarts, tolerance);
  if (solver.info() != Spectra::CompInfo::Successful) return std::nullopt;
  const Vector<double> values = solver.eigenvalues();  // The larger comes first.
  if (!is_finite(values[0]) || !is_finite(values[1])) return std::nullopt;
  const auto unscaled = [&](double value) { return op.centre() + (value - Product::shift) * op.bounds().width() / 2; };
  return SpectrumBounds{unscaled(values[1]), unscaled(values[0])};
}

}  // namespace mcsfb::detail
