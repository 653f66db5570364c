// Preconditioned conjugate gradients on all vectors of a block at once, each with its own step lengths.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/solve/options.hpp"

namespace mcsfb::detail {

/// A positive semidefinite system for each vector of a block.
template <class Real>
struct LinearSystem {
  std::function<void(const Block<Real>& x, Block<Real>& product)> multiply;
  std::function<void(const Block<Real>& residual, Block<Real>& preconditioned)> precondition;
  PerVector right_hand_norms{};  ///< What the residuals are relative to.
};

/// Improves `solution`, whose residual is `residual`. A vector that has converged stays as it is.
/// `after_iteration(iterations)` may throw.
template <class Real>
std::vector<SolveReport> conjugate_gradient(const LinearSystem<Real>& system, Block<Real>& solution,
                                            Block<Real>& residual, double tolerance, int max_iterations,
                                            const std::function<void(int)>& after_iteration) {
  const int vectors = solution.vectors();
  const PerVector ones = for_all_vectors(1);
  Block<Real> direction(solution.rows(), vectors);
  Block<Real> work(solution.rows(), vectors);
  std::vector<SolveReport> reports(vectors);
  std::vector<bool> active(vectors, true);
  PerVector rho{};  // rᵀ z
  for (int iteration = 0;; ++iteration) {
    const PerVector squares = inner_products(residual, residual);
    for (int j = 0; j < vectors; ++j) {
      if (!active[j]) continue;
      const double relative = squares[j] == 0 ? 0 : std::sqrt(squares[j]) / system.right_hand_norms[j];
      reports[j] = {relative <= tolerance, iteration, relative};
      active[j] = relative > tolerance;
    }
    if (iteration == max_iterations || std::ranges::count(active, true) == 0) return reports;

    system.precondition(residual, work);
    const PerVector previous = std::exchange(rho, inner_products(residual, work));
    PerVector beta{};
    for (int j = 0; j < vectors; ++j) beta[j] = active[j] && previous[j] > 0 ? rho[j] / previous[j] : 0;
    direction.combine(beta, ones, work);

    system.multiply(direction, work);
    const PerVector curvature = inner_products(direction, work);
    PerVector alpha{};
    PerVector minus_alpha{};
    for (int j = 0; j < vectors; ++j) {
      active[j] = active[j] && curvature[j] > 0;  // Otherwise only rounding error is left to work on.
      alpha[j] = active[j] ? rho[j] / curvature[j] : 0;
      minus_alpha[j] = -alpha[j];
    }
    solution.combine(ones, alpha, direction);
    residual.combine(ones, minus_alpha, work);
    after_iteration(iteration + 1);
  }
}

}  // namespace mcsfb::detail
