// How many samples each band gets.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {
namespace detail {

inline void require_weights(const Eigen::Ref<const Vector<double>>& weights) {
  for (Index i = 0; i < weights.size(); ++i)
    require(is_finite(weights[i]) && weights[i] >= 0, "weights must be finite and not negative");
}

}  // namespace detail

/// Splits `total` samples among the bands in proportion to `shares`, with at most `most` in each. As in the paper, what
/// rounding leaves over goes to the lowest bands and what it overspends comes from the highest. Throws `Error` if
/// a share is negative or not finite, or if the bands cannot hold the total.
inline std::vector<Index> share_samples(const Eigen::Ref<const Vector<double>>& shares, Index total, Index most) {
  detail::require_weights(shares);
  detail::require_in_range("the number of samples", total, 0, most * shares.size());
  std::vector<Index> counts(shares.size());
  // Full bands drop out one by one, largest first, and the others share what they could not take.
  std::vector<double> open(shares.data(), shares.data() + shares.size());
  Index left = total;
  const auto portion = [&](Index m) {
    return open[m] > 0 ? open[m] / detail::sum_of(open.data(), shares.size()) * static_cast<double>(left) : 0.0;
  };
  while (!open.empty()) {
    const Index m = std::max_element(open.begin(), open.end()) - open.begin();
    if (open[m] == 0 || portion(m) < static_cast<double>(most)) break;
    counts[m] = most;
    left -= most;
    open[m] = 0;
  }
  for (Index m = 0; m < shares.size(); ++m) counts[m] += std::llround(portion(m));
  left = total - std::accumulate(counts.begin(), counts.end(), Index{0});
  for (Index step = 0; step < shares.size(); ++step) {
    Index& count = counts[left > 0 ? step : shares.size() - 1 - step];
    const Index change = std::clamp(left, -count, most - count);
    count += change;
    left -= change;
  }
  return counts;
}

}  // namespace mcsfb
