// The Chebyshev recurrence on MatMult.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/petsc/matrix.hpp"
#include "mcsfb/spectral/bounds.hpp"

namespace mcsfb::petsc::detail {

/// A matrix with an interval for its spectrum.
class BoundedMatrix : public DistributedMatrix {
 public:
  BoundedMatrix(DistributedMatrix matrix, SpectrumBounds bounds, bool proven = false)
      : DistributedMatrix(std::move(matrix)), bounds_(bounds), proven_(proven) {
    require_bounds(bounds);
    require(is_finite(4 / bounds.width()), "the spectrum bounds are too close together");
  }

  [[nodiscard]] SpectrumBounds bounds() const { return bounds_; }
  /// By Gershgorin's theorem.
  [[nodiscard]] bool proven() const { return proven_; }

  [[nodiscard]] BoundedMatrix with_bounds(SpectrumBounds bounds) const {
    return {*this, bounds, proven_ && bounds.lower <= bounds_.lower && bounds.upper >= bounds_.upper};
  }

 private:
  SpectrumBounds bounds_;
  bool proven_;
};

/// Entries of mean 0 and variance 1 that depend on the global row alone. Each row has a stream, of which `draw` picks
/// one number, as a vector of the serial kernel's blocks does.
inline void fill_probe(const DistributedMatrix& matrix, Vec probe, const Random& random, int draw = 0) {
  const WriteArray array(probe);
  auto values = *array;
  for (Index i = 0; i < values.size(); ++i) {
    Random stream = random.fork(matrix.first_row() + i);
    for (int skipped = 0; skipped < draw; ++skipped) stream.bits();
    values[i] = static_cast<double>(stream.nearly_normal());
  }
}

/// y = A x. A shell matrix may fail on one rank, which must still take part in the products that follow. So the first
/// failure is kept for later, and y becomes NaN.
inline void multiply(const DistributedMatrix& matrix, Vec x, Vec y, std::exception_ptr& failure) {
  try {
    call(MatMult, matrix.get(), x, y);
  } catch (...) {
    if (!failure) failure = std::current_exception();
    PetscInt locks = 0;  // A product that fails does not unlock its input.
    call([&] { return VecLockGet(x, &locks); });
    if (locks > 0) call([&] { return VecLockReadPop(x); });
    (*WriteArray(y)).setConstant(std::numeric_limits<double>::quiet_NaN());
  }
}

/// T_k(A) x for k = 1, 2, ..., with A mapped from its bounds to [-1, 1]. A step is one MatMult and one pass over the
/// vectors, with no reduction.
class VecRecurrence {
 public:
  /// The same rows of three terms. T_k is number k % 3.
  using Terms = std::array<Eigen::Map<Vector<double>>, 3>;

  explicit VecRecurrence(BoundedMatrix matrix) : matrix_(std::move(matrix)), terms_(matrix_.make_vectors(3)) {}

  [[nodiscard]] const BoundedMatrix& matrix() const { return matrix_; }

  /// Where x goes before a run, which overwrites it.
  [[nodiscard]] Vec input() const { return terms_[0]; }

  /// Calls `visit(k, first_row, terms)` on each tile of T_k while it is in the cache.
  template <class Visit>
  void run(int order, const Visit& visit) {
    const double centre = matrix_.bounds().lower + matrix_.bounds().width() / 2;
    for (int k = 1; k <= order; ++k) {
      multiply(matrix_, terms_[(k - 1) % 3], terms_[k % 3], failure_);
      const std::array arrays{WriteArray(terms_[0]), WriteArray(terms_[1]), WriteArray(terms_[2])};
      const double scale = (k == 1 ? 2 : 4) / matrix_.bounds().width();
      const double older = k == 1 ? 0 : 1;
      for (Index first = 0; first < matrix_.rows(); first += tile) {
        const Index count = std::min(tile, matrix_.rows() - first);
        const auto part = [&](int j) { return Terms::value_type((*arrays[j]).data() + first, count); };
        Terms terms{part(0), part(1), part(2)};
        terms[k % 3] = scale * (terms[k % 3] - centre * terms[(k + 2) % 3]) - older * terms[(k + 1) % 3];
        visit(k, first, terms);
      }
    }
  }

  /// Writes this rank's rows of h_m(A) x to `outputs[m]`. Sums take three terms at a time, to save memory traffic.
  void filter(const Polynomials& filters, std::span<double* const> outputs) {
    const int order = order_of(filters);
    run(order, [&](int k, Index first, const Terms& terms) {
      if (k % 3 != 2 && k != order) return;
      for (Index m = 0; m < filters.cols(); ++m) {
        const auto weight = [&](int j) { return j <= k % 3 ? filters(k - k % 3 + j, m) : 0.0; };
        const auto sum = weight(0) * terms[0] + weight(1) * terms[1] + weight(2) * terms[2];
        Terms::value_type output(outputs[m] + first, terms[0].size());
        if (k < 3) {
          output = sum;
        } else {
          output += sum;
        }
      }
    });
  }

  /// Runs `steps`, which go up to this order, and tells whether ‖T_order(A) x‖ ≤ ‖x‖, as it is when the bounds hold.
  /// Throws on all ranks if a product failed.
  template <class Steps>
  [[nodiscard]] bool stays_bounded(int order, const Steps& steps) {
    std::array squares{(*ReadArray(input())).squaredNorm(), 0.0};
    steps();
    squares[1] = (*ReadArray(terms_[order % 3])).squaredNorm();
    share_failure();
    matrix_.comm().reduce(squares, MPI_SUM);
    return norm_stayed_bounded(squares[0], squares[1]);
  }

  template <class Steps>
  void require_bounded(int order, const Steps& steps) {
    require(
        stays_bounded(order, steps),
        "the recurrence diverged: the matrix has changed since its spectrum was bounded, or its product gave a NaN");
  }

  /// `filter`, for an x of moderate size, with all failures thrown on all ranks.
  void checked_filter(const Polynomials& filters, std::span<double* const> outputs) {
    require_bounded(order_of(filters), [&] { filter(filters, outputs); });
  }

  void checked_filter(const Polynomials& filters, Matrix<double>& outputs) {
    std::vector<double*> columns(outputs.cols());
    for (Index m = 0; m < outputs.cols(); ++m) columns[m] = outputs.data() + m * outputs.rows();
    checked_filter(filters, columns);
  }

  void share_failure() const { matrix_.comm().share(failure_); }

 private:
  static constexpr Index tile = 512;  // Rows. Three terms and an output then take half of a 32 KB cache.

  BoundedMatrix matrix_;
  std::vector<Owned<Vec>> terms_;
  std::exception_ptr failure_;
};

}  // namespace mcsfb::petsc::detail
