// The round trip of fresh random signals by which a lossless design proves itself.
//
// A small residual says nothing of a direction that the atoms do not see. A random signal has a share of every
// direction, and here its error is known. If that is negligible, CG has met every singular value on the way, so the
// smallest Ritz value is close to σ_min, and later residuals can be turned into bounds on the error.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>
#include <utility>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/sampling/dictionary.hpp"
#include "mcsfb/solve/joint_synthesis.hpp"
#include "mcsfb/transform/design.hpp"

namespace mcsfb::detail {

/// The relative error that counts as lossless.
template <class Real>
inline constexpr double lossless_error = std::is_same_v<Real, float> ? 1e-4 : 1e-10;

/// What synthesis aims for, which leaves room for rounding.
template <class Real>
inline constexpr double lossless_tolerance = lossless_error<Real> / 5;

/// A Ritz value lies a little above σ_min, so a check records this share of it.
inline constexpr double ritz_margin = 0.8;

/// Rounding errors in the coefficients grow by 1/σ_min, and no iteration takes them back.
template <class Real>
bool survives_rounding(double smallest_singular_value, double error = lossless_error<Real>) {
  constexpr auto rounding = 4 * static_cast<double>(std::numeric_limits<Real>::epsilon());  // Of one analysis.
  return rounding <= smallest_singular_value * error;
}

/// Analyzes and synthesizes a random signal. It passes within half of the lossless error, which leaves a margin.
template <class Real>
DesignCheck round_trip(ScaledAtoms<Real> atoms, const Random& random, const StoppingRule& rule,
                       const ProgressCallback& progress) {
  Block<Real> signal = atoms.make_signals();
  Block<Real> samples = atoms.make_samples();
  Block<Real> error = atoms.make_signals();
  fill_probes(atoms.op(), signal, random);
  atoms.analyze(signal, samples);
  LanczosMatrix lanczos;
  const SolveReport report = solve_jointly<Real>(atoms, samples, error, rule, [&](CgStep step, double done) {
    lanczos.add_step(step);
    detail::report(progress, "checking the round trip", done);
  })[0];
  error.combine(for_all_vectors(1), for_all_vectors(-1), signal);
  const double nmse = inner_products(error, error)[0] / inner_products(signal, signal)[0];
  return {report.converged && is_finite(nmse) && std::sqrt(nmse) <= lossless_error<Real> / 2, report.iterations, nmse,
          ritz_margin * lanczos.smallest_singular_value()};
}

/// A round trip in double precision, almost down to rounding, which finds σ_min.
inline DesignCheck measure_design(ScaledAtoms<double> atoms, const Random& random, int max_iterations,
                                  const ProgressCallback& progress) {
  constexpr double least_residual = 3e-14;  // About 100 ε, which the true residual still reaches.
  return round_trip(std::move(atoms), random, {least_residual, max_iterations, 0, true}, progress);
}

/// One signal finds σ_min, and another is synthesized as the bank's users' will be.
template <class Real>
DesignCheck check_design(const ChosenAtoms& chosen, const Random& random, int max_iterations,
                         const ProgressCallback& progress) {
  DesignCheck first = measure_design(chosen.scaled<double>(1), random.fork(0), max_iterations, progress);
  const double sigma = first.smallest_singular_value;
  first.passed = first.passed && survives_rounding<Real>(sigma);
  if (!first.passed) return first;
  const DesignCheck second = round_trip(chosen.scaled<Real>(1), random.fork(1),
                                        {lossless_tolerance<Real>, max_iterations, sigma, true}, progress);
  return {second.passed, second.iterations, std::max(first.nmse, second.nmse), sigma};
}

/// Whether `sigma`, from an earlier check, is a lower bound on the singular values of these atoms. A random signal is
/// recovered until the bound promises a small error. A weaker direction then shows in the Ritz values or in the error.
inline bool confirm_singular_value(ScaledAtoms<double> atoms, double sigma, const Random& random, int max_iterations,
                                   const ProgressCallback& progress) {
  // The signal has about 1 in each direction, so this is also the chance that a lost direction goes unseen.
  constexpr double largest_error = 1e-4;
  const double tolerance = largest_error / std::sqrt(static_cast<double>(atoms.op().rows()));
  const DesignCheck found = round_trip(std::move(atoms), random, {tolerance, max_iterations, sigma, true}, progress);
  return is_finite(found.nmse) && std::sqrt(found.nmse) <= tolerance &&
         found.smallest_singular_value >= ritz_margin * sigma;
}

}  // namespace mcsfb::detail
