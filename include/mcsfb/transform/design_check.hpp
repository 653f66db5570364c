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

/// Rounding errors in the coefficients grow by 1/σ_min, and no iteration takes them back.
template <class Real>
bool survives_rounding(double smallest_singular_value, double error = lossless_error<Real>) {
  return 4 * static_cast<double>(std::numeric_limits<Real>::epsilon()) <= smallest_singular_value * error;
}

template <class Real>
DesignCheck round_trip(const ChosenAtoms& chosen, const Random& random, const StoppingRule& rule,
                       const ProgressCallback& progress) {
  ScaledAtoms<Real> atoms = chosen.scaled<Real>(1);
  Block<Real> signal = atoms.make_signals();
  Block<Real> samples = atoms.make_samples();
  Block<Real> error = atoms.make_signals();
  fill_probes(chosen.op, signal, random);
  atoms.analyze(signal, samples);
  LanczosMatrix lanczos;
  const SolveReport report =
      solve_jointly<Real>(atoms, samples, error, rule, [&](const LeastSquares<Real>& solver, double done) {
        lanczos.add_step(solver.length()[0], solver.momentum()[0]);
        detail::report(progress, "checking the round trip", done);
      })[0];
  error.combine(for_all_vectors(1), for_all_vectors(-1), signal);
  const double nmse = inner_products(error, error)[0] / inner_products(signal, signal)[0];
  return {report.converged && std::sqrt(nmse) <= lossless_error<Real> / 2, report.iterations, nmse,
          lanczos.smallest_singular_value()};
}

/// One signal in double precision finds σ_min, and another is synthesized as the bank's users' will be.
template <class Real>
DesignCheck check_design(const ChosenAtoms& chosen, const Random& random, int max_iterations,
                         const ProgressCallback& progress) {
  DesignCheck first = round_trip<double>(chosen, random.fork(0), {3e-14, max_iterations}, progress);
  const double sigma = 0.8 * first.smallest_singular_value;  // A Ritz value lies a little above.
  first.passed = first.passed && survives_rounding<Real>(sigma);
  if (!first.passed) return first;
  const DesignCheck second =
      round_trip<Real>(chosen, random.fork(1), {lossless_tolerance<Real>, max_iterations, sigma}, progress);
  return {second.passed, second.iterations, std::max(first.nmse, second.nmse), sigma};
}

}  // namespace mcsfb::detail
