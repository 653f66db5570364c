// Draws the fast transform's sets, for the graph alone or adapted to a signal (the paper's Sections III-C and IV).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"
#include "mcsfb/transform/sampling_plan.hpp"

namespace mcsfb::detail {

class RandomDesigner {
 public:
  RandomDesigner(const Operator& op, const FastOptions& options)
      : walk_(op.layout().walk),
        plan_(estimate_density(op, density_options_of(options)), op.vertices(), op.layout().fingerprint, options),
        weights_(options.uniform_sampling ? Matrix<double>::Ones(op.vertices(), plan_.design().bands())
                                          : sampling_weights(op, polynomials_of(op, plan_.design()),
                                                             {options.probes, options.seed, options.progress})) {}

  [[nodiscard]] bool adapts() const { return plan_.adapts(); }

  [[nodiscard]] std::shared_ptr<const Design> draw() const { return draw(Method::random, weights_, plan_.sizes()); }

  /// `strength(i, m)` is |h_m(A) f|(i), for f scaled to a root mean square of 1 so that its units do not matter.
  [[nodiscard]] std::shared_ptr<const Design> draw(const Matrix<double>& strength) const {
    Matrix<double> weights = weights_;
    Vector<double> norms(weights.cols());
    for (Index m = 0; m < weights.cols(); ++m) {
      const double* band = &strength(0, m);
      norms[m] = std::sqrt(dot_product(band, band, strength.rows()));
      plan_.adapt(weights.col(m), strength.col(m), largest_magnitude(band, strength.rows()) == 0);
    }
    return draw(Method::adapted, weights, plan_.sizes(norms));
  }

 private:
  [[nodiscard]] std::shared_ptr<const Design> draw(Method method, const Matrix<double>& weights,
                                                   const std::vector<Index>& sizes) const {
    auto design = std::make_shared<Design>(plan_.design());
    design->method = method;
    for (int m = 0; m < design->bands(); ++m) {
      design->sets[m] = draw_set(&weights(0, m), sizes[m], plan_.seed(m));
      const double total = sum_of(&weights(0, m), weights.rows());
      design->probabilities[m].reserve(sizes[m]);
      for (const Index vertex : design->sets[m]) {
        design->probabilities[m].push_back(plan_.probability(weights(vertex, m), total));
      }
    }
    return design;
  }

  /// Drawing along a walk through the graph spreads the samples over it.
  [[nodiscard]] std::vector<Index> draw_set(const double* weights, Index count, std::uint64_t seed) const {
    Vector<double> along(std::ssize(walk_));
    for (Index k = 0; k < along.size(); ++k) along[k] = weights[walk_[k]];
    std::vector<Index> set = weighted_sample(along, count, seed);
    for (Index& vertex : set) vertex = walk_[vertex];
    sort_vertices(set);
    return set;
  }

  std::vector<Row> walk_;
  SamplingPlan plan_;
  Matrix<double> weights_;
};

}  // namespace mcsfb::detail
