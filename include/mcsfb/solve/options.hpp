// What the iterative solvers take and what they report.
#pragma once

#include <algorithm>
#include <optional>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

/// The function φ that penalizes an interpolant's energy outside its band.
enum class Penalty {
  complement,  ///< 1 - h
  rational,    ///< 1/(h + ε) - 1/(1 + ε)
  spline,      ///< Zero on the widened band, then a cubic wall and a linear slope.
};

/// The settings of the interpolation (κ Mᵀ Ω⁻¹ M + φ(A)) z = κ Mᵀ Ω⁻¹ y, where M samples z with the probabilities Ω.
struct InterpolationOptions {
  Penalty penalty = Penalty::spline;  ///< φ
  double kappa = 1;                   ///< The weight of the samples against the penalty.
  double tolerance = 1e-8;            ///< On the residual, relative to the right-hand side with κ/ω capped at 1e5.
  int max_iterations = 100;           ///< Of conjugate gradients, for each band and signal.

  /// Member by member.
  bool operator==(const InterpolationOptions&) const = default;
};

/// The settings of `LosslessMcsfb::synthesize`. What is not given suits the precision and the design.
struct SynthesisOptions {
  /// On the relative error ‖f_rec - f‖/‖f‖. For compressed coefficients it is on the relative residual.
  std::optional<double> tolerance{};
  std::optional<int> max_iterations{};  ///< By default 3,000, or three times those of the design's check.
};

/// How an iterative solve ended.
struct SolveReport {
  bool converged = true;  ///< The tolerance was met.
  int iterations = 0;     ///< How many were taken.
  double residual = 0;    ///< Relative to the right-hand side, which interpolation caps as for its `tolerance`.
};

namespace detail {

inline void require_valid(const InterpolationOptions& options) {
  require_positive("kappa", options.kappa);
  require_positive("tolerance", options.tolerance);
  require_in_range("max_iterations", options.max_iterations, 1, limits::iterations);
}

/// Makes `worst` cover `report` too.
inline void keep_worst(SolveReport& worst, const SolveReport& report) {
  worst.converged = worst.converged && report.converged;
  worst.iterations = std::max(worst.iterations, report.iterations);
  worst.residual = std::max(worst.residual, report.residual);
}

}  // namespace detail
}  // namespace mcsfb
