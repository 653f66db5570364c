// The Dirichlet problem of inpainting: minimize fᴴ L (D⁻¹L + τ)ᵖ⁻¹ f over the unknown values.
//
// With u = √D f and S = D^-½ L D^-½, the energy is uᴴ S (S + τ)ᵖ⁻¹ u, which evens out the degrees for conjugate
// gradients. But their norm weighs a row by √D, and overlooks the light ones. So each row's residual is also tested in
// the units of f, and CG is restarted on the rows that fail, with the far heavier ones held fixed.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <vector>

#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/solve/conjugate_gradient.hpp"

namespace mcsfb::detail {

/// The nodes are the vertices, and after them any clusters of `weak_clusters`.
struct DirichletSystem {
  /// The operator's bounds, which make T_1 = S/2. Only single products are taken, so they need not hold the spectrum.
  static constexpr SpectrumBounds bounds{-2, 2};

  Operator op;           ///< S
  Index vertices;        ///< N
  int power;             ///< p
  double tension;        ///< τ
  Vector<double> roots;  ///< √D by node, with a largest entry near 1.
  /// By node, the residual that an error of 1 in f leaves there at least.
  Vector<double> stiffness = Vector<double>::Constant(roots.size(), stiffness_at(1));
  std::vector<bool> pinned = std::vector<bool>(roots.size());  ///< Unknown nodes that are checked, but not moved.

  /// (λ + τ)ᵖ⁻¹
  [[nodiscard]] double stiffness_at(double lambda) const { return std::pow(lambda + tension, power - 1); }
  [[nodiscard]] Index node_of(Index row) const { return op.layout().source[row] / op.parts(); }
};

/// Solves for each vector of a block, each with its own unknowns.
class DirichletSolver {
 public:
  /// `values` holds u, with a first guess where `unknown` is 1. The solver refers to all three.
  DirichletSolver(const DirichletSystem& system, Block<double>& values, const Block<double>& unknown, double tolerance)
      : system_(&system),
        values_(&values),
        unknown_(&unknown),
        tolerance_(tolerance),
        recurrence_(system.op, values.vectors()),
        is_vertex_(recurrence_.make_block()),
        active_(recurrence_.make_block()),
        factor_(recurrence_.make_block()),
        residual_(recurrence_.make_block()) {
    for (int j = 0; j < values.vectors(); ++j) {
      double least = std::numeric_limits<double>::max();
      double most = -least;
      for (Index row = 0; row < values.rows(); ++row) {
        const Index node = system.node_of(row);
        if (node >= system.vertices) continue;
        is_vertex_.row(row)[j] = 1;
        least = std::min(least, values.row(row)[j] / system.roots[node]);
        most = std::max(most, values.row(row)[j] / system.roots[node]);
      }
      sizes_[j] = std::max(most, -least);
      allowed_[j] = std::max(tolerance * (most - least), finest_tolerance * sizes_[j]);
    }
  }

  /// Reports the worst vector. `after_iteration(iterations)` may throw.
  SolveReport solve(int max_iterations, const std::function<void(int)>& after_iteration) {
    constexpr int most_passes = 200;  // Degrees that span the whole range of a double take about 50.
    SolveReport total;
    for (int pass = 0;; ++pass) {
      multiply(*values_, residual_);
      PerVector reductions{};
      double worst = 0;
      for (int j = 0; j < values_->vectors(); ++j) {
        const ResidualTest test = test_residual(j, pass == 0);
        worst = std::max(worst, test.error);
        reductions[j] = test.reduction;
        activate(j, test.heaviest);
      }
      const bool finished = std::ranges::max(reductions) == 0;
      if (pass > 0 && (finished || total.iterations == max_iterations || pass == most_passes)) {
        keep_worst(total, {worst <= 1, 0, worst * tolerance_});
        return total;
      }
      const SolveReport part = correct(reductions, pass == 0, max_iterations - total.iterations,
                                       [&](int iterations) { after_iteration(total.iterations + iterations); });
      if (pass == 0) total = {part.converged, 0, part.residual};
      total.iterations += part.iterations;
    }
  }

 private:
  /// Relative to the largest value. A row's rounding stays well below this.
  static constexpr double finest_tolerance = 1e-12;

  struct ResidualTest {
    double error = 0;      ///< The largest, as a multiple of what is allowed.
    double heaviest = 0;   ///< The largest root among the rows that fail and can be improved.
    double reduction = 0;  ///< The factor by which their residual should fall, or 0 if there is no such row.
  };

