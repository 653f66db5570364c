// Inverts all bands together: the signal of least norm among those that best fit Φᵀ f = y.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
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
};

/// `solution` starts as zeros. `after_iteration(solver, share_done)` may throw.
template <class Real>
std::vector<SolveReport> solve_jointly(ScaledAtoms<Real>& atoms, const Block<Real>& samples, Block<Real>& solution,
                                       const StoppingRule& rule,
                                       const std::function<void(const LeastSquares<Real>&, double)>& after_iteration) {
  const int vectors = samples.vectors();
  const double sigma = rule.smallest_singular_value;
  const PerVector given = inner_products(samples, samples);
  Block<Real> work = atoms.make_samples();
  work.assign(samples);
  LeastSquares<Real> solver(atoms, Given::samples, std::move(work));
  std::vector<SolveReport> reports(vectors, {.converged = false});
  for (int iteration = 0;; ++iteration) {
    const PerVector size = sigma > 0 ? inner_products(solution, solution) : given;
    double worst = 0;
    for (int j = 0; j < vectors; ++j) {
      if (reports[j].converged) continue;
      worst = std::max(worst, solver.residual_squares()[j] / std::max(given[j], std::numeric_limits<double>::min()));
      double error = std::sqrt(solver.residual_squares()[j]);
      if (sigma > 0) error = std::min(error, std::sqrt(solver.gradient_squares()[j]) / sigma) / sigma;
      reports[j] = {error <= rule.tolerance * std::sqrt(size[j]) || solver.exhausted(j), iteration};
      if (reports[j].converged) solver.stop(j);
    }
    if (iteration == rule.max_iterations || std::ranges::all_of(reports, &SolveReport::converged)) break;
    solver.step(&solution);
    // The residual falls about geometrically.
    const double fallen =
        std::log(worst) / (2 * std::log(std::min(rule.tolerance, 0.5) * (sigma > 0 ? std::min(sigma, 1.0) : 1)));
    after_iteration(solver, std::clamp(fallen, static_cast<double>(iteration) / rule.max_iterations, 1.0));
  }

  // The residual that CGLS updates can drift from the true one, so the true one has the last word.
  Block<Real>& residual = solver.residual();
  atoms.analyze(solution, residual);
  residual.combine(for_all_vectors(-1), for_all_vectors(1), samples);
  const PerVector left = inner_products(residual, residual);
  for (int j = 0; j < vectors; ++j) {
    if (given[j] == 0) continue;
    constexpr double rounding = 1000 * std::numeric_limits<Real>::epsilon();
    reports[j].residual = std::sqrt(left[j] / given[j]);
    const double believed = std::sqrt(solver.residual_squares()[j] / given[j]);
    reports[j].converged = reports[j].converged && reports[j].residual <= 2 * believed + rounding;
  }
  return reports;
}

}  // namespace mcsfb::detail
