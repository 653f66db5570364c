// An interval that holds the spectrum: estimated by Lanczos, and tested by the recurrence that relies on it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/kernel/recurrence.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/spectral/lanczos.hpp"

namespace mcsfb::detail {

/// Every operator's bounds have been tested to this order.
inline constexpr int tested_order = 192;

inline bool proven_by_gershgorin(const Operator& op) {
  const SpectrumBounds rough = op.layout().rough_bounds;
  return !op.layout().matrix_free() && op.bounds().lower <= rough.lower && op.bounds().upper >= rough.upper;
}

/// Compares ‖x‖² with ‖T_k(A) x‖², which cannot be larger if the bounds hold. An eigenvalue just outside does no harm.
inline bool norm_stayed_bounded(double before, double after) {
  constexpr double most_growth = 1.5;
  return is_finite(after) && after <= most_growth * before;
}

/// The runs that test bounds for an order. Two short ones come first, which cannot overflow.
inline std::array<int, 3> test_runs(int order) {
  return {2, 12, order};
}

/// |T_k| ≤ 1 on the interval and grows exponentially beyond it, so a random vector's norm shows any eigenvalue that
/// lies far enough outside to matter at this order.
inline bool test_bounds(const Operator& op, int order) {
  Recurrence<double> recurrence(op, 1);
  const Random random(2);
  for (const int steps : test_runs(order)) {
    recurrence.chebyshev(steps, [&](int step, Tiles tiles, Block<double>& term, const Block<double>& /*before*/) {
      if (step == 0) fill_probes(op, term, tiles, random);
    });
    Block<double>& term = recurrence.result();
    const double after = inner_products(term, term)[0];
    fill_probes(op, term, random);
    if (!norm_stayed_bounded(inner_products(term, term)[0], after)) return false;
  }
  return true;
}

/// `test_bounds`, unless the answer is known.
inline bool bounds_hold(const Operator& op, int order) {
  if (proven_by_gershgorin(op)) return true;
  BoundsCache& cache = op.layout().tested_bounds;
  if (const std::optional<bool> known = cache.find(op.bounds(), order)) return *known;
  const bool held = test_bounds(op, order);
  cache.add(op.bounds(), order, held);
  return held;
}

/// `Op`, here and below, is the serial operator or the distributed one, each with its own `bounds_hold`.
template <class Op>
void require_bounds_hold(const Op& op, int order) {
  require(bounds_hold(op, order), "the spectrum bounds [", op.bounds().lower, ", ", op.bounds().upper,
          "] are too narrow: the operator has an eigenvalue outside them");
}

/// An interval needs a width, which a multiple of the identity does not give it.
inline SpectrumBounds widened(SpectrumBounds bounds) {
  const double size = std::max(std::abs(bounds.lower), std::abs(bounds.upper));
  constexpr double rounding = 1e-12;  // Relative to the ends.
  if (bounds.width() <= rounding * size) bounds.upper += size > 0 ? size : 1;
  return bounds;
}

/// `inner` with a margin of 1%, or more if the test asks for it, but within the bounds of `rough` if those are proven.
template <class Op>
Op with_margin(const Op& rough, SpectrumBounds inner, bool rough_is_proven) {
  constexpr double least_margin = 0.01;  // Of the width, which the converged Ritz values miss by less.
  constexpr int attempts = 8;            // Each has four times the margin, so the last has 160 times the width.
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const double margin = std::ldexp(least_margin, 2 * attempt) * inner.width();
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
  constexpr double least_width = 1e-6;  // Of the rough one. Closer Ritz values may be one eigenvalue found twice.
  constexpr double loose =
      3;  // Lanczos resolves a fixed share of its interval, so one this much wider needs a second run.
  const auto has_width = [&] { return ritz && ritz->width() > least_width * rough.bounds().width(); };
  if (has_width() && ritz->width() < rough.bounds().width() / loose)
    ritz = ritz_bounds<Product>(rough.with_bounds(*ritz));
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
