// What the kernel is measured against: the loop that an Eigen user would write, and the speed of memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "mcsfb/spectral/filter.hpp"

namespace speed {

using mcsfb::Index;

/// The three-term loop on a row-major matrix, which Eigen multiplies in parallel, adding each term into every band.
/// Everything that can be done beforehand is: the matrix is shifted and scaled, and all buffers exist. Several signals
/// are interleaved, and the sums run on all threads, a cache-sized piece at a time.
template <int Columns>
class EigenLoop {
 public:
  using Dense = Eigen::Matrix<double, Eigen::Dynamic, Columns, Columns == 1 ? Eigen::ColMajor : Eigen::RowMajor>;

  EigenLoop(const Eigen::SparseMatrix<double>& op, const std::vector<mcsfb::ChebyshevFilter>& filters,
            const Eigen::MatrixXd& signals)
      : filters_(filters),
        signals_(signals),
        before_(signals_),
        term_(signals_),
        product_(signals_),
        bands_(filters.size(), signals_) {
    const mcsfb::SpectrumBounds bounds = filters[0].bounds;
    Eigen::SparseMatrix<double> identity(op.rows(), op.cols());
    identity.setIdentity();
    step_ = 4 / bounds.width() * op - 2 * (bounds.upper + bounds.lower) / bounds.width() * identity;
  }

  [[nodiscard]] const std::vector<Dense>& bands() const { return bands_; }

  void run() {
    term_ = signals_;
    for (int k = 1; k <= filters_[0].order(); ++k) {
      product_.noalias() = step_ * term_;
      constexpr Index piece = 1024;
#pragma omp parallel for
      for (Index first = 0; first < term_.size(); first += piece) {
        const auto part = [&](Dense& whole) {
          return Eigen::VectorXd::Map(whole.data() + first, std::min(piece, whole.size() - first));
        };
        if (k == 1) {
          part(before_) = part(product_) / 2;
        } else {
          part(before_) = part(product_) - part(before_);
        }
        for (std::size_t m = 0; m < bands_.size(); ++m) {
          if (k == 1) part(bands_[m]) = filters_[m].coefficients[0] * part(term_);
          part(bands_[m]) += filters_[m].coefficients[k] * part(before_);
        }
      }
      term_.swap(before_);
    }
  }

 private:
  std::vector<mcsfb::ChebyshevFilter> filters_;
  Eigen::SparseMatrix<double, Eigen::RowMajor> step_;
  Dense signals_;
  Dense before_;
  Dense term_;
  Dense product_;
  std::vector<Dense> bands_;
};

/// Streams the bytes that the steps of a recurrence must move if each is a pass of its own: it reads one term and
/// four bytes for each entry of the matrix, or twelve if the weights differ, and reads and writes the other term.
class StreamingLoop {
 public:
  StreamingLoop(const Eigen::SparseMatrix<double>& op, Index signals)
      : read_(Eigen::VectorXd::Ones(op.rows() * signals)),
        written_(read_),
        matrix_(Eigen::VectorXd::Ones(op.nonZeros() * (is_weighted(op) ? 3 : 1) / 2)) {}

  double run(int steps) {
    constexpr Index pieces = 64;
    const auto part = [](Eigen::VectorXd& whole, Index k) {
      return whole.segment(k * (whole.size() / pieces), whole.size() / pieces);
    };
    double sum = 0;
    for (int step = 0; step < steps; ++step) {
#pragma omp parallel for reduction(+ : sum)
      for (Index k = 0; k < pieces; ++k) {
        part(written_, k) = part(read_, k) - part(written_, k);
        sum += part(matrix_, k).sum();
      }
    }
    return sum;
  }

 private:
  static bool is_weighted(const Eigen::SparseMatrix<double>& laplacian) {
    return (laplacian.coeffs() < 0 && laplacian.coeffs() != laplacian.coeffs().minCoeff()).any();
  }

  Eigen::VectorXd read_;
  Eigen::VectorXd written_;
  Eigen::VectorXd matrix_;
};

}  // namespace speed
