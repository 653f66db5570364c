// Inverts all bands together: the signal of least norm among those that best fit Φᵀ f = y.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <type_traits>
#include <utility>
#include <vector>

#include "mcsfb/solve/least_squares.hpp"
#include "mcsfb/solve/options.hpp"

namespace mcsfb::detail {

struct StoppingRule {
  double tolerance = 0;
  int max_iterations = 0;
  /// If σ_min of B is known, the tolerance is on the relative error, which is at most ‖r‖/σ and ‖Bᵀr‖/σ² over ‖x‖.
  /// If it is zero, the tolerance is on the relative residual.
  double smallest_singular_value = 0;
  /// B is meant to have full rank and a modest condition number, so that most iterations can run in single precision.
  bool mixed_precision = false;

  /// What the tolerance bounds, before it is made relative, for vector j.
  template <class Real>
  [[nodiscard]] double error(const LeastSquares<Real>& solver, int j) const {
    const double sigma = smallest_singular_value;
    const double residual = std::sqrt(solver.residual_squares()[j]);
    return sigma > 0 ? std::min(residual, std::sqrt(solver.gradient_squares()[j]) / sigma) / sigma : residual;
  }

  /// The share of the work that is done, given ‖r‖²/‖y‖², which falls about geometrically.
  [[nodiscard]] double share_done(double relative_squares, int iteration) const {
    const double sigma = smallest_singular_value > 0 ? std::min(smallest_singular_value, 1.0) : 1;
    const double fallen = std::log(std::max(relative_squares, std::numeric_limits<double>::min())) /
                          (2 * std::log(std::min(tolerance, 0.5) * sigma));
    return std::clamp(fallen, static_cast<double>(iteration) / max_iterations, 1.0);
  }
};

/// Called after each iteration with the first vector's step, and the share of the work that is done. It may throw.
using StepObserver = std::function<void(CgStep, double)>;

/// The factor by which a true residual may exceed the one that CGLS updates.
inline constexpr double most_drift = 2;

/// residual = y - B x
template <class Real>
void true_residual(ScaledAtoms<Real>& atoms, const Block<Real>& samples, const Block<Real>& solution,
                   Block<Real>& residual) {
  atoms.analyze(solution, residual);
  residual.combine(for_all_vectors(-1), for_all_vectors(1), samples);
}

/// CGLS on one vector in single precision, which moves half the bytes, with residual replacement (van der Vorst and
/// Ye): before rounding can build up, the steps are added to `solution` and the residual is computed again in double
/// precision. The search direction is kept, so this costs almost no iterations. Returns their number.
inline int iterate_in_single_precision(ScaledAtoms<double>& atoms, const Block<double>& samples,
                                       Block<double>& solution, const StoppingRule& rule, const StepObserver& observe) {
  constexpr double replacement_drop = 1e-6;  // Of ‖r‖². The drift is then 1e-4 of the residual, per unit of condition.
  constexpr double rounding_level = 1e-30;  // Of ‖r‖²/‖y‖². Double precision cannot go much lower.
  constexpr double margin = 0.9;            // So that the test in double precision agrees.
  ScaledAtoms<float> single = atoms.in_precision<float>();
  Block<float> steps = single.make_signals();
  Block<float> start = single.make_samples();
  Block<double> residual = atoms.make_samples();
  const auto convert = [](const Block<double>& from, Block<float>& to) {
    std::transform(from.row(0), from.row(from.rows()), to.row(0), [](double x) { return static_cast<float>(x); });
  };
  const auto add_steps = [&] {
    std::transform(steps.row(0), steps.row(steps.rows()), solution.row(0), solution.row(0), std::plus<double>{});
    steps.set_zero();
  };
  convert(samples, start);
  LeastSquares<float> solver(single, Transpose::no, std::move(start));
  const double rhs_squares = solver.residual_squares()[0];
  double replaced_at = rhs_squares;
  double solution_squares = 0;  // As of the last replacement, after which it hardly changes.
  int iteration = 0;
  for (; iteration < rule.max_iterations && !solver.exhausted(0); ++iteration) {
    double size = rhs_squares;
    if (rule.smallest_singular_value > 0)
      size = solution_squares > 0 ? solution_squares : inner_products(steps, steps)[0];
    if (rule.error(solver, 0) <= margin * rule.tolerance * std::sqrt(size)) break;
    if (solver.residual_squares()[0] <= rounding_level * rhs_squares) break;
    const CgStep step = solver.advance(&steps);
    observe(step, rule.share_done(solver.residual_squares()[0] / rhs_squares, iteration));
    if (solver.residual_squares()[0] > replacement_drop * replaced_at) {
      solver.next_direction();
      continue;
    }
    const double updated = solver.residual_squares()[0];
    add_steps();
    solution_squares = inner_products(solution, solution)[0];
    true_residual(atoms, samples, solution, residual);
    convert(residual, solver.residual());
    solver.resume();
    replaced_at = solver.residual_squares()[0];
    if (replaced_at > most_drift * updated) return iteration + 1;  // The direction no longer suits the residual.
  }
  add_steps();
  return iteration;
}

/// `solution` starts as zeros. The stopping rule is always tested in the precision `Real`.
template <class Real>
std::vector<SolveReport> solve_jointly(ScaledAtoms<Real>& atoms, const Block<Real>& samples, Block<Real>& solution,
                                       const StoppingRule& rule, const StepObserver& observe) {
  const int vectors = samples.vectors();
  const PerVector rhs_squares = inner_products(samples, samples);
  int iteration = 0;
  if constexpr (std::is_same_v<Real, double>) {
    // Several vectors fill a cache line a row in either precision, so they would gain nothing.
    if (rule.mixed_precision && vectors == 1) {
      iteration = iterate_in_single_precision(atoms, samples, solution, rule, observe);
    }
  }
  Block<Real> start = atoms.make_samples();
  iteration > 0 ? true_residual(atoms, samples, solution, start) : start.assign(samples);
  LeastSquares<Real> solver(atoms, Transpose::no, std::move(start));
  std::vector<SolveReport> reports(vectors, {.converged = false});
  for (;; ++iteration) {
    const PerVector size = rule.smallest_singular_value > 0 ? inner_products(solution, solution) : rhs_squares;
    double worst = 0;
    for (int j = 0; j < vectors; ++j) {
      if (reports[j].converged) continue;
      worst =
          std::max(worst, solver.residual_squares()[j] / std::max(rhs_squares[j], std::numeric_limits<double>::min()));
      reports[j] = {rule.error(solver, j) <= rule.tolerance * std::sqrt(size[j]) || solver.exhausted(j), iteration};
      if (reports[j].converged) solver.stop(j);
    }
    if (iteration == rule.max_iterations || std::ranges::all_of(reports, &SolveReport::converged)) break;
    observe(solver.step(&solution), rule.share_done(worst, iteration));
  }

  // The residual that CGLS updates can drift from the true one, so the true one decides.
  true_residual(atoms, samples, solution, solver.residual());
  const PerVector left = inner_products(solver.residual(), solver.residual());
  for (int j = 0; j < vectors; ++j) {
    if (rhs_squares[j] == 0) continue;
    constexpr double rounding = 1000 * std::numeric_limits<Real>::epsilon();  // Summed over all iterations.
    reports[j].residual = std::sqrt(left[j] / rhs_squares[j]);
    const double updated = std::sqrt(solver.residual_squares()[j] / rhs_squares[j]);
    reports[j].converged = reports[j].converged && reports[j].residual <= most_drift * updated + rounding;
  }
  return reports;
}

}  // namespace mcsfb::detail
