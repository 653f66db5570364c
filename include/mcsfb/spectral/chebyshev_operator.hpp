// An operator made ready for polynomial filtering.
#pragma once

#include <optional>

#include "mcsfb/core/types.hpp"
#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/spectral/bounds.hpp"

namespace mcsfb {

/// @cond
template <class Scalar>
class ChebyshevOperator;

namespace detail {

template <class Scalar>
const Operator& kernel_of(const ChebyshevOperator<Scalar>& op) {
  return op.kernel_;
}

}  // namespace detail
/// @endcond

/// A Hermitian operator that is checked, bounded and laid out once, for many filterings. Copies share their data.
template <class ScalarType = double>
class ChebyshevOperator {
 public:
  using Scalar = ScalarType;  ///< Of the operator and the signals.

  /// Estimates the bounds of the spectrum, or tests those given. Throws `Error` if the operator is not finite and
  /// Hermitian, or if it has an eigenvalue outside `bounds`.
  template <HermitianOperator Op>
  requires std::same_as<typename Op::Scalar, Scalar>
  explicit ChebyshevOperator(const Op& op, const std::optional<SpectrumBounds>& bounds = {})
      : kernel_(detail::prepare(op, bounds)) {}

  /// N.
  [[nodiscard]] Index rows() const { return kernel_.vertices(); }
  /// The interval for which its filters must be made.
  [[nodiscard]] SpectrumBounds bounds() const { return kernel_.bounds(); }

 private:
  /// @cond
  friend const detail::Operator& detail::kernel_of<>(const ChebyshevOperator& op);
  /// @endcond
  detail::Operator kernel_;
};

/// The scalar type is the operator's.
template <HermitianOperator Op>
ChebyshevOperator(const Op&, const std::optional<SpectrumBounds>& = {}) -> ChebyshevOperator<typename Op::Scalar>;

}  // namespace mcsfb
