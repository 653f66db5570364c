// Runs a step of the recurrence with a user's matrix-free operator. The block is copied to an Eigen matrix, the user's
// `apply` multiplies it, and the result is checked, shifted and scaled.
#pragma once

#include <cmath>
#include <memory>
#include <utility>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// next = (scale * A - shift) current - next. Each recurrence has its own, with its own scratch space.
class UserProduct {
 public:
  virtual ~UserProduct() = default;
  virtual void step(const Block<float>& current, Block<float>& next, double scale, double shift) = 0;
  virtual void step(const Block<double>& current, Block<double>& next, double scale, double shift) = 0;
};

/// y = A x, checked.
template <MatrixFreeOperator User>
void apply_user_operator(const User& user, const Matrix<typename User::Scalar>& x, Matrix<typename User::Scalar>& y) {
  user.apply(x, y);
  require(y.rows() == x.rows() && y.cols() == x.cols(), "the operator's apply() changed the shape of its result");
  require(all_finite(y),
          "the operator's apply() returned a NaN or an infinity: it is faulty, or the spectrum bounds are too narrow");
}

template <MatrixFreeOperator User>
class ProductOf final : public UserProduct {
 public:
  ProductOf(std::shared_ptr<const User> user, int vectors)
      : user_(std::move(user)), x_(static_cast<Index>(user_->rows()), vectors), y_(x_.rows(), vectors) {}

  void step(const Block<float>& current, Block<float>& next, double scale, double shift) override {
    step_in(current, next, scale, shift);
  }
  void step(const Block<double>& current, Block<double>& next, double scale, double shift) override {
    step_in(current, next, scale, shift);
  }

 private:
  using Scalar = typename User::Scalar;

  template <class Real>
  void step_in(const Block<Real>& current, Block<Real>& next, double scale, double shift) {
    auto x = write_parts(x_);
    for (Index row = 0; row < x.rows(); ++row) {
      for (Index j = 0; j < x.cols(); ++j) x(row, j) = static_cast<RealOf<Scalar>>(current.row(row)[j]);
    }
    apply_user_operator(*user_, x_, y_);
    const auto y = read_parts(y_);
    for (Index row = 0; row < x.rows(); ++row) {
      for (Index j = 0; j < x.cols(); ++j) {
        const double product = scale * static_cast<double>(y(row, j)) - shift * static_cast<double>(x(row, j));
        next.row(row)[j] = static_cast<Real>(product) - next.row(row)[j];
      }
    }
  }

  std::shared_ptr<const User> user_;
  Matrix<Scalar> x_;
  Matrix<Scalar> y_;
};

}  // namespace mcsfb::detail
