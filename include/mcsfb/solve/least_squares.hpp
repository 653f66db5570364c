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

/// What b is.
enum class Given {
  samples,  ///< C = B. The solution is the signal, and the residual is the part of b that no signal has.
  signals,  ///< C = Bᵀ. The residual is the part of b outside the span of the atoms.
};

template <class Real>
class LeastSquares {
 public:
  LeastSquares(ScaledAtoms<Real>& atoms, Given given, Block<Real> b)
      : atoms_(&atoms),
        given_(given),
        residual_(std::move(b)),
        image_(residual_.rows(), residual_.vectors()),
        gradient_(given == Given::samples ? atoms.make_signals() : atoms.make_samples()),
        direction_(gradient_.rows(), gradient_.vectors()),
        residual_squares_(inner_products(residual_, residual_)) {
    turn();
    // Below this the gradient is rounding error, and following it would diverge.
    constexpr double noise = std::numeric_limits<Real>::epsilon() / 64;
    for (int j = 0; j < residual_.vectors(); ++j) floor_[j] = noise * noise * gradient_squares_[j];
  }

  /// One iteration on the vectors that have not stopped. `solution`, if given, gets the step.
  void step(Block<Real>* solution = nullptr) {
    multiply(given_ == Given::samples, direction_, image_);
    const PerVector curvature = inner_products(image_, image_);
    PerVector backward{};
    for (int j = 0; j < residual_.vectors(); ++j) {
      length_[j] = !exhausted(j) && curvature[j] > 0 ? gradient_squares_[j] / curvature[j] : 0;
      backward[j] = -length_[j];
    }
    if (solution != nullptr) solution->combine(for_all_vectors(1), length_, direction_);
    residual_.combine(for_all_vectors(1), backward, image_);
    residual_squares_ = inner_products(residual_, residual_);
    turn();
  }

  void stop(int j) { floor_[j] = std::numeric_limits<double>::infinity(); }

  /// Vector j was stopped, or has reached the least squares that this precision can give.
  [[nodiscard]] bool exhausted(int j) const {
    constexpr double rounding = 16 * std::numeric_limits<Real>::epsilon();
    return gradient_squares_[j] <= std::max(floor_[j], rounding * rounding * residual_squares_[j]);
  }

  [[nodiscard]] Block<Real>& residual() { return residual_; }
  [[nodiscard]] const PerVector& residual_squares() const { return residual_squares_; }
  [[nodiscard]] const PerVector& gradient_squares() const { return gradient_squares_; }
  /// CG's α and β of the last step.
  [[nodiscard]] const PerVector& length() const { return length_; }
  [[nodiscard]] const PerVector& momentum() const { return momentum_; }

 private:
  void multiply(bool analysis, const Block<Real>& from, Block<Real>& to) {
    analysis ? atoms_->analyze(from, to) : atoms_->combine(from, to);
  }

  /// The next direction, from the gradient Cᵀ r.
  void turn() {
    multiply(given_ != Given::samples, residual_, gradient_);
    const PerVector previous = std::exchange(gradient_squares_, inner_products(gradient_, gradient_));
    for (int j = 0; j < residual_.vectors(); ++j) {
      momentum_[j] = length_[j] > 0 ? gradient_squares_[j] / previous[j] : 0;
    }
    direction_.combine(momentum_, for_all_vectors(1), gradient_);
  }

  ScaledAtoms<Real>* atoms_;
  Given given_;
  Block<Real> residual_;
  Block<Real> image_;
  Block<Real> gradient_;
  Block<Real> direction_;
  PerVector residual_squares_;
  PerVector gradient_squares_{};
  PerVector floor_{};
  PerVector length_{};
  PerVector momentum_{};
};

/// The Lanczos matrix that CG's step lengths define. Its eigenvalues approach those of CᵀC from within.
class LanczosMatrix {
 public:
  void add_step(double length, double momentum) {
    if (length <= 0) return;
    diagonal_.push_back(1 / length + carried_);
    beside_.push_back(std::sqrt(momentum) / length);
    carried_ = momentum / length;
  }

  /// Zero if there was no step.
  template <class Solver = Eigen::SelfAdjointEigenSolver<Matrix<double>>>
  [[nodiscard]] double smallest_singular_value() const {
    const Index size = std::ssize(diagonal_);
    if (size == 0) return 0;
    Solver solver;
    solver.computeFromTridiagonal(Vector<double>::Map(diagonal_.data(), size),
                                  Vector<double>::Map(beside_.data(), size - 1), Eigen::EigenvaluesOnly);
    return solver.info() == Eigen::Success ? std::sqrt(std::max(0.0, solver.eigenvalues()[0])) : 0;
  }

 private:
  std::vector<double> diagonal_;
  std::vector<double> beside_;
  double carried_ = 0;
};

}  // namespace mcsfb::detail
