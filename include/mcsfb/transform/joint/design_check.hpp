// The round trip of fresh random signals by which a lossless design proves itself.
//
// A small residual says nothing of a direction that the atoms do not see. A random signal has a share of every
// direction, and here its error is known. If that is negligible, CG has met every singular value on the way, so the
// smallest Ritz value is close to σ_min, and later residuals can be turned into bounds on the error.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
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
  return 4 * static_cast<double>(std::numeric_limits<Real>::epsilon()) <= smallest_singular_value * error;
}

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
  constexpr double least_residual = 3e-14;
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

/// The design's σ_min, with its lowest 32 bits replaced by a checksum of the others and of all that fixes the atoms.
/// A check vouches for a design only while its σ_min has this value. That moves an estimate by less than 1e-6 of
/// itself, and needs no room in a `Design` or a file. A design without the checksum, edited or from version 0.1, is
/// checked again.
inline double with_checksum(const Design& design) {
  constexpr std::uint64_t low_bits = 0xFFFFFFFFU;
  const std::uint64_t high = std::bit_cast<std::uint64_t>(design.check.smallest_singular_value) & ~low_bits;
  Random hash = Random(high).fork(design.seed).fork(design.order).fork(design.damping ? 1 : 0).fork(design.vertices);
  for (const double form : design.fingerprint.forms) hash = hash.fork(std::bit_cast<std::uint64_t>(form));
  for (const double end : design.band_ends) hash = hash.fork(std::bit_cast<std::uint64_t>(end));
  for (const auto& set : design.sets) {
    hash = hash.fork(set.size());
    for (const Index vertex : set) hash = hash.fork(vertex);
  }
  return std::bit_cast<double>(high | (hash.bits() & low_bits));
}

/// `check` was made on the design as it stands.
inline void record_check(Design& design, const DesignCheck& check) {
  design.check = check;
  if (check.passed) design.check.smallest_singular_value = with_checksum(design);
}

}  // namespace mcsfb::detail
