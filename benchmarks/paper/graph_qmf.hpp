// A baseline: the graph quadrature mirror filter bank of Narang and Ortega, "Perfect Reconstruction Two-Channel Wavelet
// Filter Banks for Graph Structured Data" (2012).
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "../common.hpp"
#include "mcsfb/spectral/filtering.hpp"

namespace experiments {

/// Welsh and Powell's greedy colouring: by falling degree, each vertex takes the lowest colour that no neighbour has.
inline std::vector<int> greedy_colours(const Sparse& weights) {
  const Index size = weights.rows();
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index vertex) { return -weights.col(vertex).nonZeros(); });
  std::vector<int> colours(size, -1);
  std::vector<Index> barred_for(size, -1);  // For each colour, the last vertex that had it among its neighbours.
  for (const Index vertex : order) {
    for (Sparse::InnerIterator edge(weights, vertex); edge; ++edge) {
      if (colours[edge.row()] >= 0) barred_for[colours[edge.row()]] = vertex;
    }
    int colour = 0;
    while (barred_for[colour] == vertex) ++colour;
    colours[vertex] = colour;
  }
  return colours;
}

/// D^-½ W D^-½, with zeros for a vertex that has no edge.
inline Sparse normalized_adjacency(const Sparse& weights) {
  const Eigen::VectorXd degrees = weights * Eigen::VectorXd::Ones(weights.cols());
  const Eigen::VectorXd scales = degrees.unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 0.0; });
  return scales.asDiagonal() * weights * scales.asDiagonal();
}

/// Meyer's lowpass kernel, for which h(λ)² + h(2 - λ)² = 2 and h(1) = 1.
inline double meyer_kernel(double lambda) {
  const double x = std::clamp(1.5 * lambda - 1, 0.0, 1.0);
  const double ramp = std::pow(x, 4) * (35 + x * (-84 + x * (70 - 20 * x)));
  return std::numbers::sqrt2 * std::cos(std::numbers::pi / 2 * ramp);
}

/// Harary's decomposition splits a graph of k colours into ⌈log₂ k⌉ bipartite graphs: an edge goes to the first bit in
/// which the colours of its ends differ. On each of them, one side keeps h(L) x and the other h(2 - L) x, which is an
/// orthogonal map up to the error of the polynomials. No later graph joins the two sides, so one vector holds all
/// channels. The filters run on the library's kernel, so that the times compare the methods.
class GraphQmf {
 public:
  GraphQmf(const Sparse& weights, int order) : colours_(greedy_colours(weights)) {
    // The operator is I - L, whose eigenvalue is μ = 1 - λ.
    constexpr mcsfb::SpectrumBounds bounds{-1, 1};
    for (const double sign : {-1.0, 1.0}) {
      const auto kernel = [sign](double mu) { return meyer_kernel(1 + sign * mu); };
      filters_.push_back(mcsfb::approximate_filter(bounds, kernel, order, false));
    }
    for (int bit = 1; bit <= std::ranges::max(colours_); bit *= 2) {
      Sparse part = weights;
      part.prune([&](Index i, Index j, double) { return ((colours_[i] ^ colours_[j]) & (2 * bit - 1)) == bit; });
      stages_.emplace_back(normalized_adjacency(part), bounds);
    }
  }

  [[nodiscard]] Eigen::VectorXd analyze(Eigen::VectorXd x) const {
    for (int stage = 0; stage < std::ssize(stages_); ++stage) {
      const auto channels = mcsfb::apply_filters(stages_[stage], filters_, x);
      for (Index i = 0; i < x.size(); ++i) x[i] = channels[side(stage, i)](i);
    }
    return x;
  }

  /// The transpose of `analyze`.
  [[nodiscard]] Eigen::VectorXd synthesize(Eigen::VectorXd y) const {
    for (auto stage = static_cast<int>(stages_.size()) - 1; stage >= 0; --stage) {
      std::vector<Eigen::MatrixXd> channels(2, Eigen::MatrixXd::Zero(y.size(), 1));
      for (Index i = 0; i < y.size(); ++i) channels[side(stage, i)](i) = y[i];
      y = mcsfb::apply_filters_adjoint(stages_[stage], filters_, channels);
    }
    return y;
  }

 private:
  /// 0 for the lowpass channel and 1 for the highpass.
  [[nodiscard]] int side(int stage, Index vertex) const { return (colours_[vertex] >> stage) & 1; }

  std::vector<int> colours_;
  std::vector<mcsfb::ChebyshevFilter> filters_;
  std::vector<mcsfb::ChebyshevOperator<double>> stages_;
};

}  // namespace experiments
