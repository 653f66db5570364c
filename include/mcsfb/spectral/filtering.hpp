// Applies polynomial filters to signals, all in one recurrence.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/spectral/chebyshev_operator.hpp"
#include "mcsfb/spectral/filter.hpp"

namespace mcsfb {
namespace detail {

/// The filters' coefficients side by side, once they are known to be made for `bounds`.
inline Polynomials polynomials_of(SpectrumBounds bounds, const std::vector<ChebyshevFilter>& filters) {
  require_in_range("the number of filters", std::ssize(filters), 1, limits::bands);
  int order = 1;
  for (const ChebyshevFilter& filter : filters) {
    require(filter.bounds == bounds, "a filter was made for the bounds [", filter.bounds.lower, ", ",
            filter.bounds.upper, "], but the operator's are [", bounds.lower, ", ", bounds.upper, "]");
    require(all_finite(filter.coefficients.data(), filter.coefficients.size()),
            "a filter has a NaN or infinite coefficient");
    order = std::max(order, filter.order());
  }
  require_in_range("order", order, 1, limits::order);
  Polynomials table(order + 1, std::ssize(filters));
  for (Index m = 0; m < table.cols(); ++m) {
    for (int k = 0; k <= order; ++k) table(k, m) = k <= filters[m].order() ? filters[m].coefficients[k] : 0;
  }
  return table;
}

/// Also tests the bounds of `op` at the filters' order.
inline Polynomials polynomials_of(const Operator& op, const std::vector<ChebyshevFilter>& filters) {
  Polynomials table = polynomials_of(op.bounds(), filters);
  require_order(op, order_of(table));
  return table;
}

template <class Scalar>
std::vector<Matrix<Scalar>> filter_signals(const Operator& op, const Polynomials& filters,
                                           const Signals<Scalar>& signals) {
  using Real = RealOf<Scalar>;
  require_signals(signals, op.vertices());
  std::vector<Matrix<Scalar>> outputs(filters.cols());
  for (auto& output : outputs) output = large_matrix<Scalar>(signals.rows(), signals.cols());
  for_independent_groups<Real>(op, signals.cols(), [&](Recurrence<Real>& recurrence, Index first) {
    std::vector<Block<Real>> blocks = make_blocks(recurrence, filters.cols());
    const auto load = [&](Block<Real>& x, Tiles tiles) {
      load_rows(read_parts(signals), first, op.layout().source, x, tiles);
    };
    filter_block<Real>(recurrence, filters, load, blocks);
    for (Index m = 0; m < filters.cols(); ++m) {
      store_rows(blocks[m], op.layout().position, write_parts(outputs[m]), first);
    }
  });
  for (const auto& output : outputs) require_no_overflow(output);
  return outputs;
}

}  // namespace detail

/// h_m(A) f for each filter, all from one recurrence. Throws `Error` for a filter that was made for other bounds, or
/// for a signal of the wrong length or with a value that is not finite.
template <class Scalar>
std::vector<Matrix<Scalar>> apply_filters(const ChebyshevOperator<Scalar>& op,
                                          const std::vector<ChebyshevFilter>& filters, const Signals<Scalar>& signals) {
  const detail::Operator& kernel = detail::kernel_of(op);
  return detail::filter_signals<Scalar>(kernel, detail::polynomials_of(kernel, filters), signals);
}

/// h(A) f, as in `apply_filters`.
template <class Scalar>
Matrix<Scalar> apply_filter(const ChebyshevOperator<Scalar>& op, const ChebyshevFilter& filter,
                            const Signals<Scalar>& signals) {
  return std::move(apply_filters(op, {filter}, signals).front());
}

/// Σ h_m(A) inputs[m], the adjoint of `apply_filters`. Throws `Error` as that does, or if the inputs differ in shape or
/// are not one for each filter.
template <class Scalar>
Matrix<Scalar> apply_filters_adjoint(const ChebyshevOperator<Scalar>& op, const std::vector<ChebyshevFilter>& filters,
                                     const std::vector<Matrix<Scalar>>& inputs) {
  using Real = detail::RealOf<Scalar>;
  const detail::Operator& kernel = detail::kernel_of(op);
  const detail::Polynomials table = detail::polynomials_of(kernel, filters);
  detail::require(inputs.size() == filters.size(), "there are ", inputs.size(), " inputs for ", filters.size(),
                  " filters");
  for (const auto& input : inputs) {
    detail::require_signals(input, op.rows());
    detail::require(input.cols() == inputs[0].cols(), "the inputs differ in their number of columns");
  }
  Matrix<Scalar> sum(op.rows(), inputs[0].cols());
  detail::for_groups<Real>(sum.cols(), [&](Index first, int count) {
    detail::Recurrence<Real> recurrence(kernel, count);
    auto blocks = detail::make_blocks(recurrence, table.cols());
    for (Index m = 0; m < table.cols(); ++m) {
      detail::load_rows(detail::read_parts(inputs[m]), first, kernel.layout().source, blocks[m]);
    }
    detail::combine_blocks<Real>(recurrence, table, blocks);
    detail::store_rows(recurrence.result(), kernel.layout().position, detail::write_parts(sum), first);
  });
  detail::require_no_overflow(sum);
  return sum;
}

}  // namespace mcsfb
