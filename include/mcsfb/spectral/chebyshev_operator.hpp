// An operator made ready for polynomial filtering.
#pragma once

#include <optional>

#include "mcsfb/core/types.hpp"
#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/spectral/bounds.hpp"

namespace mcsfb {

template <class Scalar>
class ChebyshevOperator;

namespace detail {

template <class Scalar>
const Operator& kernel_of(const ChebyshevOperator<Scalar>& op);

}  // namespace detail

/// Checks a Hermitian operator, bounds its spectrum and keeps a copy in the kernel's layout. Copies share their data.
template <class ScalarType = double>
class ChebyshevOperator {
 public:
  using Scalar = ScalarType;

  /// Bounds that are not given are estimated, and bounds that are given are tested.
  template <HermitianOperator Op>
  requires std::same_as<typename Op::Scalar, Scalar>
  explicit ChebyshevOperator(const Op& op, const std::optional<SpectrumBounds>& bounds = {})
      : kernel_(detail::prepare(op, bounds)) {}

  [[nodiscard]] Index rows() const { return kernel_.vertices(); }
  [[nodiscard]] SpectrumBounds bounds() const { return kernel_.bounds(); }

 private:
  friend const detail::Operator& detail::kernel_of<>(const ChebyshevOperator& op);
  detail::Operator kernel_;
};

template <HermitianOperator Op>
ChebyshevOperator(const Op&, const std::optional<SpectrumBounds>& = {}) -> ChebyshevOperator<typename Op::Scalar>;

template <class Scalar>
const detail::Operator& detail::kernel_of(const ChebyshevOperator<Scalar>& op) {
  return op.kernel_;
}

}  // namespace mcsfb
