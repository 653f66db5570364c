// Compression as in the paper: keep the first band and the largest of the other coefficients.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb {

/// Sets all but `count` values of each signal to zero, for any bank. The mean, if it is stored, and the whole first
/// band always stay, and are part of the count. Of equal values the earlier stays. Throws `Error` if they exceed the
/// count.
template <class Scalar>
Coefficients<Scalar> keep_largest(Coefficients<Scalar> coefficients, Index count) {
  detail::require_valid(coefficients);
  const Index first = coefficients.design->band_start(1);
  const Index others = coefficients.values.rows() - first;
  const Index fixed = coefficients.size() - others;
  detail::require(count >= fixed, "cannot keep only ", count, " values: the first band and any mean take ", fixed,
                  ", so use more bands or keep more");
  if (count >= coefficients.size()) return coefficients;
  std::vector<std::pair<detail::RealOf<Scalar>, Index>> ranking(others);
  for (Index j = 0; j < coefficients.values.cols(); ++j) {
    for (Index i = 0; i < others; ++i) ranking[i] = {-std::abs(coefficients.values(first + i, j)), first + i};
    std::ranges::nth_element(ranking, ranking.begin() + (count - fixed));
    for (Index i = count - fixed; i < others; ++i) coefficients.values(ranking[i].second, j) = 0;
  }
  return coefficients;
}

}  // namespace mcsfb
