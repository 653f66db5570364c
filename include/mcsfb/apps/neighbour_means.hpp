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

/// A few steps of a lazy random walk. Edges in a signal excite a band on whole neighbourhoods, and noise does not.
inline Vector<double> local_average(const RowMajorSparse<double>& means, Vector<double> values) {
  constexpr int steps = 4;       // Enough vertices to calm the noise, and few enough to keep an edge sharp.
  constexpr double stay = 0.25;  // A walk that never stays would swing between the sides of a bipartite graph.
  for (int step = 0; step < steps; ++step) values = (stay * values + (1 - stay) * (means * values)).eval();
  return values;
}

}  // namespace mcsfb::detail
