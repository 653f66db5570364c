// Draws the fast transform's sets, for the graph alone or adapted to a signal (the paper's Sections III-C and IV).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/transform/fast_options.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb::detail {

inline const FastOptions& checked(const FastOptions& options) {
  require_valid(band_options_of(options));
  require_in_range("order", options.order, 1, limits::order);
  require_in_range("probes", options.probes, 1, limits::probes);
  require_valid(options.interpolation);
  return options;
}

class RandomDesigner {
 public:
  RandomDesigner(const Operator& op, const FastOptions& options)
      : walk_(op.layout().walk), adapt_weights_(options.adapt_weights), adapt_counts_(options.adapt_counts) {
    const SpectralDensity density = estimate_density(
        op, {.order = options.order, .probes = options.probes, .seed = options.seed, .progress = options.progress});
    base_ =
        start_design(op, Method::random, design_bands(density, band_options_of(options)), options.order, options.seed);
    base_.damping = options.damping;
    base_.mean_removed = options.remove_mean;
    base_.interpolation = options.interpolation;
    const Index mean = options.remove_mean ? 1 : 0;
    require_in_range("samples", options.samples.value_or(op.vertices()), 1, op.vertices() * base_.bands() + mean);
    samples_ = options.samples.value_or(op.vertices()) - mean;
    counts_.resize(base_.bands());
    for (int m = 0; m < base_.bands(); ++m) counts_[m] = density.count(base_.band_ends[m], base_.band_ends[m + 1]);
    weights_ = options.uniform_sampling
                   ? Matrix<double>::Ones(op.vertices(), base_.bands())
                   : sampling_weights(op, polynomials_of(op, base_), {options.probes, options.seed, options.progress});
  }

  [[nodiscard]] bool adapts() const { return adapt_weights_ || adapt_counts_; }

  [[nodiscard]] std::shared_ptr<const Design> draw() const { return draw(Method::random, weights_, counts_); }

  /// `strength(i, m)` is |h_m(A) f|(i), for f scaled to a root mean square of 1 so that its units do not matter.
  [[nodiscard]] std::shared_ptr<const Design> draw(const Matrix<double>& strength) const {
    Matrix<double> weights = weights_;
    Vector<double> counts = counts_;
    for (Index m = 0; m < counts.size(); ++m) {
      if (adapt_counts_) counts[m] *= std::log1p(strength.col(m).norm());
      if (adapt_weights_ && strength.col(m).maxCoeff() > 0) weights.col(m).array() *= strength.col(m).array().log1p();
    }
    return draw(Method::adapted, weights, counts.sum() > 0 ? counts : counts_);
  }

 private:
  [[nodiscard]] std::shared_ptr<const Design> draw(Method method, const Matrix<double>& weights,
                                                   const Vector<double>& counts) const {
    auto design = std::make_shared<Design>(base_);
    design->method = method;
    design->probabilities.resize(design->sets.size());
    const std::vector<Index> sizes = share_samples(counts, samples_, base_.vertices);
    // Interpolation divides by the probability, and a band may need more vertices than have any weight.
    const double least = 1e-4 / static_cast<double>(base_.vertices);
    for (int m = 0; m < base_.bands(); ++m) {
      design->sets[m] = draw_set(weights.col(m), sizes[m], Random(base_.seed).fork(-1 - m).bits());
      const double total = weights.col(m).sum();
      design->probabilities[m].reserve(sizes[m]);
      for (const Index vertex : design->sets[m]) {
        design->probabilities[m].push_back(std::max(least, total > 0 ? weights(vertex, m) / total : 0));
      }
    }
    return design;
  }

  /// Drawing along a walk through the graph spreads the samples over it.
  [[nodiscard]] std::vector<Index> draw_set(const Eigen::Ref<const Vector<double>>& weights, Index count,
                                            std::uint64_t seed) const {
    const Vector<double> along = weights(walk_);
    std::vector<Index> set = weighted_sample(along, count, seed);
    for (Index& vertex : set) vertex = walk_[vertex];
    if (!std::ranges::is_sorted(set)) std::ranges::sort(set);
    return set;
  }

  std::vector<Row> walk_;
  bool adapt_weights_;
  bool adapt_counts_;
  Design base_;
  Index samples_ = 0;
  Vector<double> counts_;
  Matrix<double> weights_;
};

}  // namespace mcsfb::detail
