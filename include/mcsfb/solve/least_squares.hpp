// CGLS on all vectors of a block at once: min ‖C x - b‖ from x = 0, where C is B or Bᵀ.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "mcsfb/solve/scaled_atoms.hpp"

namespace mcsfb::detail {

/// Whether C is the transpose of B.
enum class Transpose {
  no,   ///< C = B, and b holds samples. The residual is the part of b that no signal explains.
  yes,  ///< C = Bᵀ, and b holds signals. The residual is the part of b outside the span of the atoms.
};

/// A step of conjugate gradients: x += α p, after p = g + β p. β is 0 for the first step.
struct CgStep {
  double alpha = 0;
  double beta = 0;
};

template <class Real>
class LeastSquares {
 public:
  LeastSquares(ScaledAtoms<Real>& atoms, Transpose transpose, Block<Real> b)
      : atoms_(&atoms),
        transpose_(transpose),
        residual_(std::move(b)),
        image_(residual_.rows(), residual_.vectors()),
        gradient_(transpose == Transpose::no ? atoms.make_signals() : atoms.make_samples()),
        direction_(gradient_.rows(), gradient_.vectors()) {
    resume();
  }

  /// One iteration on the vectors that have not stopped. `solution`, if given, gets the step. Returns that of vector 0.
  CgStep step(Block<Real>* solution = nullptr) {
    const CgStep taken = advance(solution);
    next_direction();
    return taken;
  }

  /// The first half of `step`, which moves the solution and the residual.
  CgStep advance(Block<Real>* solution = nullptr) {
    multiply(transpose_ == Transpose::no, direction_, image_);
    const PerVector curvature = inner_products(image_, image_);
    PerVector minus_alpha{};
    for (int j = 0; j < residual_.vectors(); ++j) {
      alpha_[j] = !exhausted(j) && curvature[j] > 0 ? gradient_squares_[j] / curvature[j] : 0;
      minus_alpha[j] = -alpha_[j];
    }
    if (solution != nullptr) solution->combine(for_all_vectors(1), alpha_, direction_);
    residual_.combine(for_all_vectors(1), minus_alpha, image_);
    residual_squares_ = inner_products(residual_, residual_);
    return {alpha_[0], beta_[0]};
  }

  /// The second half: the next direction, from the gradient Cᵀ r.
  void next_direction() {
    multiply(transpose_ != Transpose::no, residual_, gradient_);
    const PerVector previous = std::exchange(gradient_squares_, inner_products(gradient_, gradient_));
    for (int j = 0; j < residual_.vectors(); ++j) beta_[j] = alpha_[j] > 0 ? gradient_squares_[j] / previous[j] : 0;
    direction_.combine(beta_, for_all_vectors(1), gradient_);
  }

  /// In place of `next_direction`, after the caller has replaced the residual by a more accurate one.
  void resume() {
    residual_squares_ = inner_products(residual_, residual_);
    next_direction();
    // Below this the gradient is rounding error, and following it would diverge.
    constexpr double noise = std::numeric_limits<Real>::epsilon() / 64;
    for (int j = 0; j < residual_.vectors(); ++j) floor_[j] = noise * noise * gradient_squares_[j];
  }

  void stop(int j) { floor_[j] = std::numeric_limits<double>::max(); }

  /// Vector j was stopped, or has reached the least squares that this precision can give.
  [[nodiscard]] bool exhausted(int j) const {
    constexpr double rounding = 16 * std::numeric_limits<Real>::epsilon();
    return gradient_squares_[j] <= std::max(floor_[j], rounding * rounding * residual_squares_[j]);
  }

  [[nodiscard]] Block<Real>& residual() { return residual_; }
  [[nodiscard]] const PerVector& residual_squares() const { return residual_squares_; }
  [[nodiscard]] const PerVector& gradient_squares() const { return gradient_squares_; }

 private:
  void multiply(bool analysis, const Block<Real>& from, Block<Real>& to) {
    analysis ? atoms_->analyze(from, to) : atoms_->combine(from, to);
  }

  ScaledAtoms<Real>* atoms_;
  Transpose transpose_;
  Block<Real> residual_;
  Block<Real> image_;
  Block<Real> gradient_;
  Block<Real> direction_;
  PerVector residual_squares_{};
  PerVector gradient_squares_{};
  PerVector floor_{};
  PerVector alpha_{};
  PerVector beta_{};
};

/// The Lanczos matrix that CG's step lengths define. Its eigenvalues approach those of CᵀC from within.
class LanczosMatrix {
 public:
  void add_step(CgStep step) {
    if (step.alpha <= 0) return;
    if (!diagonal_.empty()) subdiagonal_.push_back(std::sqrt(step.beta) / last_alpha_);
    diagonal_.push_back(1 / step.alpha + step.beta / last_alpha_);
    last_alpha_ = step.alpha;
  }

  /// Zero if there was no step.
  template <class Solver = Eigen::SelfAdjointEigenSolver<Matrix<double>>>
  [[nodiscard]] double smallest_singular_value() const {
    const Index size = std::ssize(diagonal_);
    if (size == 0) return 0;
    Solver solver;
    solver.computeFromTridiagonal(Vector<double>::Map(diagonal_.data(), size),
                                  Vector<double>::Map(subdiagonal_.data(), size - 1), Eigen::EigenvaluesOnly);
    return solver.info() == Eigen::Success ? std::sqrt(std::max(0.0, solver.eigenvalues()[0])) : 0;
  }

 private:
  std::vector<double> diagonal_;
  std::vector<double> subdiagonal_;
  double last_alpha_ = 1;
};

}  // namespace mcsfb::detail
