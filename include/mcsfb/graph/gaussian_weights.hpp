// From pairs of nearby points to edges that weigh exp(-d²/σ²).
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "mcsfb/graph/edges.hpp"

namespace mcsfb::detail {

/// `to` is among the neighbours of `from`. Each point is also listed as a neighbour of itself.
struct Link {
  int from = 0;
  int to = 0;
  double distance = 0;
};

inline void require_valid_sigma(std::optional<double> sigma) {
  if (sigma) require(!is_nan(*sigma) && *sigma > 0, "sigma must be positive, but is ", *sigma);
}

/// `factor` exp(-d²/σ²). A weight too small for `Scalar` becomes its least normal number, so that a far outlier keeps
/// its edges.
template <class Scalar>
double gaussian_weight(double distance, double sigma, double factor = 1) {
  const double ratio = distance == 0 ? 0 : distance / sigma;
  return std::max(factor * std::exp(-ratio * ratio), static_cast<double>(std::numeric_limits<RealOf<Scalar>>::min()));
}

/// (W + Wᵀ)/2, where W has the weight of each link. Without `sigma`, σ is the mean length of the links.
template <class Scalar>
Eigen::SparseMatrix<Scalar> gaussian_adjacency(Index points, const std::vector<Link>& links,
                                               std::optional<double> sigma = {}) {
  double mean = 0;
  for (const Link& link : links) mean += link.distance / static_cast<double>(links.size());
  Edges edges(points, static_cast<double>(links.size()));
  for (const Link& link : links) {
    edges.add(link.from, link.to, gaussian_weight<Scalar>(link.distance, sigma.value_or(mean), 0.5));
  }
  return edges.summed().template cast<Scalar>();
}

}  // namespace mcsfb::detail
