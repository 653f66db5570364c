// Everyday operations in one call: any function of the operator, heat diffusion, and a split into bands.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/spectral/filtering.hpp"

namespace mcsfb {

/// g(λ), for λ within the bounds of the spectrum.
using SpectralFunction = std::function<double(double)>;

/// How a `SpectralFunction` becomes a polynomial.
struct FunctionOptions {
  /// The degree. If not given, it is the lowest that meets `tolerance`, and a function too rough for that is refused.
  std::optional<int> order{};
  bool damping = false;     ///< Suits a function with jumps. It needs an `order`.
  double tolerance = 1e-9;  ///< On the polynomial's error, relative to the function's largest value.
};

/// The settings of `split_bands`.
struct SplitOptions {
  int bands = BandOptions{}.bands;               ///< M, the number of bands.
  int order = 50;                                ///< Of the filters.
  BandLayout layout = BandOptions{}.layout;      ///< How the bands share the spectrum.
  bool adjust_ends = BandOptions{}.adjust_ends;  ///< Moves each end to where the eigenvalues are sparsest nearby.
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  int probes = 30;                   ///< Random vectors for the estimates of the spectrum.
  std::uint64_t seed = 0;            ///< Of all random choices.
  ProgressCallback progress{};       ///< Called during the set-up.
};

/// The result of `split_bands`.
template <class Scalar = double>
struct BandSplit {
  std::vector<double> band_ends{};      ///< M + 1 values.
  std::vector<double> counts{};         ///< About how many eigenvalues each band holds.
  std::vector<Matrix<Scalar>> parts{};  ///< h_m(A) f for each band. They sum to f.
};

namespace detail {

/// A sparse matrix, a matrix-free operator, or a `ChebyshevOperator`, which saves the set-up of each call.
template <class Op>
concept Filterable = std::same_as<Op, ChebyshevOperator<typename Op::Scalar>> || HermitianOperator<Op>;

template <Filterable Op>
Operator kernel_for(const Op& op) {
  if constexpr (std::same_as<Op, ChebyshevOperator<typename Op::Scalar>>) {
    return kernel_of(op);
  } else {
    return prepare(op, std::nullopt);
  }
}

/// The margin of estimated bounds can reach below a Laplacian's zero, where √λ is not defined and exp(-tλ) is huge.
/// `Op` is the serial operator or the distributed one.
template <class Op>
Op without_negative_margin(const Op& op) {
  const double overhang = -op.bounds().lower / op.bounds().width();
  constexpr double rounding = 1e-14;      // Of a bound that is meant to be zero.
  constexpr double widest_margin = 0.05;  // Beyond this, the operator has negative eigenvalues.
  if (overhang < rounding || overhang > widest_margin) return op;
  Op tight = op.with_bounds({0, op.bounds().upper});
  return bounds_hold(tight, tested_order) ? tight : op;
}

/// The shortest expansion that meets the tolerance at many points, the bounds among them.
inline ChebyshevFilter accurate_filter(SpectrumBounds bounds, const SpectralFunction& function, double tolerance) {
  constexpr int highest_order = 2048;  // Beyond this, the function most likely has a jump.
  constexpr int steps = 2 * highest_order;
  constexpr int first_order = 32;  // Enough for most smooth functions. Needless terms are dropped below.
  for (int order = first_order; order <= highest_order; order *= 2) {
    ChebyshevFilter filter = approximate_filter(bounds, function, order, false);
    double largest = 0;
    double error = 0;
    for (int step = 0; step <= steps; ++step) {
      const double lambda = std::lerp(bounds.lower, bounds.upper, static_cast<double>(step) / steps);
      const double value = function(lambda);
      require(is_finite(value), "the spectral function is NaN or infinite at ", lambda);
      largest = std::max(largest, std::abs(value));
      error = std::max(error, std::abs(value - filter(lambda)));
    }
    if (error > tolerance * largest) continue;
    while (filter.order() > 1 && (error += std::abs(filter.coefficients.back())) <= tolerance * largest) {
      filter.coefficients.pop_back();
    }
    return filter;
  }
  fail("no polynomial up to order ", highest_order, " meets the tolerance of ", tolerance,
       ": raise it or give an order, with damping if the function has a jump");
}

inline std::vector<ChebyshevFilter> expand(SpectrumBounds bounds, const std::vector<SpectralFunction>& functions,
                                           const FunctionOptions& options) {
  require_positive("tolerance", options.tolerance);
  require(options.order || !options.damping, "damping needs an order");
  std::vector<ChebyshevFilter> filters;
  filters.reserve(functions.size());
  for (const SpectralFunction& function : functions) {
    filters.push_back(options.order ? approximate_filter(bounds, function, *options.order, options.damping)
                                    : accurate_filter(bounds, function, options.tolerance));
  }
  return filters;
}

/// `Options` has the members of `SplitOptions`.
template <class Scalar, class Options>
BandSplit<Scalar> split_bands(const Operator& op, const Signals<Scalar>& signals, const Options& options) {
  require_signals(signals, op.vertices());
  BandSplit<Scalar> split;
  const BandOptions bands = band_options_of(options);
  require_valid(bands);
  const SpectralDensity density = estimate_density(
      op, {.order = options.order, .probes = options.probes, .seed = options.seed, .progress = options.progress});
  split.band_ends = design_bands(density, bands);
  for (std::size_t m = 1; m < split.band_ends.size(); ++m) {
    split.counts.push_back(density.count(split.band_ends[m - 1], split.band_ends[m]));
  }
  split.parts = filter_signals<Scalar>(op, polynomials_of(op, band_filters(split.band_ends, options.order)), signals);
  return split;
}

}  // namespace detail

/// g(A) f for each function g, all from one recurrence. `op` is a sparse matrix, a matrix-free operator or a
/// `ChebyshevOperator`. Throws `Error` for a function that is not finite, or too rough for `options.tolerance`.
template <detail::Filterable Op>
std::vector<Matrix<typename Op::Scalar>> apply_functions(const Op& op, const std::vector<SpectralFunction>& functions,
                                                         const Signals<typename Op::Scalar>& signals,
                                                         const FunctionOptions& options = {}) {
  const detail::Operator kernel = detail::without_negative_margin(detail::kernel_for(op));
  const auto filters = detail::expand(kernel.bounds(), functions, options);
  return detail::filter_signals<typename Op::Scalar>(kernel, detail::polynomials_of(kernel, filters), signals);
}

/// g(A) f, as in `apply_functions`.
template <detail::Filterable Op>
Matrix<typename Op::Scalar> apply_function(const Op& op, const SpectralFunction& function,
                                           const Signals<typename Op::Scalar>& signals,
                                           const FunctionOptions& options = {}) {
  return std::move(apply_functions(op, {function}, signals, options).front());
}

/// exp(-time · L) f. Throws `Error` for a negative time.
template <detail::Filterable Op>
Matrix<typename Op::Scalar> heat_diffusion(const Op& laplacian, const Signals<typename Op::Scalar>& signals,
                                           double time, const FunctionOptions& options = {}) {
  detail::require(detail::is_finite(time) && time >= 0, "the time must be finite and not negative, but is ", time);
  return apply_function(
      laplacian, [time](double lambda) { return std::exp(-time * lambda); }, signals, options);
}

/// The signal's part in each band, on all vertices. Throws `Error` for an invalid operator, signal or option.
template <detail::Filterable Op>
BandSplit<typename Op::Scalar> split_bands(const Op& op, const Signals<typename Op::Scalar>& signals,
                                           const SplitOptions& options = {}) {
  return detail::split_bands<typename Op::Scalar>(detail::kernel_for(op), signals, options);
}

}  // namespace mcsfb
