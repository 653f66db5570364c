// Fills in missing values with the smoothest signal that has the known ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/apps/neighbour_means.hpp"
#include "mcsfb/apps/operations.hpp"
#include "mcsfb/solve/conjugate_gradient.hpp"
#include "mcsfb/spectral/wide.hpp"

namespace mcsfb {

struct InpaintOptions {
  /// p in the energy fᴴ L (D⁻¹ L + τ)ᵖ⁻¹ f, where D is the diagonal of L. With 1, each value is the mean of its
  /// neighbours, and a wide hole takes fewer iterations. With 2, slopes carry on into a hole.
  int smoothness = 2;
  /// τ. With less, slopes carry farther. With none, a group that hangs by a weak edge can get any value, however large.
  double tension = 0.5;
  double tolerance = 1e-8;  ///< On the residual, relative to that of the first guess.
  int max_iterations = 20'000;
  ProgressCallback progress{};
};

/// With several signals, the report is that of the worst.
template <class Scalar = double>
struct Inpainted : SolveReport {
  Matrix<Scalar> signal{};  ///< The known values are unchanged.
  Index missing = 0;        ///< How many were filled in, over all signals.
};

namespace detail {

template <class Scalar>
bool is_nan(const Scalar& value) {
  return std::isnan(std::real(value)) || std::isnan(std::imag(value));
}

/// The first guess: breadth first from the known values, each vertex takes the mean of its neighbours that have one.
template <class Scalar>
void spread_known_values(const RowMajorSparse<double>& means, Matrix<Scalar>& signals, Index column) {
  auto signal = signals.col(column);
  std::vector<Index> queue;
  std::vector<bool> queued(signal.size());
  for (Index i = 0; i < signal.size(); ++i) {
    queued[i] = !is_nan(signal[i]);
    if (queued[i]) queue.push_back(i);
  }
  require(!queue.empty(), "every value of signal ", column, " is missing");
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Index i = queue[next];
    Scalar sum = 0;
    double total = 0;
    for (RowMajorSparse<double>::InnerIterator entry(means, i); entry; ++entry) {
      if (!queued[entry.col()]) queue.push_back(entry.col());
      queued[entry.col()] = true;
      if (is_nan(signal[entry.col()])) continue;
      sum += entry.value() * signal[entry.col()];
      total += entry.value();
    }
    if (is_nan(signal[i])) signal[i] = total > 0 ? sum / total : sum;
  }
  require(std::ssize(queue) == signal.size(), "vertex ", std::ranges::find(queued, false) - queued.begin(),
          " (counting from 0) has no path to a known value of signal ", column,
          ": each component of the graph needs one");
}

/// Minimizes uᴴ φ(S) u over the entries that `unknown` marks with 1, starting from `values`.
inline SolveReport minimize_energy(const Operator& op, const Polynomials& penalty, Block<double>& values,
                                   const Block<double>& unknown, const InpaintOptions& options,
                                   const std::function<void(int)>& after_iteration) {
  Recurrence<double> recurrence(op, values.vectors());
  const Polynomials penalties = penalty.replicate(1, values.vectors());
  LinearSystem<double> system;
  system.multiply = [&](const Block<double>& x, Block<double>& y) {
    filter_each(recurrence, penalties, x, y);
    y.for_tiles(
        [&](Tiles tiles) { y.for_lines(tiles, [&](Index at) { y.set_line(at, y.line(at) * unknown.line(at)); }); });
  };
  system.precondition = [](const Block<double>& r, Block<double>& z) { z.assign(r); };  // S has a unit diagonal.
  Block<double> residual = recurrence.make_block();
  system.multiply(values, residual);
  residual.combine(for_all_vectors(-1), for_all_vectors(0), residual);
  const PerVector start = inner_products(residual, residual);
  const PerVector sizes = inner_products(values, values);
  for (int j = 0; j < values.vectors(); ++j) {
    // A guess that is right up to rounding needs no work.
    system.right_hand_norms[j] = std::max(std::sqrt(start[j]), 1e-6 * std::sqrt(sizes[j]));
  }
  SolveReport worst;
  for (const SolveReport& report :
       conjugate_gradient(system, values, residual, options.tolerance, options.max_iterations, after_iteration)) {
    keep_worst(worst, report);
  }
  return worst;
}

/// Solves for u = √D f, whose energy is uᴴ S (S + τ)ᵖ⁻¹ u with S = D^-½ L D^-½, which evens out the degrees.
template <class Scalar>
Inpainted<Scalar> fill_missing(const RowMajorSparse<Scalar>& laplacian, Matrix<Scalar> signals,
                               const InpaintOptions& options) {
  constexpr std::string_view stage = "filling in the missing values";
  require_in_range("smoothness", options.smoothness, 1, 4);
  require_in_range("tension", options.tension, 0, 1000);
  require_valid(InterpolationOptions{.tolerance = options.tolerance, .max_iterations = options.max_iterations});
  Vector<double> roots = laplacian.diagonal().real();
  require(roots.minCoeff() >= 0, "inpainting needs a Laplacian, but the matrix has a negative diagonal entry");
  roots = (roots.array() > 0).select(roots.cwiseSqrt(), 1);
  Matrix<Scalar> unknown = Matrix<Scalar>::Zero(signals.rows(), signals.cols());
  Matrix<Scalar> known = signals;
  Inpainted<Scalar> result;
  for (Index i = 0; i < signals.size(); ++i) {
    if (!is_nan(signals(i))) continue;
    write_parts(unknown).reshaped().segment(i * parts_of<Scalar>, parts_of<Scalar>).setOnes();
    known(i) = 0;
    ++result.missing;
  }
  require_signals(known, laplacian.rows());
  const RowMajorSparse<double> means = neighbour_means(laplacian);
  for (Index j = 0; j < signals.cols(); ++j) spread_known_values(means, signals, j);

  const Vector<Scalar> inverse_roots = roots.cwiseInverse();
  const RowMajorSparse<Scalar> scaled = inverse_roots.asDiagonal() * laplacian * inverse_roots.asDiagonal();
  const Operator op = kernel_for(scaled);
  require(op.bounds().lower > -op.bounds().width() / 5, "inpainting needs a Laplacian, but the matrix is indefinite");
  const auto energy = [&](double lambda) {
    return lambda * std::pow(lambda + options.tension, options.smoothness - 1);
  };
  const Polynomials penalty = polynomials_of(op, expand(op.bounds(), {energy}, {.order = options.smoothness}));
  roots /= roots.maxCoeff();
  const auto units = normalize_columns(signals);
  signals.array().colwise() *= roots.template cast<Scalar>().array();
  for_groups<double>(signals.cols(), [&](Index first, int count) {
    Block<double> values(op.rows(), count);
    Block<double> mask(op.rows(), count);
    load_rows(read_parts(signals), first, op.layout().source, values);
    load_rows(read_parts(unknown), first, op.layout().source, mask);
    const auto after_iteration = [&](int iterations) {
      const double done = static_cast<double>(first) + static_cast<double>(count) * iterations / options.max_iterations;
      report(options.progress, stage, done / static_cast<double>(signals.cols()));
    };
    keep_worst(result, minimize_energy(op, penalty, values, mask, options, after_iteration));
    store_rows(values, op.layout().position, write_parts(signals), first);
  });
  report(options.progress, stage, 1);
  signals.array().colwise() *= roots.cwiseInverse().template cast<Scalar>().array();
  restore_columns(signals, units);
  result.signal = (unknown.real().array() > 0).select(signals, known);
  return result;
}

}  // namespace detail

/// NaN marks a missing value, and each signal may miss its own. The solver works in double precision.
template <SparseOperator Sparse>
Inpainted<typename Sparse::Scalar> inpaint(const Sparse& laplacian, const Signals<typename Sparse::Scalar>& signals,
                                           const InpaintOptions& options = {}) {
  using Scalar = typename Sparse::Scalar;
  using Wide = detail::WideOf<Scalar>;
  const Inpainted<Wide> wide =
      detail::fill_missing<Wide>(detail::widened_copy(laplacian), signals.template cast<Wide>(), options);
  Inpainted<Scalar> result{wide, wide.signal.template cast<Scalar>(), wide.missing};
  detail::require_no_overflow(result.signal);
  return result;
}

}  // namespace mcsfb
