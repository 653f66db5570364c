// Weighted means over the neighbours of each vertex, which denoising and inpainting share.
#pragma once

#include "mcsfb/core/checks.hpp"

namespace mcsfb::detail {

/// The moduli of the entries off the diagonal, with each row scaled to sum to 1. An isolated vertex's row is empty.
template <class Scalar>
RowMajorSparse<double> neighbour_means(const RowMajorSparse<Scalar>& op) {
  RowMajorSparse<double> means = op.cwiseAbs().template cast<double>();
  means.prune([](Index row, Index column, double weight) { return row != column && weight > 0; });
  const Vector<double> degrees = means * Vector<double>::Ones(means.cols());
  for (Index i = 0; i < means.rows(); ++i) {
    for (RowMajorSparse<double>::InnerIterator entry(means, i); entry; ++entry) entry.valueRef() /= degrees[i];
  }
  return means;
}

}  // namespace mcsfb::detail
