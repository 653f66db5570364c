// Recovers a band from its samples with KSP: (κ Mᵀ Ω⁻¹ M + φ(A)) z = κ Mᵀ Ω⁻¹ y.
#pragma once

#include <petscksp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <functional>
#include <limits>
#include <string>
#include <utility>

#include "mcsfb/petsc/recurrence.hpp"
#include "mcsfb/petsc/solver_options.hpp"
#include "mcsfb/solve/interpolation.hpp"
#include "mcsfb/transform/design.hpp"

namespace mcsfb::petsc::detail {

/// The mean of the iterates of conjugate gradients with weights 1/(rᵀ B r), where B is the preconditioner. This is the
/// iterate of least residual (minimal residual smoothing). Short of convergence it depends less on rounding, and so on
/// the number of ranks, than the last iterate does. KSPCR finds it too, but cannot test the unpreconditioned residual.
struct SmoothedIterate {
  static constexpr double least_square = 1e-290;  // The sum of the weights cannot overflow.

  Vec mean = nullptr;
  Vec work = nullptr;
  double total_weight = 0;

  static PetscErrorCode monitor(KSP solver, PetscInt /*iteration*/, PetscReal /*norm*/, void* context) {
    auto& self = *static_cast<SmoothedIterate*>(context);
    Vec iterate = nullptr;
    PC preconditioner = nullptr;
    Owned<Vec> residual;
    double square = 0;
    PetscCall(KSPGetSolution(solver, &iterate));
    PetscCall(KSPGetPC(solver, &preconditioner));
    PetscCall(KSPBuildResidual(solver, nullptr, nullptr, residual.receive()));
    PetscCall(PCApply(preconditioner, residual, self.work));
    PetscCall(VecDot(residual, self.work, &square));
    if (!is_finite(square) || square < least_square) return success;
    const double weight = 1 / square;
    self.total_weight += weight;
    return VecAXPBY(self.mean, weight / self.total_weight, 1 - weight / self.total_weight, iterate);
  }
};

/// One band's equations as a shell matrix. The solver starts from z_0 = Mᵀy, which fits the samples, and finds the
/// correction, whose right-hand side -φ(A) z_0 has no cancellation.
class BandSystem {
 public:
  /// `after_product(products)` may throw, on any rank.
  BandSystem(const BoundedMatrix& matrix, const Design& design, int band, std::function<void(int)> after_product)
      : recurrence_(matrix),
        options_(design.interpolation),
        rows_(design.sets[band]),
        probabilities_(design.probabilities[band]),
        penalty_(polynomials_of(matrix.bounds(),
                                {penalty_filter(matrix.bounds(), design.band_ends[band], design.band_ends[band + 1],
                                                design.order, options_.penalty)})),
        after_product_(std::move(after_product)) {
    const auto rows = static_cast<PetscInt>(matrix.rows());
    const auto vertices = static_cast<PetscInt>(matrix.vertices());
    call(MatCreateShell, matrix.comm().get(), rows, rows, vertices, vertices, this, shell_.receive());
    call(MatShellSetOperation, Mat{shell_}, MATOP_MULT, reinterpret_cast<void (*)()>(shell_product));
    call(MatShellSetOperation, Mat{shell_}, MATOP_GET_DIAGONAL, reinterpret_cast<void (*)()>(shell_diagonal));
    call(MatSetOption, Mat{shell_}, MAT_SYMMETRIC, PETSC_TRUE);
  }
  BandSystem(const BandSystem&) = delete;  // The shell points to it.
  BandSystem& operator=(const BandSystem&) = delete;

  /// Adds the interpolant of this rank's `values` to `sum`. `prefix` is that of `SolverOptions`.
  SolveReport solve(const Eigen::Ref<const Vector<double>>& values, const std::string& prefix, Vec sum) {
    const BoundedMatrix& matrix = recurrence_.matrix();
    const double largest = matrix.comm().max(values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0);
    if (largest == 0) return {};
    const double unit = unit_of(largest);
    const auto vectors = matrix.make_vectors(3);
    Vec right_side = vectors[0];
    Vec correction = vectors[1];
    Vec image = vectors[2];
    double squares = 0;
    {
      const WriteArray start(recurrence_.input());
      for_samples([&](Index s, Index row, double weight) {
        (*start)[row] = values[s] / unit;
        squares += std::pow(std::min(weight, heaviest_in_norm) * (*start)[row], 2);
      });
    }
    recurrence_.checked_filter(-penalty_, std::array{(*WriteArray(right_side)).data()});
    const double reference = std::sqrt(matrix.comm().sum(squares));  // What the serial tolerance is relative to.
    SolveReport report{.residual = norm(right_side) / reference};
    if (report.residual > options_.tolerance) {
      report = iterate(prefix, options_.tolerance / report.residual, right_side, correction, image);
      multiply_system(correction, image);
      share_failures();
      call(VecAXPY, image, -1.0, right_side);
      report.residual = norm(image) / reference;
      require(is_finite(report.residual),
              "the interpolation met a NaN or an infinity, in the matrix's product or in the solver");
      report.converged = report.converged || report.residual <= options_.tolerance;
    }
    const WriteArray total(sum);
    *total += unit * *ReadArray(correction);
    for_samples([&](Index s, Index row, double /*weight*/) { (*total)[row] += values[s]; });
    return report;
  }

