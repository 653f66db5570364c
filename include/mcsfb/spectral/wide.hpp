// Double precision for the work that single precision cannot do well, whatever the caller's scalar.
#pragma once

#include <complex>
#include <type_traits>

#include "mcsfb/core/checks.hpp"

namespace mcsfb::detail {

template <class Scalar>
using WideOf = std::conditional_t<is_complex<Scalar>, std::complex<double>, double>;

/// A checked copy in double precision.
template <SparseOperator Sparse, class Scalar = typename Sparse::Scalar>
RowMajorSparse<WideOf<Scalar>> widened_copy(const Sparse& op) {
  return hermitian_part<Scalar>(op).template cast<WideOf<Scalar>>();
}

}  // namespace mcsfb::detail
