// Scalar, vector and matrix types, and the concepts that an operator satisfies.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <complex>
#include <concepts>
#include <type_traits>
#include <vector>

namespace mcsfb {

/// The signed type of all sizes and vertex numbers. Vertices count from 0.
using Index = Eigen::Index;

/// A dense column vector, such as one signal.
template <class Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

/// A dense column-major matrix, such as several signals.
template <class Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// A signal argument: a vector, or a matrix with one signal per column, or an expression for either.
template <class Scalar>
using Signals = std::type_identity_t<Eigen::Ref<const Matrix<Scalar>>>;

/// One list of vertices for each band.
using VertexSets = std::vector<std::vector<Index>>;

/// An interval that holds every eigenvalue.
struct SpectrumBounds {
  double lower = 0;  ///< At most the least eigenvalue, in the units of the operator.
  double upper = 0;  ///< At least the greatest eigenvalue, in the units of the operator.

  /// upper − lower
  [[nodiscard]] double width() const { return upper - lower; }
  /// Exact equality of both ends.
  bool operator==(const SpectrumBounds&) const = default;
};

namespace detail {

template <class Scalar>
using RealOf = typename Eigen::NumTraits<Scalar>::Real;

template <class Scalar>
inline constexpr bool is_complex = Eigen::NumTraits<Scalar>::IsComplex != 0;

/// The same kind of number in double precision.
template <class Scalar>
using DoubleOf = std::conditional_t<is_complex<Scalar>, std::complex<double>, double>;

template <class T>
concept SupportedScalar = std::same_as<T, float> || std::same_as<T, double> || std::same_as<T, std::complex<float>> ||
    std::same_as<T, std::complex<double>>;

template <class T>
concept HasProduct = requires(const T& op, const Matrix<typename T::Scalar>& x, Matrix<typename T::Scalar>& y) {
  { op.rows() } -> std::convertible_to<Index>;
  op.apply(x, y);
};

}  // namespace detail

/// An Eigen sparse matrix or sparse expression, of either storage order and any index width.
template <class T>
concept SparseOperator =
    std::derived_from<T, Eigen::SparseMatrixBase<T>> && detail::SupportedScalar<typename T::Scalar>;

/// A Hermitian operator known only by its product: `apply(x, y)` sets y = A x, with y already of the shape of x.
template <class T>
concept MatrixFreeOperator =
    detail::HasProduct<T> && detail::SupportedScalar<typename T::Scalar> && std::copy_constructible<T>;

/// Either kind of operator. That it is Hermitian is checked at run time, by the function that takes it.
template <class T>
concept HermitianOperator = SparseOperator<T> || MatrixFreeOperator<T>;

}  // namespace mcsfb
