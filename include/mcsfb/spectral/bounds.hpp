// An interval that holds the spectrum: estimated by Lanczos, and tested by the recurrence that relies on it.
#pragma once

#include <Spectra/SymEigsSolver.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/kernel/recurrence.hpp"
#include "mcsfb/kernel/transfer.hpp"

namespace mcsfb::detail {

/// Every operator's bounds have been tested to this order.
inline constexpr int tested_order = 192;

inline bool proven_by_gershgorin(const Operator& op) {
  const SpectrumBounds rough = op.layout().rough_bounds;
  return !op.layout().matrix_free() && op.bounds().lower <= rough.lower && op.bounds().upper >= rough.upper;
}

/// |T_k| ≤ 1 on the interval and grows exponentially beyond it, so a random vector's norm shows any eigenvalue that
/// lies far enough outside to matter at this order. The run stops early, before it can overflow, if it is plain.
inline bool bounds_hold(const Operator& op, int order) {
  if (proven_by_gershgorin(op)) return true;
  Recurrence<double> recurrence(op, 1);
  const Random random(2);
  for (const int steps : {2, 12, order}) {
    recurrence.chebyshev(steps, [&](int step, Tiles tiles, Block<double>& term, const Block<double>& /*before*/) {
      if (step == 0) fill_probes(op, term, tiles, random);
    });
    Block<double>& term = recurrence.result();
    const double after = inner_products(term, term)[0];
    fill_probes(op, term, random);
    if (!(after <= 1.5 * inner_products(term, term)[0])) return false;
  }
  return true;
}

/// `Op`, here and below, is the serial operator or the distributed one, each with its own `bounds_hold`.
template <class Op>
void require_bounds_hold(const Op& op, int order) {
  require(bounds_hold(op, order), "the spectrum bounds [", op.bounds().lower, ", ", op.bounds().upper,
          "] are too narrow: the operator has an eigenvalue outside them");
}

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

/// The extreme Ritz values, which lie inside the spectrum, or nothing if Lanczos fails.
template <class Product = LanczosProduct>
std::optional<SpectrumBounds> ritz_bounds(const Operator& op) {
  if (op.rows() < 3) return std::nullopt;
  Product product(op);
  Spectra::SymEigsSolver<Product> solver(product, 2, std::min<Index>(op.rows(), 12));
  solver.init();
  solver.compute(Spectra::SortRule::BothEnds, 200, 5e-3);
  if (solver.info() != Spectra::CompInfo::Successful) return std::nullopt;
  const Vector<double> values = solver.eigenvalues();
  if (!values.allFinite()) return std::nullopt;
  const auto unscaled = [&](double value) { return op.centre() + (value - Product::shift) * op.bounds().width() / 2; };
  return SpectrumBounds{unscaled(values.minCoeff()), unscaled(values.maxCoeff())};
}

/// An interval needs a width, which a multiple of the identity does not give it.
inline SpectrumBounds widened(SpectrumBounds bounds) {
  const double size = std::max(std::abs(bounds.lower), std::abs(bounds.upper));
  if (bounds.width() <= 1e-12 * size) bounds.upper += size > 0 ? size : 1;
  return bounds;
}

/// `inner` with a margin of 1%, or more if the test asks for it, but within the bounds of `rough` if those are proven.
template <class Op>
Op with_margin(const Op& rough, SpectrumBounds inner, bool rough_is_proven) {
  for (int attempt = 0; attempt < 8; ++attempt) {
    const double margin = std::ldexp(0.01, 2 * attempt) * inner.width();
    SpectrumBounds bounds{inner.lower - margin, inner.upper + margin};
    if (rough_is_proven) {
      bounds = {std::max(bounds.lower, rough.bounds().lower), std::min(bounds.upper, rough.bounds().upper)};
    }
    Op op = rough.with_bounds(bounds);
    if (bounds_hold(op, tested_order)) return op;
  }
  fail("no spectrum bounds were found: the operator does not act as a fixed Hermitian matrix");
}

/// The Ritz values with a margin, and never beyond Gershgorin's interval.
template <class Product = LanczosProduct>
Operator with_estimated_bounds(const std::shared_ptr<const Layout>& layout) {
  const Operator rough(layout, widened(layout->rough_bounds));
  std::optional<SpectrumBounds> ritz = ritz_bounds<Product>(rough);
  const auto has_width = [&] { return ritz && ritz->width() > 1e-6 * rough.bounds().width(); };
  // Lanczos resolves a fixed share of its interval, so a loose interval calls for a second look.
  if (has_width() && ritz->width() < rough.bounds().width() / 3) ritz = ritz_bounds<Product>(rough.with_bounds(*ritz));
  return with_margin(rough, has_width() ? *ritz : rough.bounds(), !layout->matrix_free());
}

inline Operator with_given_bounds(std::shared_ptr<const Layout> layout, SpectrumBounds bounds) {
  Operator op(std::move(layout), bounds);
  require_bounds_hold(op, tested_order);
  return op;
}

template <HermitianOperator Op>
Operator prepare(const Op& op, const std::optional<SpectrumBounds>& bounds) {
  if (bounds) require_bounds(*bounds);
  return bounds ? with_given_bounds(layout_of(op), *bounds) : with_estimated_bounds(layout_of(op));
}

/// Polynomials of this order are safe on `op`.
template <class Op>
void require_order(const Op& op, int order) {
  require_in_range("order", order, 1, limits::order);
  if (order > tested_order) require_bounds_hold(op, order);
}

}  // namespace mcsfb::detail
