// A polynomial bank that inverts all its bands together, for lossless and for compressed coefficients.
#pragma once

#include <algorithm>
#include <memory>
#include <type_traits>
#include <utility>

#include "mcsfb/solve/joint_synthesis.hpp"
#include "mcsfb/transform/joint/design_check.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb::detail {

class JointBank : public PolynomialBank {
 public:
  JointBank(Operator kernel, std::shared_ptr<const Design> stored)
      : PolynomialBank(std::move(kernel), std::move(stored)),
        scales_(sample_scales(op(), atoms(),
                              atom_scales(op(), atoms().filters(), design()->seed, scaling_of(*design())))) {}

  /// The signal for `values`, which belong to this bank's design, without the mean.
  template <class Scalar>
  [[nodiscard]] Synthesis<Scalar> invert(Matrix<Scalar> values, const SynthesisOptions& options,
                                         const ProgressCallback& progress) const {
    using Real = RealOf<Scalar>;
    const StoppingRule rule = stopping_rule<Real>(options);
    const auto units = normalize_columns(values);
    Synthesis<Scalar> result{{}, Matrix<Scalar>(op().vertices(), values.cols())};
    for_groups<Real>(values.cols(), [&](Index first, int count) {
      ScaledAtoms<Real> scaled(op(), atoms(), scales_, count);
      Block<Real> samples = scaled.make_samples();
      Block<Real> solution = scaled.make_signals();
      load_rows(read_parts(values), first, atoms().source(), samples);
      scaled.scale(samples, samples);
      const auto after_iteration = [&](CgStep /*step*/, double done) {
        report(progress, "synthesizing",
               (static_cast<double>(first) + count * done) / static_cast<double>(values.cols()));
      };
      for (const SolveReport& one : solve_jointly<Real>(scaled, samples, solution, rule, after_iteration)) {
        keep_worst(result, one);
      }
      store_rows(solution, op().layout().position, write_parts(result.signal), first);
    });
    report(progress, "synthesizing", 1);
    restore_columns(result.signal, units);
    if (design()->method == Method::lossless) {
      // Without a passed check, no residual vouches for the signal.
      result.converged =
          result.converged && design()->check.passed &&
          survives_rounding<Real>(rule.smallest_singular_value, options.tolerance.value_or(lossless_error<Real>));
    }
    return result;
  }

  /// The design's check if it holds for the atoms as they are, and else a new one.
  [[nodiscard]] DesignCheck verified_check(const ProgressCallback& progress) const {
    const DesignCheck& claimed = design()->check;
    if (design()->method != Method::lossless || !claimed.passed) return claimed;
    constexpr int stream = -3;  // The set-up uses the streams above this.
    const Random random = Random(design()->seed).fork(stream);
    const auto scaled = [&] { return ScaledAtoms<double>(op(), atoms(), scales_, 1); };
    return confirm_singular_value(scaled(), claimed.smallest_singular_value, random, iteration_limit(claimed), progress)
               ? claimed
               : measure_design(scaled(), random, iteration_limit(claimed), progress);
  }

 private:
  static AtomScaling scaling_of(const Design& design) {
    const bool is_basis = design.method == Method::lossless && design.check.passed && design.atoms() == design.vertices;
    return is_basis ? AtomScaling::accurate : AtomScaling::rough;
  }

  template <class Real>
  [[nodiscard]] StoppingRule stopping_rule(const SynthesisOptions& options) const {
    constexpr double pursuit_tolerance = std::is_same_v<Real, float> ? 1e-5 : 1e-8;  // Far below compression's loss.
    const DesignCheck& check = design()->check;
    const bool is_pursuit = design()->method == Method::pursuit;
    const bool passed = check.passed && !is_pursuit;
    const StoppingRule rule{options.tolerance.value_or(is_pursuit ? pursuit_tolerance : lossless_tolerance<Real>),
                            options.max_iterations.value_or(iteration_limit(check)),
                            passed ? check.smallest_singular_value : 0, passed};
    require_positive("tolerance", rule.tolerance);
    require_in_range("max_iterations", rule.max_iterations, 1, limits::iterations);
    return rule;
  }

  Vector<float> scales_;
};

/// The bank for a design that the caller brought, which may have been edited since its check.
inline std::shared_ptr<const JointBank> verified_bank(const Operator& op, const std::shared_ptr<const Design>& design,
                                                      const ProgressCallback& progress) {
  auto bank = std::make_shared<const JointBank>(op, design);
  const DesignCheck check = bank->verified_check(progress);
  if (check == design->check) return bank;
  auto corrected = std::make_shared<Design>(*design);
  corrected->check = check;
  return std::make_shared<const JointBank>(op, std::move(corrected));
}

}  // namespace mcsfb::detail