  /// y = S (J S + τ)ᵖ⁻¹ x, where J keeps the vertices' rows, which hold L f.
  void multiply(const Block<double>& x, Block<double>& y) {
    Polynomials identity = Polynomials::Zero(2, x.vectors());
    identity.row(1).setConstant(DirichletSystem::bounds.upper);
    filter_each(recurrence_, identity, x, y);
    for (int step = 1; step < system_->power; ++step) {
      const Block<double>& before = step == 1 ? x : factor_;
      y.for_tiles([&](Tiles tiles) {
        y.for_lines(tiles, [&](Index at) {
          factor_.set_line(at, system_->tension * before.line(at) + is_vertex_.line(at) * y.line(at));
        });
      });
      filter_each(recurrence_, identity, factor_, y);
    }
  }

  /// In the first pass, every unknown row fails.
  [[nodiscard]] ResidualTest test_residual(int j, bool first_pass) const {
    constexpr double above_rounding = 256;  // A smaller residual cannot be improved.
    constexpr double margin = 10;           // CG lowers the residual's norm, and its largest entry lags behind.
    const double rounding = std::numeric_limits<double>::epsilon() * sizes_[j] * system_->stiffness_at(1);
    ResidualTest test;
    double excess = 0;
    for (Index row = 0; row < residual_.rows() && sizes_[j] > 0; ++row) {
      if (unknown_->row(row)[j] == 0) continue;
      const Index node = system_->node_of(row);
      const double residual = std::abs(residual_.row(row)[j]) / system_->roots[node] + rounding;
      const double allowed = std::max(allowed_[j] * system_->stiffness[node], std::numeric_limits<double>::min());
      const double goal = std::max(allowed, above_rounding * rounding);
      test.error = std::max(test.error, residual / allowed);
      excess = std::max(excess, residual / goal);
      if (residual > goal || first_pass) test.heaviest = std::max(test.heaviest, system_->roots[node]);
    }
    if (test.heaviest > 0) test.reduction = first_pass ? tolerance_ : std::max(tolerance_, 1 / (margin * excess));
    return test;
  }

  /// Frees the unknown rows whose root is near `heaviest`, and keeps only their residual.
  void activate(int j, double heaviest) {
    constexpr double above = 30;    // A heavier row feels at most a thousandth of the change.
    constexpr double below = 1e-6;  // A lighter one could grow unseen, and waits for a later pass.
    for (Index row = 0; row < residual_.rows(); ++row) {
      const Index node = system_->node_of(row);
      const double root = system_->roots[node];
      const bool in_window = root <= above * heaviest && root >= below * heaviest && !system_->pinned[node];
      active_.row(row)[j] = in_window ? unknown_->row(row)[j] : 0;
      residual_.row(row)[j] *= active_.row(row)[j];
    }
  }

  /// One run of CG on the active rows, for a residual scaled to about 1 so that its squares do not vanish.
  SolveReport correct(const PerVector& reductions, bool first_pass, int max_iterations,
                      const std::function<void(int)>& after_iteration) {
    constexpr double good_guess = 1e-6;  // Relative to the values. A guess that is right up to rounding needs no work.
    PerVector units{};
    PerVector inverse_units{};
    for (int j = 0; j < residual_.vectors(); ++j) {
      units[j] = std::numeric_limits<double>::min();
      for (Index row = 0; row < residual_.rows(); ++row) units[j] = std::max(units[j], std::abs(residual_.row(row)[j]));
      inverse_units[j] = 1 / units[j];
    }
    residual_.combine(inverse_units, {}, residual_);
    LinearSystem<double> equations;
    equations.multiply = [&](const Block<double>& x, Block<double>& y) {
      multiply(x, y);
      y.for_tiles(
          [&](Tiles tiles) { y.for_lines(tiles, [&](Index at) { y.set_line(at, y.line(at) * active_.line(at)); }); });
    };
    equations.precondition = [](const Block<double>& r, Block<double>& z) { z.assign(r); };  // S has a unit diagonal.
    const PerVector start = inner_products(residual_, residual_);
    const PerVector values = inner_products(*values_, *values_);
    for (int j = 0; j < residual_.vectors(); ++j) {
      const double least = first_pass && start[j] > 0 ? good_guess * std::sqrt(values[j]) / units[j] : 0;
      equations.right_hand_norms[j] = std::max(std::sqrt(start[j]) * reductions[j] / tolerance_, least);
      units[j] = -units[j];
    }
    Block<double> error = recurrence_.make_block();
    SolveReport worst;
    for (const SolveReport& one :
         conjugate_gradient(equations, error, residual_, tolerance_, max_iterations, after_iteration)) {
      keep_worst(worst, one);
    }
    values_->combine(for_all_vectors(1), units, error);
    return worst;
  }

  const DirichletSystem* system_;
  Block<double>* values_;
  const Block<double>* unknown_;
  double tolerance_;
  Recurrence<double> recurrence_;
  Block<double> is_vertex_;
  Block<double> active_;
  Block<double> factor_;
  Block<double> residual_;
  PerVector sizes_{};    ///< The largest |f| of the first guess.
  PerVector allowed_{};  ///< The error in f that counts as converged.
};

}  // namespace mcsfb::detail
