// Plain and dense computations that the tuned ones are tested against, and random inputs for them.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numeric>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/spectral/filter.hpp"

namespace mcsfb::test::reference {

using Sparse = Eigen::SparseMatrix<double>;
using Complex = std::complex<double>;

template <class Scalar = double>
Matrix<Scalar> noise(Index rows, Index columns = 1, std::uint64_t seed = 1) {
  detail::Random random(seed + 1000);
  Matrix<Scalar> values(rows, columns);
  auto* parts = reinterpret_cast<detail::RealOf<Scalar>*>(values.data());
  std::generate_n(parts, values.size() * (detail::is_complex<Scalar> ? 2 : 1),
                  [&] { return static_cast<detail::RealOf<Scalar>>(random.normal()); });
  return values;
}

template <class A, class B>
double nmse(const A& estimate, const B& truth) {
  return static_cast<double>((estimate - truth).squaredNorm()) / static_cast<double>(truth.squaredNorm());
}

template <class A, class B>
double relative_error(const A& estimate, const B& truth) {
  return std::sqrt(nmse(estimate, truth));
}

/// The three-term loop, as a textbook has it.
inline Matrix<double> plain_filter(const Sparse& op, const ChebyshevFilter& filter, const Matrix<double>& x) {
  const double half = filter.bounds.width() / 2;
  const auto shifted = [&](const Matrix<double>& v) -> Matrix<double> {
    return (op * v - (filter.bounds.lower + half) * v) / half;
  };
  Matrix<double> before = x;
  Matrix<double> term = shifted(x);
  Matrix<double> sum = filter.coefficients[0] * x;
  for (int k = 1; k <= filter.order(); ++k) {
    sum += filter.coefficients[k] * term;
    before = 2 * shifted(term) - before;
    before.swap(term);
  }
  return sum;
}

/// h(λ) from T_k(cos θ) = cos kθ.
inline double evaluate(const ChebyshevFilter& filter, double lambda) {
  const double x = std::clamp(2 * (lambda - filter.bounds.lower) / filter.bounds.width() - 1, -1.0, 1.0);
  double sum = 0;
  for (int k = 0; k <= filter.order(); ++k) sum += filter.coefficients[k] * std::cos(k * std::acos(x));
  return sum;
}

/// A dense eigendecomposition.
template <class Scalar = double>
class Spectrum {
 public:
  explicit Spectrum(const Eigen::SparseMatrix<Scalar>& op) : solver_(Matrix<Scalar>(op)) {}

  [[nodiscard]] const Vector<double>& values() const { return solver_.eigenvalues(); }
  [[nodiscard]] const Matrix<Scalar>& vectors() const { return solver_.eigenvectors(); }

  /// U h(Λ) Uᴴ
  [[nodiscard]] Matrix<Scalar> of(const ChebyshevFilter& filter) const {
    Matrix<Scalar> scaled = vectors();
    for (Index i = 0; i < scaled.cols(); ++i) scaled.col(i) *= evaluate(filter, values()[i]);
    return scaled * vectors().adjoint();
  }

 private:
  Eigen::SelfAdjointEigenSolver<Matrix<Scalar>> solver_;
};

/// `op` with its vertices renumbered at random.
inline Sparse shuffled(const Sparse& op, std::uint64_t seed = 1) {
  std::vector<int> place(op.rows());
  std::iota(place.begin(), place.end(), 0);
  detail::Random random(seed);
  for (std::size_t i = place.size(); i > 1; --i) std::swap(place[i - 1], place[random.below(i)]);
  std::vector<Eigen::Triplet<double>> entries;
  for (Index j = 0; j < op.cols(); ++j) {
    for (Sparse::InnerIterator entry(op, j); entry; ++entry) {
      entries.emplace_back(place[entry.row()], place[j], entry.value());
    }
  }
  Sparse result(op.rows(), op.cols());
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

/// The matrices along the diagonal of one.
inline Sparse side_by_side(const std::vector<Sparse>& parts) {
  std::vector<Eigen::Triplet<double, Index>> entries;
  Index size = 0;
  for (const Sparse& part : parts) {
    for (Index j = 0; j < part.cols(); ++j) {
      for (Sparse::InnerIterator entry(part, j); entry; ++entry) {
        entries.emplace_back(size + entry.row(), size + j, entry.value());
      }
    }
    size += part.rows();
  }
  Sparse result(size, size);
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

/// `op` with each off-diagonal entry multiplied by `factor(u)`, for a uniform u that belongs to its pair of vertices.
template <class Scalar, class Factor>
Eigen::SparseMatrix<Scalar> perturbed(const Sparse& op, const Factor& factor) {
  Eigen::SparseMatrix<Scalar> result;
  result = op.cast<Scalar>();
  for (Index j = 0; j < op.cols(); ++j) {
    for (typename Eigen::SparseMatrix<Scalar>::InnerIterator entry(result, j); entry; ++entry) {
      const Index i = entry.row();
      const Scalar scale = factor(detail::Random(std::min(i, j)).fork(std::max(i, j)).uniform());
      if (i != j) entry.valueRef() *= i < j ? scale : Eigen::numext::conj(scale);
    }
  }
  return result;
}

inline Sparse reweighted(const Sparse& adjacency) {
  return perturbed<double>(adjacency, [](double u) { return 0.2 + u; });
}

/// A magnetic Laplacian: each edge gets a random phase.
inline Eigen::SparseMatrix<Complex> with_phases(const Sparse& op) {
  return perturbed<Complex>(op, [](double u) { return std::polar(1.0, 6 * u); });
}

template <class ScalarType = double>
struct MatrixFree {
  using Scalar = ScalarType;
  Eigen::SparseMatrix<Scalar> matrix;

  [[nodiscard]] Index rows() const { return matrix.rows(); }
  void apply(const Matrix<Scalar>& x, Matrix<Scalar>& y) const { y = matrix * x; }
};

/// `work()`, with OpenMP set to `threads` threads, however busy the machine is.
template <class Work>
auto on_threads([[maybe_unused]] int threads, const Work& work) {
#ifdef _OPENMP
  struct Restore {
    int threads = omp_get_max_threads();
    bool adaptive = detail::contention_control.enabled.exchange(false);
    ~Restore() {
      omp_set_num_threads(threads);
      detail::contention_control.enabled = adaptive;
    }
  } const restore;
  omp_set_num_threads(threads);
#endif
  return work();
}

}  // namespace mcsfb::test::reference