 private:
  static double norm(Vec vector) {
    double value = 0;
    call(VecNorm, vector, NORM_2, &value);
    return value;
  }

  /// Calls `visit(sample, local_row, κ/ω)`.
  template <class Visit>
  void for_samples(const Visit& visit) const {
    const Index first = recurrence_.matrix().first_row();
    for (Index s = 0; s < std::ssize(rows_); ++s) {
      visit(s, rows_[s] - first, std::min(options_.kappa / probabilities_[s], heaviest_sample));
    }
  }

  /// Conjugate gradients with Jacobi's preconditioner, as in the serial code, unless PETSc's options say otherwise.
  SolveReport iterate(const std::string& prefix, double tolerance, Vec right_side, Vec solution, Vec work) {
    SmoothedIterate smoothed{work, recurrence_.input()};
    const Communicator& comm = recurrence_.matrix().comm();
    Owned<KSP> owner;
    call(KSPCreate, comm.get(), owner.receive());
    KSP solver = owner;
    comm.collectively([&] {
      call(KSPSetOperators, solver, Mat{shell_}, Mat{shell_});
      call(KSPSetType, solver, KSPCG);
      PC preconditioner = nullptr;
      call(KSPGetPC, solver, &preconditioner);
      call(PCSetType, preconditioner, PCJACOBI);
      // The residual of conjugate gradients may grow for a while. PETSc multiplies this limit by the first residual.
      constexpr double most_growth = 1e100;
      call(KSPSetTolerances, solver, tolerance, 0.0, most_growth, options_.max_iterations);
      const SolverOptions given(prefix);
      // Not every method has this norm.
      if (!given.has("-ksp_type")) call(KSPSetNormType, solver, KSP_NORM_UNPRECONDITIONED);
      given.apply(solver);
      PetscBool is_cg = PETSC_FALSE;
      call(PetscObjectTypeCompare, as_object(solver), KSPCG, &is_cg);
      if (is_cg == PETSC_TRUE) call(KSPMonitorSet, solver, SmoothedIterate::monitor, &smoothed, nullptr);
    });
    try {
      call(KSPSolve, solver, right_side, solution);
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
    }
    share_failures();
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    call(KSPGetConvergedReason, solver, &reason);
    call(KSPGetIterationNumber, solver, &iterations);
    const bool at_limit = reason == KSP_DIVERGED_ITS || reason == KSP_CONVERGED_ITS;
    if (at_limit && smoothed.total_weight > 0) call(VecCopy, smoothed.mean, solution);
    // PETSc also calls it convergence when a method that tests no residual has taken its steps.
    return {reason == KSP_CONVERGED_RTOL || reason == KSP_CONVERGED_ATOL, static_cast<int>(iterations)};
  }

  void share_failures() const {
    recurrence_.share_failure();
    recurrence_.matrix().comm().share(failure_);
  }

  /// After a failure y is NaN, which stops the solver on all ranks at its next reduction.
  void multiply_system(Vec x, Vec y) {
    const ReadArray input(x);
    const WriteArray output(y);
    *WriteArray(recurrence_.input()) = *input;
    recurrence_.filter(penalty_, std::array{(*output).data()});
    for_samples([&](Index /*s*/, Index row, double weight) { (*output)[row] += weight * (*input)[row]; });
    try {
      if (!failure_) after_product_(++products_);
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (failure_) (*output).setConstant(std::numeric_limits<double>::quiet_NaN());
  }

  /// No exception may pass through PETSc.
  template <class Work>
  static PetscErrorCode from_shell(Mat shell, const Work& work) {
    BandSystem* system = nullptr;
    PetscCall(MatShellGetContext(shell, &system));
    try {
      work(*system);
      return success;
    } catch (...) {
      system->failure_ = std::current_exception();
      return PETSC_ERR_LIB;
    }
  }

  static PetscErrorCode shell_product(Mat shell, Vec x, Vec y) {
    return from_shell(shell, [&](BandSystem& system) { system.multiply_system(x, y); });
  }

  /// The diagonal of φ(A) is not known, and is taken as 1.
  static PetscErrorCode shell_diagonal(Mat shell, Vec diagonal) {
    return from_shell(shell, [&](const BandSystem& system) {
      const WriteArray array(diagonal);
      (*array).setOnes();
      system.for_samples([&](Index /*s*/, Index row, double weight) { (*array)[row] += weight; });
    });
  }

  VecRecurrence recurrence_;
  InterpolationOptions options_;
  std::span<const Index> rows_;
  std::span<const double> probabilities_;
  Polynomials penalty_;
  std::function<void(int)> after_product_;
  int products_ = 0;
  std::exception_ptr failure_;
  Owned<Mat> shell_;
};

}  // namespace mcsfb::petsc::detail
