// Double precision for the work that single precision cannot do well, whatever the caller's scalar.
#pragma once

#include "mcsfb/core/checks.hpp"

namespace mcsfb::detail {

/// A checked copy in double precision.
template <SparseOperator Sparse, class Scalar = typename Sparse::Scalar>
RowMajorSparse<WideOf<Scalar>> widened_copy(const Sparse& op) {
  return hermitian_part<Scalar>(op).template cast<WideOf<Scalar>>();
}

}  // namespace mcsfb::detail
