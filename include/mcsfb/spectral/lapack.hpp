// The dense operations by LAPACKE and BLAS if MCSFB_USE_LAPACKE is defined, and the choice between those and Eigen.
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <new>
#include <utility>

#include "mcsfb/spectral/dense_algebra.hpp"

namespace mcsfb::detail {

#ifdef MCSFB_USE_LAPACKE

/// <lapacke.h> would give every user its thousands of macros, and fix the complex type that they may want to choose. So
/// the routines are declared here, for 32-bit integers, under names that cannot clash with that header's.
namespace lapack {

using Complex = std::complex<double>;

#define MCSFB_QUOTE(text) #text
#define MCSFB_JOIN(prefix, name) MCSFB_QUOTE(prefix) name
#define MCSFB_SYMBOL(name) __asm__(MCSFB_JOIN(__USER_LABEL_PREFIX__, name))
int heevd(int layout, char job, char triangle, int n, double* a, int lda, double* w) MCSFB_SYMBOL("LAPACKE_dsyevd");
int heevd(int layout, char job, char triangle, int n, Complex* a, int lda, double* w) MCSFB_SYMBOL("LAPACKE_zheevd");
int getrf(int layout, int m, int n, double* a, int lda, int* pivots) MCSFB_SYMBOL("LAPACKE_dgetrf_work");
int getrf(int layout, int m, int n, Complex* a, int lda, int* pivots) MCSFB_SYMBOL("LAPACKE_zgetrf_work");
int getrs(int layout, char form, int n, int columns, const double* a, int lda, const int* pivots, double* b, int ldb)
    MCSFB_SYMBOL("LAPACKE_dgetrs_work");
int getrs(int layout, char form, int n, int columns, const Complex* a, int lda, const int* pivots, Complex* b, int ldb)
    MCSFB_SYMBOL("LAPACKE_zgetrs_work");
// Fortran takes the lengths of the two strings last.
void gemm(const char* form_a, const char* form_b, const int* m, const int* n, const int* k, const double* alpha,
          const double* a, const int* lda, const double* b, const int* ldb, const double* beta, double* c,
          const int* ldc, std::size_t length_a, std::size_t length_b) MCSFB_SYMBOL("dgemm_");
void gemm(const char* form_a, const char* form_b, const int* m, const int* n, const int* k, const Complex* alpha,
          const Complex* a, const int* lda, const Complex* b, const int* ldb, const Complex* beta, Complex* c,
          const int* ldc, std::size_t length_a, std::size_t length_b) MCSFB_SYMBOL("zgemm_");
#undef MCSFB_SYMBOL
#undef MCSFB_JOIN
#undef MCSFB_QUOTE

inline constexpr int column_major = 102;
inline constexpr int out_of_memory = -1010;
/// Beyond this, the eigensolver's workspace of 2N² + 6N + 1 numbers cannot be counted in 32 bits.
inline constexpr Index most_rows = 32'766;

template <class Scalar>
Vector<double> diagonalize(Matrix<Scalar>& matrix, bool vectors) {
  require(matrix.rows() <= most_rows, "LAPACK's eigensolver takes at most ", most_rows, " rows, not ", matrix.rows());
  const auto n = static_cast<int>(matrix.rows());
  Vector<double> values(n);
  const int status = heevd(column_major, vectors ? 'V' : 'N', 'L', n, matrix.data(), n, values.data());
  if (status == out_of_memory) throw std::bad_alloc();
  require(status == 0, "the eigendecomposition failed with LAPACK's status ", status);
  return values;
}

template <class Scalar>
LuFactors<Scalar> factor(Matrix<Scalar> matrix) {
  const auto n = static_cast<int>(matrix.rows());
  Eigen::VectorXi pivots(n);
  if (n > 0) getrf(column_major, n, n, matrix.data(), n, pivots.data());
  return {std::move(matrix), std::move(pivots)};
}

template <class Scalar>
void solve(const LuFactors<Scalar>& factors, Matrix<Scalar>& values) {
  if (values.size() == 0) return;
  const auto n = static_cast<int>(values.rows());
  getrs(column_major, 'N', n, static_cast<int>(values.cols()), factors.triangles.data(), n, factors.pivots.data(),
        values.data(), n);
}

template <class Scalar>
void add_product(Matrix<Scalar>& sum, double weight, const DenseView<Scalar>& left, const DenseView<Scalar>& right,
                 ProductForm form) {
  if (sum.size() == 0 || left.size() == 0) return;
  const auto m = static_cast<int>(sum.rows());
  const auto n = static_cast<int>(sum.cols());
  const auto k = static_cast<int>(form == ProductForm::left_adjoint ? left.rows() : left.cols());
  const auto left_stride = static_cast<int>(std::max(left.outerStride(), left.rows()));
  const auto right_stride = static_cast<int>(std::max(right.outerStride(), right.rows()));
  const Scalar alpha = weight;
  const Scalar one = 1;
  gemm(form == ProductForm::left_adjoint ? "C" : "N", form == ProductForm::right_adjoint ? "C" : "N", &m, &n, &k,
       &alpha, left.data(), &left_stride, right.data(), &right_stride, &one, sum.data(), &m, 1, 1);
}

}  // namespace lapack

template <class Scalar>
DenseAlgebra<Scalar> fastest_algebra() {
  return {lapack::diagonalize<Scalar>, lapack::factor<Scalar>, lapack::solve<Scalar>, lapack::add_product<Scalar>};
}

#else

template <class Scalar>
DenseAlgebra<Scalar> fastest_algebra() {
  return eigen_algebra<Scalar>();
}

#endif

}  // namespace mcsfb::detail
