// A polynomial bank that inverts all its bands together, for lossless and for compressed coefficients.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "mcsfb/solve/joint_synthesis.hpp"
#include "mcsfb/transform/design_check.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb::detail {

class JointBank : public PolynomialBank {
 public:
  JointBank(Operator kernel, std::shared_ptr<const Design> stored)
      : PolynomialBank(std::move(kernel), std::move(stored)),
        scales_(sample_scales(op(), atoms(), atom_scales(op(), atoms().filters(), design()->seed))) {}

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
      const auto after_iteration = [&](const LeastSquares<Real>& /*solver*/, double done) {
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

  /// tr(h²)/tr(h) for each band, from the moments: T_j T_k = (T_{j+k} + T_{|j-k|})/2.
  [[nodiscard]] std::vector<double> band_resolution() const {
    const Polynomials& filters = atoms().filters();
    const int order = order_of(filters);
    const std::vector<double> moments = trace_moments(op(), {.order = 2 * order, .seed = design()->seed});
    std::vector<double> ratios;
    for (Index m = 0; m < filters.cols(); ++m) {
      double trace = 0;
      double square = 0;
      for (int j = 0; j <= order; ++j) {
        trace += filters(j, m) * moments[j];
        for (int k = 0; k <= order; ++k) {
          square += filters(j, m) * filters(k, m) * (moments[j + k] + moments[std::abs(j - k)]) / 2;
        }
      }
      ratios.push_back(trace > 0 ? std::clamp(square / trace, 0.0, 1.0) : 0);
    }
    return ratios;
  }

 private:
  template <class Real>
  [[nodiscard]] StoppingRule stopping_rule(const SynthesisOptions& options) const {
    const DesignCheck& check = design()->check;
    double tolerance = lossless_tolerance<Real>;
    if (design()->method == Method::pursuit) tolerance = std::is_same_v<Real, float> ? 1e-5 : 1e-8;
    // Edited coefficients, which no signal may fit exactly, can take twice the iterations of the check.
    const int iterations = std::clamp(3 * check.iterations, 3000, limits::iterations);
    const StoppingRule rule{options.tolerance.value_or(tolerance), options.max_iterations.value_or(iterations),
                            check.passed ? check.smallest_singular_value : 0};
    require_positive("tolerance", rule.tolerance);
    require_in_range("max_iterations", rule.max_iterations, 1, limits::iterations);
    return rule;
  }

  Vector<float> scales_;
};

}  // namespace mcsfb::detail
